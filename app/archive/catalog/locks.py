"""Wait for locks, for a bounded time."""

import fcntl
import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from app.archive.errors import Stalled

_POLL_SECONDS = 0.05
# The web server has 40 threads, and reads need some of them. A writer that finds no place soon is turned away.
_PLACES, _PLACE_SECONDS = 20, 1.0
# Just after a full wait has failed, the next would too, so writers only glance at the lock.
_GLANCE_SECONDS, _MEMORY_SECONDS = 0.1, 1.0
_HOLDERS = {
    "blobs": "an upload, `ingest`, `gc`, `verify`, `backup` or `restore`",
    "migrate": "a process that is starting or migrating the catalog",
}


def lock_key(name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"sharchive:{name}".encode()).digest()[:8], "big", signed=True)


def try_flock(file: IO[str], shared: bool) -> bool:
    try:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def wait_for_lock(take: Callable[[], object], name: str, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not take():
        if time.monotonic() > deadline:
            holder = _HOLDERS.get(name, "another process")
            raise Stalled(f"The {name} lock was not free in {seconds:g} s: {holder} holds it. Try again when it ends.")
        time.sleep(_POLL_SECONDS)


class WriteLockHeld(Stalled):
    def __init__(self) -> None:
        super().__init__("Another writer, such as `restore` or a frozen process, holds the catalog. Try again shortly.")


class WriterLine:
    """The writers of one process. Only the first has a connection, and waits for the database's lock."""

    def __init__(self) -> None:
        self._places = threading.Semaphore(_PLACES)
        self._first = threading.Lock()
        self._hopeless_until = 0.0

    @contextmanager
    def turn(self, seconds: float, remember: bool) -> Iterator[float]:
        """Give the seconds that are left for the database's lock. With `remember`, a failure shortens the next wait."""
        if time.monotonic() < self._hopeless_until:
            seconds = min(seconds, _GLANCE_SECONDS)
        deadline = time.monotonic() + seconds
        with ExitStack() as stack:
            if not self._places.acquire(timeout=min(seconds, _PLACE_SECONDS)):
                raise WriteLockHeld
            stack.callback(self._places.release)
            try:
                if not self._first.acquire(timeout=max(0, deadline - time.monotonic())):
                    raise WriteLockHeld
                stack.callback(self._first.release)
                yield max(deadline - time.monotonic(), _GLANCE_SECONDS)
            except WriteLockHeld:
                if remember:
                    self._hopeless_until = time.monotonic() + _MEMORY_SECONDS
                raise
            self._hopeless_until = 0.0
