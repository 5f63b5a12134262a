"""Run blocking work in threads, so that quick work never waits behind slow work.

No route has to know which its work is. All work begins as quick. Once it has used a quarter of a second, or says at a
checkpoint that it will, it needs one of the few slots for slow work. If none is free it is stopped, waits for one
with no thread and no memory, and begins again. Work also stops at a checkpoint when its client has left.
"""

import asyncio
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
# Seconds of the processor, so that work does not count as slow because the machine is busy.
QUICK_SECONDS = 0.25
# Quick work that is still running after this long, as when it waits for the store, makes room for the next.
_MAKE_ROOM_SECONDS = 0.05
_MOST_LINGERING = 8


class _MustWait(BaseException):
    """The work is slow, and no slot for slow work is free."""


class _Turn:
    """The slot that a piece of work holds, in one queue at a time."""

    def __init__(self, client: Client, queue: FairQueue, slot: int) -> None:
        self.client = client
        self.queue = queue
        self.slot = slot

    def move_to(self, queue: FairQueue) -> bool:
        """Change queues if that needs no waiting."""
        if (slot := queue.take_now(self.client)) is not None:
            self.queue.free(self.slot)
            self.queue, self.slot = queue, slot
        return slot is not None


class Lane:
    """Threads for one kind of work: `threads` for quick work in each process, and as many for slow work in all.

    `waiting` requests may be in hand for each of the two. `pools` are the slow work's slots and those in hand.
    """

    def __init__(
        self,
        threads: int,
        waiting: int,
        identify: Callable[[], Awaitable[Client]],
        shared: Shared | None = None,
        pools: tuple[Pool, Pool] = (Pool.COMPUTING, Pool.WAITING_TO_COMPUTE),
    ) -> None:
        refusal = f"{waiting} costly requests are in hand, which is the limit (SHARCHIVE_MAX_WAITING_REQUESTS)."
        self._identify = identify
        self._quick = FairQueue(threads)
        self._lingering = FairQueue(_MOST_LINGERING)
        self._slow = FairQueue(threads, shared, pools[0])
        self._quick_in_hand = Slots(waiting, refusal)
        self._slow_in_hand = Slots(waiting, refusal, shared, pools[1])
        self._unlimited = anyio.CapacityLimiter(float("inf"))

    async def run(self, work: Callable[[], R]) -> R:
        """Do work that can be stopped and begun again. Raise Busy if too much is in hand."""
        client = await self._identify()
        with ExitStack() as in_hand, suppress(_MustWait):
            in_hand.enter_context(self._quick_in_hand.one())
            return await self._run_in(self._quick, client, work, can_restart=True, when_slow=in_hand.close)
        with self._slow_in_hand.one():
            return await self._run_in(self._slow, client, work, can_restart=False)

    async def resume(self, work: Callable[[], R]) -> R:
        """Do the next short piece of a request that has begun. It is never refused, and never begun again."""
        return await self._run_in(self._quick, await self._identify(), work, can_restart=False)

    async def _run_in(
        self,
        queue: FairQueue,
        client: Client,
        work: Callable[[], R],
        can_restart: bool,
        when_slow: Callable[[], None] = lambda: None,
    ) -> R:
        turn = _Turn(client, queue, await queue.wait(client))

        def make_room() -> None:
            if turn.queue is self._quick:
                turn.move_to(self._lingering)

        def become_slow() -> bool:
            when_slow()
            return turn.move_to(self._slow)

        def watched_work() -> R:
            started = time.thread_time()

            def watch(seconds_ahead: float) -> None:
                anyio.from_thread.check_cancelled()
                if turn.queue is not self._slow and time.thread_time() - started + seconds_ahead > QUICK_SECONDS:
                    has_slot = anyio.from_thread.run_sync(become_slow)
                    if can_restart and not has_slot:
                        raise _MustWait

            with watched_by(watch):
                return work()

        timer = asyncio.get_running_loop().call_later(_MAKE_ROOM_SECONDS, make_room)
        try:
            return await anyio.to_thread.run_sync(watched_work, limiter=self._unlimited)
        finally:
            timer.cancel()
            turn.queue.free(turn.slot)
