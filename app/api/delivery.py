"""Send a body whole, in the coding that suits it, or send a range of its plain bytes.

All that can be refused is done before the status is sent, and so is the first piece.
"""

import re
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import TypeVar
from urllib.parse import quote

import anyio
from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from app.api.admission import HeavyWork
from app.api.codings import Coding
from app.api.conditions import tag_of
from app.api.payloads import Body, Payload
from app.api.ranges import ByteRange, Downloads, unsatisfiable
from app.formats.facts.names import to_ascii
from app.formats.writing.writer import plain

R = TypeVar("R")
# Proxies refuse an answer whose headers are much longer.
_LONGEST_NOTES = 4000


def disposition(file_name: str) -> str:
    simple = re.sub(r"[^\w.+-]+", "_", to_ascii(file_name), flags=re.ASCII)
    exact = "" if simple == file_name else f"; filename*=UTF-8''{quote(file_name, safe='')}"
    return f'attachment; filename="{simple}"{exact}'


@dataclass(frozen=True, slots=True)
class Delivery:
    """`heavy` is None for a body that costs next to nothing, which need not wait behind those that do.

    `checks` run before `make`, each in a turn of its own, so that a long preparation ends when its client leaves.
    """

    request: Request
    heavy: HeavyWork | None
    headers: dict[str, str]
    make: Callable[[], Payload]
    checks: Iterable[Callable[[], None]] = ()

    @property
    def downloads(self) -> Downloads:
        return self.request.scope["downloads"]

    def place(self) -> AbstractContextManager[None]:
        return self.heavy.places.one() if self.heavy else nullcontext()

    async def step(self, work: Callable[[], R]) -> R:
        return await (self.heavy.resume(work) if self.heavy else anyio.to_thread.run_sync(work))

    async def prepare(self) -> None:
        for check in self.checks:
            await self.step(check)

    async def whole(self, accepted: tuple[Coding, ...]) -> Response:
        def begin() -> tuple[Body, bytes]:
            body = Body(self.make())
            return body, body.first_encoded(accepted)

        async def pieces() -> AsyncIterator[bytes]:
            yield first
            while not body.ended and not self.request.scope["head"]:
                yield await self.step(body.next_encoded)
            if body.ended and etag:
                self.downloads.lengths.put(etag, body.stop)

        with self.place():
            await self.prepare()
            body, first = await self.step(begin)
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
                await self.step(body.advance)
                yield body.piece_within(span)

        with self.place():
            await self.prepare()
            body = await self.step(lambda: Body(self.make()))
            size = await self._size_of(body)
            span = asked.within(size)
            if not span:
                raise unsatisfiable(self.request, asked, size)
            if body.payload.size is not None or body.start > span.start:
                body = await self.step(lambda: Body(self.make(), span))
            while body.stop <= span.start and not body.ended:
                await self.step(body.advance)
        headers = self._headers_of(body.payload)
        headers["Content-Range"] = f"bytes {span.start}-{span.stop - 1}/{size}"
        headers["Content-Length"] = str(len(span))
        return StreamingResponse(pieces(), 206, headers, body.payload.media_type)

    async def _size_of(self, body: Body) -> int:
        """A generated body is measured by making it once and keeping nothing, which needs neither memory nor disk."""
        if body.payload.size is not None:
            return body.payload.size
        if size := self.downloads.lengths.get(self.headers["ETag"]):
            return size
        while not body.ended:
            await self.step(body.advance)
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
