"""Spread connections over the web processes.

Otherwise the first process to wake accepts a whole burst, and keep-alive clients then all share one core. SO_REUSEPORT
would spread them, but only on Linux, and it also assigns connections to a dead or frozen process.
"""

import asyncio
import logging
import socket
from typing import Any

import uvicorn

from app.api.http.shared_state import Shared

log = logging.getLogger("sharchive")
# A process waits this long for one with fewer connections to accept. That one may be busy or dead.
_DEFER_STEPS = 10
_STEP_SECONDS = 0.001
# The pause after running out of descriptors or memory.
_RECOVER_SECONDS = 1


class BalancedServer(uvicorn.Server):
    """Accepts from a socket that other processes accept from too."""

    def __init__(self, config: uvicorn.Config, listener: socket.socket, shared: Shared) -> None:
        super().__init__(config)
        self._listener = listener
        self._shared = shared

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])
        self._listener.setblocking(False)
        self._accepting = asyncio.create_task(self._accept_for_ever())
        # If the accept loop ends, exit so that the parent starts a replacement.
        self._accepting.add_done_callback(lambda _: setattr(self, "should_exit", True))

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._accepting.cancel()
        await asyncio.wait([self._accepting])
        await super().shutdown([self._listener])

    async def _accept_for_ever(self) -> None:
        while True:
            await self._wait_for_connection()
            for _ in range(_DEFER_STEPS):
                if self._shared.has_fewest_connections(len(self.server_state.connections)):
                    break
                await asyncio.sleep(_STEP_SECONDS)
            try:
                connection, _ = self._listener.accept()
                await asyncio.get_running_loop().connect_accepted_socket(self._new_protocol, connection)
            except (BlockingIOError, ConnectionError):
                continue
            except OSError as error:
                log.error("A connection could not be accepted: %s", error)
                await asyncio.sleep(_RECOVER_SECONDS)
            self._shared.note_connections(len(self.server_state.connections))

    async def _wait_for_connection(self) -> None:
        loop = asyncio.get_running_loop()
        waiting = asyncio.Event()
        loop.add_reader(self._listener.fileno(), waiting.set)
        try:
            await waiting.wait()
        finally:
            loop.remove_reader(self._listener.fileno())

    def _new_protocol(self) -> asyncio.Protocol:
        protocol: Any = self.config.http_protocol_class
        return protocol(config=self.config, server_state=self.server_state, app_state=self.lifespan.state)
