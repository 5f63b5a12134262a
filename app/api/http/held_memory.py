"""Bound the memory that clients can tie up by sending or reading slowly."""

import math
from collections.abc import Callable

from fastapi import Request

from app.api.http.admission import Slots
from app.api.http.clients import current_request
from app.api.http.payloads import Body
from app.api.http.shared_state import Pool, Shared
from app.archive.limits import Limits

# Memory is counted in slots of this size. Less than one is not counted, so a small request is never refused.
_SLOT_BYTES = 1 << 20


class HeldMemory:
    def __init__(self, limits: Limits, shared: Shared | None = None) -> None:
        held, streams = limits.max_held_bytes, limits.max_waiting_requests
        self.slots = Slots(
            math.ceil(held / _SLOT_BYTES),
            f"Large answers and bodies on their way take the {held} bytes that they may (SHARCHIVE_MAX_HELD_BYTES).",
            shared,
            Pool.HELD_MEMORY,
        )
        self.streams = Slots(
            streams,
            f"{streams} long answers are being sent, which is the limit (SHARCHIVE_MAX_WAITING_REQUESTS).",
            shared,
            Pool.STREAMS,
        )

    def keep_answer(self, body: Body) -> None:
        """Reserve a response's memory until its last byte is sent, or raise Busy.

        A body that is generated while it is sent keeps a band of rows in memory, so it also takes a stream slot.
        """
        current_request().held.callback(body.close)
        self.slots.keep(self._slots_for(body.payload.held_bytes))
        if not body.ended and body.payload.size is None:
            self.streams.keep()

    async def receive(self, request: Request, check_size: Callable[[bytearray], None]) -> bytes:
        """Read a request's body, reserving its memory until the response is sent. `check_size` raises if too long."""
        body = bytearray()
        counted = 0
        async for chunk in request.stream():
            body += chunk
            check_size(body)
            needed = self._slots_for(len(body))
            self.slots.keep(needed - counted)
            counted = needed
        return bytes(body)

    def _slots_for(self, size: int) -> int:
        """A body larger than the whole limit takes all the slots."""
        return min(size // _SLOT_BYTES, self.slots.size)
