"""Send a complete body in a suitable content coding, or a range of its uncompressed bytes.

Anything that can refuse the request, including generating the first piece, runs before the status line is sent.
"""

import re
from collections.abc import AsyncIterator, Callable, Iterable
from dataclasses import dataclass
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from app.api.http.clients import current_request
from app.api.http.codings import Coding
from app.api.http.conditions import tag_of
from app.api.http.lanes import Lane
from app.api.http.payloads import Body, Payload
from app.api.http.ranges import ByteRange, Downloads, unsatisfiable
from sharchive.formats.facts.names import to_ascii
from sharchive.formats.writing.writer import plain

# Proxies reject a response whose headers are much longer than this.
_LONGEST_NOTES = 4000


def disposition(file_name: str) -> str:
    simple = re.sub(r"[^\w.+-]+", "_", to_ascii(file_name), flags=re.ASCII)
    exact = "" if simple == file_name else f"; filename*=UTF-8''{quote(file_name, safe='')}"
    return f'attachment; filename="{simple}"{exact}'


@dataclass(frozen=True, slots=True)
class Delivery:
    """Sends one response. `checks` run before `make`, each as its own job, so other requests can run in between."""

    request: Request
    lane: Lane
    headers: dict[str, str]
    make: Callable[[], Payload]
    checks: Iterable[Callable[[], None]] = ()

    @property
    def downloads(self) -> Downloads:
        return self.request.scope["downloads"]

    def hold(self, body: Body) -> None:
        self.request.app.state.context.memory.keep_answer(body)

    async def prepare(self) -> None:
        for check in self.checks:
            await self.lane.resume(check)

    async def whole(self, accepted: tuple[Coding, ...]) -> Response:
        def begin() -> tuple[Body, bytes]:
            body = Body(self.make())
            return body, body.first_encoded(accepted)

        async def pieces() -> AsyncIterator[bytes]:
            yield first
            while not body.ended and not self.request.scope["head"]:
                yield await self.lane.resume(body.next_encoded)
            if body.ended and etag:
                self.downloads.lengths.put(etag, body.stop)

        await self.prepare()
        body, first = await self.lane.run(begin)
        self.hold(body)
        headers = self._headers_of(body.payload)
        etag = headers.get("ETag")
        if body.coding != "identity":
            headers["Content-Encoding"] = body.coding
        elif body.payload.size is not None:
            headers["Content-Length"] = str(body.payload.size)
        if etag:
            headers["ETag"] = tag_of(etag, body.coding)
        if body.ended:
            return Response(first, 200, headers, body.payload.media_type)
        return StreamingResponse(pieces(), 200, headers, body.payload.media_type)

    async def part(self, asked: ByteRange) -> Response:
        async def pieces() -> AsyncIterator[bytes]:
            yield body.piece_within(span)
            while body.stop < span.stop and not body.ended:
                await self.lane.resume(body.advance)
                yield body.piece_within(span)

        def begin(span: range | None = None) -> Body:
            body = Body(self.make(), span)
            # Generating the first piece may do all the computing. Stored bytes are read once the span is known.
            if span or body.payload.size is None:
                body.advance()
            return body

        await self.prepare()
        body = await self.lane.run(begin)
        self.hold(body)
        size = await self._size_of(body)
        span = asked.within(size)
        if not span:
            raise unsatisfiable(self.request, asked, size)
        if body.payload.size is not None or body.start > span.start:
            # The new body reuses the memory that was reserved for the first.
            body.close()
            body = await self.lane.run(lambda: begin(span))
            current_request().held.callback(body.close)
        while body.stop <= span.start and not body.ended:
            await self.lane.resume(body.advance)
        headers = self._headers_of(body.payload)
        headers["Content-Range"] = f"bytes {span.start}-{span.stop - 1}/{size}"
        headers["Content-Length"] = str(len(span))
        return StreamingResponse(pieces(), 206, headers, body.payload.media_type)

    async def _size_of(self, body: Body) -> int:
        """Return the body's length. A generated body is run through once and discarded, to save memory and disk."""
        if body.payload.size is not None:
            return body.payload.size
        if size := self.downloads.lengths.get(self.headers["ETag"]):
            return size
        while not body.ended:
            await self.lane.resume(body.advance)
        self.downloads.lengths.put(self.headers["ETag"], body.stop)
        return body.stop

    def _headers_of(self, payload: Payload) -> dict[str, str]:
        headers = dict(self.headers)
        if "ETag" in headers:
            headers["Accept-Ranges"] = "bytes"
        if payload.file_name:
            headers["Content-Disposition"] = disposition(payload.file_name)
        if payload.notes:
            headers["X-Conversion-Notes"] = plain(" ".join(payload.notes))[:_LONGEST_NOTES].strip()
        return headers
