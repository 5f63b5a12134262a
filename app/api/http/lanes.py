"""Run blocking work in threads, so that quick work never waits behind slow work.

Routes need not know whether their work is slow: every job starts as quick. Once it has used 0.25 s of CPU, or predicts
at a checkpoint that it will, it needs one of the few slow slots. If none is free, the job is aborted, waits for a slot
without holding a thread or memory, and restarts. A job also stops at a checkpoint if its client has disconnected.
"""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from contextlib import ExitStack, suppress
from typing import TypeVar

import anyio

from app.api.http.admission import FairQueue, Slots
from app.api.http.clients import Client
from app.api.http.shared_state import Pool, Shared
from sharchive.harmonics.checkpoints import watched_by

R = TypeVar("R")
# CPU time, not wall time, so that a job does not count as slow just because the machine is busy.
QUICK_SECONDS = 0.25
# A quick job still running after this long (waiting for the store, say) gives its slot to the next job.
_MAKE_ROOM_SECONDS = 0.05
_MAX_LINGERING = 8


class _MustWait(BaseException):
    """The work is slow, and no slot for slow work is free."""


class _HeldSlot:
    """The slot that a job holds, and the queue that the slot belongs to."""

    def __init__(self, client: Client, queue: FairQueue, slot: int) -> None:
        self.client = client
        self.queue = queue
        self.slot = slot

    def move_to(self, queue: FairQueue) -> bool:
        """Swap the slot for one in `queue` if that needs no waiting. Return whether it was swapped."""
        if (slot := queue.take_now(self.client)) is not None:
            self.queue.free(self.slot)
            self.queue, self.slot = queue, slot
        return slot is not None


class Lane:
    """A thread pool that runs `threads` quick jobs per process, and `threads` slow jobs across all processes.

    Up to `waiting` quick jobs, and as many slow ones, may be running or queued. `pools` names the shared slot pools for
    slow jobs: the first limits those running, and the second those running or queued.
    """

    def __init__(
        self,
        threads: int,
        waiting: int,
        identify: Callable[[], Awaitable[Client]],
        shared: Shared | None = None,
        pools: tuple[Pool, Pool] = (Pool.COMPUTING, Pool.WAITING_TO_COMPUTE),
        make_room_seconds: float = _MAKE_ROOM_SECONDS,
    ) -> None:
        refusal = f"{waiting} costly requests are in hand, which is the limit (SHARCHIVE_MAX_WAITING_REQUESTS)."
        self._identify = identify
        self._make_room_seconds = make_room_seconds
        self._quick = FairQueue(threads)
        self._lingering = FairQueue(_MAX_LINGERING)
        self._slow = FairQueue(threads, shared, pools[0])
        self._quick_admitted = Slots(waiting, refusal)
        self._slow_admitted = Slots(waiting, refusal, shared, pools[1])
        self._unlimited = anyio.CapacityLimiter(math.inf)

    async def run(self, work: Callable[[], R]) -> R:
        """Run a job that is safe to abort and restart. Raise Busy if too many jobs are running or queued."""
        client = await self._identify()
        with ExitStack() as quick_ticket, suppress(_MustWait):
            quick_ticket.enter_context(self._quick_admitted.one())
            return await self._run_in(self._quick, client, work, can_restart=True, when_slow=quick_ticket.close)
        with self._slow_admitted.one():
            return await self._run_in(self._slow, client, work, can_restart=False)

    async def resume(self, work: Callable[[], R]) -> R:
        """Run the next short step of a request that is under way. The step is never refused or restarted."""
        return await self._run_in(self._quick, await self._identify(), work, can_restart=False)

    async def _run_in(
        self,
        queue: FairQueue,
        client: Client,
        work: Callable[[], R],
        can_restart: bool,
        when_slow: Callable[[], None] = lambda: None,
    ) -> R:
        held = _HeldSlot(client, queue, await queue.wait(client))

        def make_room() -> None:
            if held.queue is self._quick:
                held.move_to(self._lingering)

        def become_slow() -> bool:
            when_slow()
            return held.move_to(self._slow)

        def watched_work() -> R:
            started = time.thread_time()

            def watch(seconds_ahead: float) -> None:
                anyio.from_thread.check_cancelled()
                if held.queue is not self._slow and time.thread_time() - started + seconds_ahead > QUICK_SECONDS:
                    has_slot = anyio.from_thread.run_sync(become_slow)
                    if can_restart and not has_slot:
                        raise _MustWait

            with watched_by(watch):
                return work()

        timer = asyncio.get_running_loop().call_later(self._make_room_seconds, make_room)
        try:
            return await anyio.to_thread.run_sync(watched_work, limiter=self._unlimited)
        finally:
            timer.cancel()
            held.queue.free(held.slot)
