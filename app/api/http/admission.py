"""Share a limited number of slots fairly among clients. With `shared`, a limit holds for all web processes together.

Only the event loop uses these classes, so they need no lock.
"""

import asyncio
import itertools
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from app.api.http.clients import Client, current_request
from app.api.http.shared_state import HOLDERS_BYTES, Pool, Shared
from app.archive.errors import Busy

# How often to poll for a slot freed by another process, and how long to leave a freed slot to other processes.
_POLL_SECONDS = 0.01
_DEFER_SECONDS = 0.03


class Slots:
    """A non-blocking semaphore of `size` slots. `refusal` is the error message for when all are taken.

    There are also `size // 2` spare slots. While one client holds most of the regular slots, other clients may take the
    spare ones.
    """

    def __init__(self, size: int, refusal: str = "", shared: Shared | None = None, pool: Pool = Pool.VALIDATIONS):
        self.size = size
        self.refusal = refusal
        self.shared = shared
        self._pool = pool
        self._own: set[int] = set()
        holders = shared.holders(pool) if shared else memoryview(bytearray(HOLDERS_BYTES))
        # With very many slots, several share one entry. That only makes the per-client counts less exact.
        self._holders = holders.cast("Q")[: size + size // 2]

    @property
    def taken(self) -> int:
        """The number of slots that this process holds."""
        return len(self._own)

    def held_by_client(self) -> Counter[Client]:
        return Counter(filter(None, self._holders))

    def take(self, client: Client) -> int | None:
        slot = self._first_free(range(self.size))
        if slot is None and self._is_crowded_out(client):
            slot = self._first_free(range(self.size, self.size + self.size // 2))
        if slot is not None:
            self._own.add(slot)
            self._holders[slot % len(self._holders)] = client
        return slot

    def free(self, slot: int) -> None:
        self._own.remove(slot)
        self._holders[slot % len(self._holders)] = 0
        if self.shared:
            self.shared.unlock(self._pool, slot)

    @contextmanager
    def one(self) -> Iterator[None]:
        """Hold a slot for the current request's client during the `with` block, or raise Busy."""
        if (slot := self.take(current_request().client)) is None:
            raise Busy(f"{self.refusal} Try again in a moment.")
        try:
            yield
        finally:
            self.free(slot)

    def keep(self, count: int = 1) -> None:
        """Hold slots until the current request's response has been sent, or raise Busy."""
        with ExitStack() as slots:
            for _ in range(count):
                slots.enter_context(self.one())
            current_request().held.push(slots.pop_all())

    def _first_free(self, slots: range) -> int | None:
        free = (slot for slot in slots if slot not in self._own)
        return next((slot for slot in free if not self.shared or self.shared.try_lock(self._pool, slot)), None)

    def _is_crowded_out(self, client: Client) -> bool:
        regular = self._holders[: self.size]
        ((largest, count),) = Counter(regular).most_common(1)
        return largest not in (client, 0) and 2 * count > len(regular)


@dataclass(frozen=True, slots=True, eq=False)
class _Waiter:
    client: Client
    slot: asyncio.Future[int]


class FairQueue:
    """A queue for slots. The next slot goes to the client that holds the fewest, with ties served round-robin."""

    def __init__(self, size: int, shared: Shared | None = None, pool: Pool = Pool.COMPUTING) -> None:
        self._slots = Slots(size, shared=shared, pool=pool)
        self._waiting: list[_Waiter] = []
        self._last_served: dict[Client, int] = {}
        self._turns = itertools.count()
        self._poll_timer: asyncio.TimerHandle | None = None

    def take_now(self, client: Client) -> int | None:
        """Take a free slot without waiting, unless a waiting client holds no more slots than this one."""
        held = self._slots.held_by_client() if self._waiting else Counter[Client]()
        if any(held[waiter.client] <= held[client] for waiter in self._waiting):
            return None
        return self._take(client)

    async def wait(self, client: Client) -> int:
        if (slot := self.take_now(client)) is not None:
            return slot
        waiter = _Waiter(client, asyncio.get_running_loop().create_future())
        self._waiting.append(waiter)
        self._serve()
        try:
            return await asyncio.shield(waiter.slot)
        except BaseException:
            if waiter.slot.done():
                self.free(waiter.slot.result())
            else:
                self._waiting.remove(waiter)
            raise

    def free(self, slot: int) -> None:
        self._slots.free(slot)
        if self._slots.shared:
            # Otherwise a busy process would always take back the slot that it freed.
            self._poll_after(_DEFER_SECONDS)
        else:
            self._serve()

    def _take(self, client: Client) -> int | None:
        if (slot := self._slots.take(client)) is not None:
            waiting = {waiter.client for waiter in self._waiting} | self._slots.held_by_client().keys()
            self._last_served = {other: turn for other, turn in self._last_served.items() if other in waiting}
            self._last_served[client] = next(self._turns)
        return slot

    def _serve(self) -> None:
        while self._waiting:
            held = self._slots.held_by_client()
            first = min(
                self._waiting, key=lambda waiter: (held[waiter.client], self._last_served.get(waiter.client, -1))
            )
            if (slot := self._take(first.client)) is None:
                break
            self._waiting.remove(first)
            first.slot.set_result(slot)
        if self._slots.shared:
            self._poll_after(_POLL_SECONDS)

    def _poll_after(self, seconds: float) -> None:
        if self._poll_timer:
            self._poll_timer.cancel()
        self._poll_timer = asyncio.get_running_loop().call_later(seconds, self._serve) if self._waiting else None
