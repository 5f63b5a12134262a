"""Run writes, which may wait for the blob store or the write lock, on threads of their own so reads never wait."""

from collections.abc import Callable
from typing import TypeVar

import anyio
from anyio.lowlevel import RunVar

from app.archive.errors import Busy

R = TypeVar("R")
# Each upload or edit that is being stored holds a thread, and on PostgreSQL a session.
_MAX_CONCURRENT_WRITES = 16
_MAX_WAIT_SECONDS = 60
_write_slots: RunVar[anyio.Semaphore] = RunVar("turns")


async def storing(work: Callable[[], R]) -> R:
    if _write_slots.get(None) is None:
        _write_slots.set(anyio.Semaphore(_MAX_CONCURRENT_WRITES))
    with anyio.move_on_after(_MAX_WAIT_SECONDS) as waiting:
        await _write_slots.get().acquire()
    if waiting.cancelled_caught:
        raise Busy(f"Other uploads have kept this one waiting for {_MAX_WAIT_SECONDS} s. Send it again later.")
    try:
        return await anyio.to_thread.run_sync(work, limiter=anyio.CapacityLimiter(1))
    finally:
        _write_slots.get().release()
