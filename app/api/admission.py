"""Keep costly requests from starving cheap ones. With `shared`, a limit holds for all web processes together."""

from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, contextmanager, nullcontext
from copy import copy
from typing import TypeVar

import anyio

from app.api.sharing import Pool, Shared
from app.archive.errors import Busy

R = TypeVar("R")
# How often to look for a place that another process frees: short beside a piece of heavy work.
_LOOK_SECONDS = 0.002
# After this long a request stops deferring to the one that is next, whose process may be frozen.
_DEFER_SECONDS = 1.0


class Places:
    """A number of places, taken without waiting. Only the event loop uses it, so it needs no lock."""

    def __init__(self, size: int, what: str, shared: Shared | None = None, pool: Pool = Pool.VALIDATIONS) -> None:
        self.size = size
        self.what = what
        self._shared = shared
        self._pool = pool
        self._held: set[int] = set()

    @property
    def taken(self) -> int:
        """How many places this process has."""
        return len(self._held)

    def take(self) -> int | None:
        for place in range(self.size):
            if place not in self._held and (self._shared is None or self._shared.try_lock(self._pool, place)):
                self._held.add(place)
                return place
        return None

    def free(self, place: int) -> None:
        self._held.remove(place)
        if self._shared:
            self._shared.unlock(self._pool, place)

    @contextmanager
    def one(self) -> Iterator[None]:
        if (place := self.take()) is None:
            raise Busy(f"{self.size} {self.what} are in hand, which is the limit. Try again in a moment.")
        try:
            yield
        finally:
            self.free(place)


class HeavyWork:
    """A few threads of their own for reading blobs and computing. Search never waits for these."""

    def __init__(self, threads: int, waiting: int, shared: Shared | None = None) -> None:
        self.limiter = anyio.CapacityLimiter(threads)
        self.places = Places(waiting, "costly requests", shared, Pool.IN_HAND)
        self._line = anyio.Semaphore(threads)
        self._narrow_line: AbstractAsyncContextManager[object] = nullcontext()
        self._computing = Places(threads, "computations", shared, Pool.COMPUTING)
        self._next = Places(1, "first in line", shared, Pool.NEXT_TO_COMPUTE)

    def but_one(self) -> "HeavyWork":
        """Return the same threads, for a flood of requests that must leave one of them to the others."""
        narrow = copy(self)
        narrow._narrow_line = anyio.Semaphore(max(1, int(self.limiter.total_tokens) - 1))
        return narrow

    async def run(self, work: Callable[[], R]) -> R:
        with self.places.one():
            return await self.resume(work)

    async def resume(self, work: Callable[[], R]) -> R:
        """Do the next piece of a response that has begun, and so cannot be refused."""
        async with self._narrow_line, self._line, self._turn():
            return await anyio.to_thread.run_sync(work, limiter=self.limiter)

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        """Become next, then take a place. Otherwise a busy process would always take back the place that it freed."""
        deadline = anyio.current_time() + _DEFER_SECONDS
        while (first := self._next.take()) is None and anyio.current_time() < deadline:
            await anyio.sleep(_LOOK_SECONDS)
        try:
            while (place := self._computing.take()) is None:
                await anyio.sleep(_LOOK_SECONDS)
        finally:
            if first is not None:
                self._next.free(first)
        try:
            yield
        finally:
            self._computing.free(place)
