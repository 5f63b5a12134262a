"""Compress pages and JSON responses that are not streamed."""

import anyio
from starlette.datastructures import MutableHeaders
from starlette.types import Message, Send

from app.api.http import codings
from app.api.http.codings import Coding

# Up to this size, compressing takes less time than handing the body to a thread and back.
_INLINE_BYTES = 1 << 16


def compressing(send: Send, accepted: tuple[Coding, ...]) -> Send:
    """Wrap `send` to compress text. A response with `Vary` or an ETag is already negotiated and passes unchanged."""
    pending_start: Message | None = None

    async def send_compressed(message: Message) -> None:
        nonlocal pending_start
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            is_negotiated = "vary" in headers or "etag" in headers
            if not is_negotiated and codings.is_text(headers.get("content-type", "")):
                headers.append("vary", "Accept-Encoding")
                pending_start = message
                return
        elif pending_start:
            start, pending_start = pending_start, None
            if not message.get("more_body"):
                message["body"] = await _encode(MutableHeaders(scope=start), message.get("body", b""), accepted)
            await send(start)
        await send(message)

    return send_compressed


async def _encode(headers: MutableHeaders, body: bytes, accepted: tuple[Coding, ...]) -> bytes:
    coding = codings.choose(accepted, headers["content-type"], len(body))
    if coding == "identity":
        return body
    if len(body) <= _INLINE_BYTES:
        body = codings.compress(coding, body)
    else:
        body = await anyio.to_thread.run_sync(codings.compress, coding, body)
    headers["content-encoding"] = coding
    headers["content-length"] = str(len(body))
    return body
