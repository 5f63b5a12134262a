"""Answer with JSON or a stream: cacheable, conditional, compressed and resumable."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import orjson
from fastapi import Request, Response

from app.api.http.codings import Coding, acceptable
from app.api.http.conditions import Conditions, listed, precondition_failed
from app.api.http.delivery import Delivery
from app.api.http.lanes import Lane
from app.api.http.payloads import Payload
from app.api.http.ranges import asked_range


def to_json(content: Any) -> bytes:
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)


def json_response(content: Any, status: int = 200, media_type: str = "application/json") -> Response:
    return Response(to_json(content), status, media_type=media_type)


def json_body(content: Any, notes: Sequence[str] = ()) -> Payload:
    return Payload("application/json", [to_json(content)], notes=notes)


def cache_headers(digest: str, pinned: bool) -> dict[str, str]:
    return {"ETag": f'"{digest}"', "Cache-Control": "public, max-age=31536000, immutable" if pinned else "no-cache"}


async def respond(
    request: Request,
    lane: Lane,
    headers: dict[str, str],
    make: Callable[[], Payload],
    verbatim: bool = False,
    checks: Iterable[Callable[[], None]] = (),
) -> Response:
    """Answer with what `make` gives, on a thread of `lane`. A `verbatim` body is never compressed.

    `make` may be called more than once. Under one ETag it must give the same bytes each time and in each process.
    """
    accepted: tuple[Coding, ...] = ("identity",)
    if not verbatim:
        accepted = acceptable(listed(request.headers, "accept-encoding"))
        headers = headers | {"Vary": "Accept-Encoding"}
    delivery = Delivery(request, lane, headers, make, checks)
    if "ETag" not in headers:
        return await delivery.whole(accepted)
    return await _conditionally(delivery, headers["ETag"], accepted)


async def _conditionally(delivery: Delivery, etag: str, accepted: tuple[Coding, ...]) -> Response:
    request = delivery.request
    conditions = Conditions.of(request.headers)
    allowed = conditions.allowed(etag, accepted)
    if fresh_tag := conditions.fresh_tag(etag, allowed):
        return Response(None, 304, delivery.headers | {"ETag": fresh_tag})
    if not allowed or conditions.holds_any:
        # Errors take precedence over preconditions. No cached ETag proves that the request is valid, so run it.
        current = (await delivery.whole(allowed or accepted)).headers["ETag"]
        if not allowed:
            raise precondition_failed(current)
        return Response(None, 304, delivery.headers | {"ETag": current})
    asked = asked_range(request, etag) if "identity" in allowed else None
    if asked and asked.is_resumption:
        delivery.downloads.require_unchanged(request, etag)
    response = await (delivery.part(asked) if asked else delivery.whole(allowed))
    from_first_byte = not asked or asked.first == 0
    if from_first_byte and not request.scope["head"]:
        delivery.downloads.note_beginning(request, etag)
    return response


async def respond_by_content(request: Request, lane: Lane, make: Callable[[], Payload]) -> Response:
    """Respond with a small in-memory body that no single model version identifies. Its ETag is its hash."""
    payload = await lane.run(make)
    assert isinstance(payload.chunks, list)
    digest = hashlib.sha256(b"".join(payload.chunks)).hexdigest()
    return await respond(request, lane, cache_headers(digest, pinned=False), lambda: payload)
