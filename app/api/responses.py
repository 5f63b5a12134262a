"""Answer with JSON or a stream, named and cacheable."""

import re
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import quote

import orjson
from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from app.api.admission import HeavyWork
from app.formats.facts.names import to_ascii
from app.formats.writing.writer import plain

_PIECE_BYTES = 1 << 19


@dataclass(frozen=True, slots=True)
class Payload:
    """A response that is settled but not yet written. With a `file_name` it is offered for saving."""

    media_type: str
    chunks: Iterable[bytes]
    file_name: str | None = None
    notes: Sequence[str] = ()


def to_json(content: Any) -> bytes:
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)


def json_response(content: Any, status: int = 200, media_type: str = "application/json") -> Response:
    return Response(to_json(content), status, media_type=media_type)


def json_body(content: Any, notes: Sequence[str] = ()) -> Payload:
    return Payload("application/json", [to_json(content)], notes=notes)


def disposition(file_name: str) -> str:
    simple = re.sub(r"[^\w.+-]+", "_", to_ascii(file_name), flags=re.ASCII)
    return f'attachment; filename="{simple}"' + f"; filename*=UTF-8''{quote(file_name, safe='')}" * (
        simple != file_name
    )


def cache_headers(digest: str, pinned: bool) -> dict[str, str]:
    return {"ETag": f'"{digest}"', "Cache-Control": "public, max-age=31536000, immutable" if pinned else "no-cache"}


def is_fresh(request: Request, headers: dict[str, str]) -> bool:
    held = [tag.strip().removeprefix("W/") for tag in request.headers.get("If-None-Match", "").split(",")]
    return "ETag" in headers and (headers["ETag"] in held or "*" in held)


def _next_piece(chunks: Iterator[bytes]) -> tuple[bytes, bool]:
    """Return about half a megabyte, and whether that was the end."""
    parts, size = [], 0
    for chunk in chunks:
        parts.append(chunk)
        size += len(chunk)
        if size >= _PIECE_BYTES:
            return b"".join(parts), False
    return b"".join(parts), True


async def respond(
    request: Request, heavy: HeavyWork, headers: dict[str, str], make: Callable[[], Payload], status: int = 200
) -> Response:
    """Answer 304, or make the body on a heavy thread. Its first piece is made before the status is sent."""
    if is_fresh(request, headers):
        return Response(None, 304, headers)

    def begin() -> tuple[Payload, Iterator[bytes], tuple[bytes, bool]]:
        body = make()
        chunks = iter(body.chunks)
        return body, chunks, _next_piece(chunks)

    body, chunks, (first, ended) = await heavy.run(begin)
    headers = headers | ({"Content-Disposition": disposition(body.file_name)} if body.file_name else {})
    headers |= {"X-Conversion-Notes": plain(" ".join(body.notes))[:4000].strip()} if body.notes else {}
    if ended:
        return Response(first, status, headers, body.media_type)

    async def pieces() -> AsyncIterator[bytes]:
        piece, done = first, request.scope.get("head", False)
        yield piece
        while not done:
            piece, done = await heavy.resume(partial(_next_piece, chunks))
            yield piece

    return StreamingResponse(pieces(), status, headers, body.media_type)
