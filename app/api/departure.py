"""End a request's work when its client leaves."""

import asyncio

import anyio
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Most requests are answered sooner than this, and so never pay for a task that watches them.
_UNWATCHED_SECONDS = 0.05
# No route reads a body that comes with these.
_WITHOUT_BODY = ("GET", "DELETE", "OPTIONS")


class Attendance:
    """Cancels a request at its next `await` once the client has hung up. A step in a thread runs to its end first.

    While a body is arriving, the route that reads it sees the hang-up by itself.
    """

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive = receive
        self._send = send
        self._work = anyio.CancelScope()
        self._watcher: asyncio.TimerHandle | asyncio.Task[None] | None = None

    async def serve(self, app: ASGIApp, scope: Scope) -> bool:
        """Return whether the work was ended early."""
        if scope["method"] in _WITHOUT_BODY:
            self._watch_soon()
        try:
            with self._work:
                await app(scope, self._receive_body, self._send_answer)
        finally:
            self._stop_watching()
        return self._work.cancelled_caught

    async def _receive_body(self) -> Message:
        if self._watcher:
            # Only the hang-up can follow, and the watcher takes that.
            await anyio.sleep_forever()
        message = await self._receive()
        if message["type"] == "http.request" and not message.get("more_body"):
            self._watch_soon()
        return message

    async def _send_answer(self, message: Message) -> None:
        await self._send(message)
        if message["type"] == "http.response.body" and not message.get("more_body"):
            # A server reports a finished answer as it reports a hang-up.
            self._stop_watching()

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
