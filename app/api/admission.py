"""Keep costly requests from starving cheap ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import anyio

from app.archive.errors import Busy

R = TypeVar("R")


class Places:
    """A number of places, taken without waiting. Only the event loop uses it, so it needs no lock."""

    def __init__(self, size: int, what: str) -> None:
        self.size, self.what, self.taken = size, what, 0

    @contextmanager
    def one(self) -> Iterator[None]:
        if self.taken >= self.size:
            raise Busy(f"{self.taken} {self.what} are in hand, which is the limit. Try again in a moment.")
        self.taken += 1
        try:
            yield
        finally:
            self.taken -= 1


class HeavyWork:
    """A few threads of their own for reading blobs and computing. Search never waits for these."""

    def __init__(self, threads: int, waiting: int) -> None:
        self.limiter, self.places = anyio.CapacityLimiter(threads), Places(waiting, "costly requests")

    async def run(self, work: Callable[[], R]) -> R:
        with self.places.one():
            return await self.resume(work)

    async def resume(self, work: Callable[[], R]) -> R:
        """Do the next piece of a response that has begun, and so cannot be refused."""
        return await anyio.to_thread.run_sync(work, limiter=self.limiter)
