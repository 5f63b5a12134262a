"""Cancel a request when its client disconnects, or stops sending or reading."""

import asyncio

import anyio
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sharchive.harmonics.errors import Impossible

# Most requests finish sooner than this, and so avoid the cost of a watcher task.
_UNWATCHED_SECONDS = 0.05
# No route reads a request body with these methods.
_WITHOUT_BODY = ("GET", "DELETE", "OPTIONS")
# A body is sent in parts of this size, so that a slow client's progress resets the idle timer.
_PART_BYTES = 1 << 16


class ConnectionWatch:
    """Cancels a request once its client has hung up: at its next `await`, or in a thread at its next checkpoint.

    While a body is arriving, the route that reads it sees the hang-up by itself.
    """

    def __init__(self, receive: Receive, send: Send, idle_seconds: float) -> None:
        self._receive = receive
        self._send = send
        self._idle_seconds = idle_seconds
        self._cancel_scope = anyio.CancelScope()
        self._watcher: asyncio.TimerHandle | asyncio.Task[None] | None = None

    async def serve(self, app: ASGIApp, scope: Scope, send: Send) -> bool:
        """Run `app`, and return whether it was cancelled. `send` must forward to `self.send`."""
        if scope["method"] in _WITHOUT_BODY:
            self._watch_soon()
        try:
            with self._cancel_scope:
                await app(scope, self._receive_body, send)
        finally:
            self._stop_watching()
        return self._cancel_scope.cancelled_caught

    async def _receive_body(self) -> Message:
        if self._watcher:
            # The body is complete. The only message left is the disconnect, which the watcher receives.
            await anyio.sleep_forever()
        with anyio.move_on_after(self._idle_seconds) as idle_timeout:
            message = await self._receive()
        if idle_timeout.cancelled_caught:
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
            # The ASGI server also reports `http.disconnect` once a response is complete.
            self._stop_watching()

    async def _send_in_time(self, message: Message) -> None:
        timer = asyncio.get_running_loop().call_later(self._idle_seconds, self._cancel_scope.cancel)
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
        self._cancel_scope.cancel()
