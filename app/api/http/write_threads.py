"""Run work that may wait for the store or the write lock, on threads that no read needs."""

from collections.abc import Callable
from typing import TypeVar

import anyio
from anyio.lowlevel import RunVar

from app.archive.errors import Busy

R = TypeVar("R")
# Each upload or edit that is being stored holds a thread, and on PostgreSQL a session.
_STORED_AT_ONCE = 16
_TURN_SECONDS = 60
_turns: RunVar[anyio.Semaphore] = RunVar("turns")


async def storing(work: Callable[[], R]) -> R:
    if _turns.get(None) is None:
        _turns.set(anyio.Semaphore(_STORED_AT_ONCE))
    with anyio.move_on_after(_TURN_SECONDS) as waiting:
        await _turns.get().acquire()
    if waiting.cancelled_caught:
        raise Busy(f"Other uploads have kept this one waiting for {_TURN_SECONDS} s. Send it again later.")
    try:
        return await anyio.to_thread.run_sync(work, limiter=anyio.CapacityLimiter(1))
    finally:
        _turns.get().release()
