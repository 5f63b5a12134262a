"""End a request when its client leaves, or stops sending or reading."""

import asyncio

import anyio
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sharchive.harmonics.errors import Impossible

# Most requests are answered sooner than this, and so never pay for a task that watches them.
_UNWATCHED_SECONDS = 0.05
# No route reads a body that comes with these.
_WITHOUT_BODY = ("GET", "DELETE", "OPTIONS")
# A body is sent in parts of this size, so that a slow client is seen to make progress.
_PART_BYTES = 1 << 16


class ConnectionWatch:
    """Cancels a request once its client has hung up: at its next `await`, or in a thread at its next checkpoint.

    While a body is arriving, the route that reads it sees the hang-up by itself.
    """

    def __init__(self, receive: Receive, send: Send, idle_seconds: float) -> None:
        self._receive = receive
        self._send = send
        self._idle_seconds = idle_seconds
        self._work = anyio.CancelScope()
        self._watcher: asyncio.TimerHandle | asyncio.Task[None] | None = None

    async def serve(self, app: ASGIApp, scope: Scope, send: Send) -> bool:
        """Return whether the work was ended early. `send` must end in this object's own."""
        if scope["method"] in _WITHOUT_BODY:
            self._watch_soon()
        try:
            with self._work:
                await app(scope, self._receive_body, send)
        finally:
            self._stop_watching()
        return self._work.cancelled_caught

    async def _receive_body(self) -> Message:
        if self._watcher:
            # Only the hang-up can follow, and the watcher takes that.
            await anyio.sleep_forever()
        with anyio.move_on_after(self._idle_seconds) as patience:
            message = await self._receive()
        if patience.cancelled_caught:
            raise Impossible(f"Nothing came for {self._idle_seconds} s, so the body is incomplete. Send it again.")
        if message["type"] == "http.request" and not message.get("more_body"):
            self._watch_soon()
        return message

    async def send(self, message: Message) -> None:
        body = message.get("body", b"")
        last = max(0, len(body) - 1) // _PART_BYTES * _PART_BYTES
        for start in range(0, last, _PART_BYTES):
            await self._send_in_time({**message, "body": body[start : start + _PART_BYTES], "more_body": True})
        await self._send_in_time({**message, "body": body[last:]} if last else message)
        if message["type"] == "http.response.body" and not message.get("more_body"):
            # A server reports a finished answer as it reports a hang-up.
            self._stop_watching()

    async def _send_in_time(self, message: Message) -> None:
        timer = asyncio.get_running_loop().call_later(self._idle_seconds, self._work.cancel)
        try:
            await self._send(message)
        finally:
            timer.cancel()

    def _watch_soon(self) -> None:
        self._watcher = asyncio.get_running_loop().call_later(_UNWATCHED_SECONDS, self._start_watching)

    def _start_watching(self) -> None:
        self._watcher = asyncio.create_task(self._watch())

    def _stop_watching(self) -> None:
        if self._watcher:
            self._watcher.cancel()

    async def _watch(self) -> None:
        while (await self._receive())["type"] != "http.disconnect":
            pass
        self._work.cancel()
