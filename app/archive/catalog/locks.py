"""Acquire locks with a timeout."""

import fcntl
import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from app.archive.errors import Stalled

_POLL_SECONDS = 0.05
# The web server has 40 threads, and reads need some. A writer that cannot get a slot quickly is refused.
_SLOTS, _SLOT_WAIT_SECONDS = 20, 1.0
# Right after a full wait has timed out, the next would too, so for a while writers wait only briefly.
_SHORT_WAIT_SECONDS, _FAIL_FAST_SECONDS = 0.1, 1.0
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
    """Queues one process's writers. Only the first in line has a connection and waits for the database lock."""

    def __init__(self) -> None:
        self._slots = threading.Semaphore(_SLOTS)
        self._first = threading.Lock()
        self._fail_fast_until = 0.0

    @contextmanager
    def turn(self, seconds: float, remember: bool) -> Iterator[float]:
        """Wait for our turn, then yield the seconds left for getting the database lock.

        With `remember`, a timeout shortens the next writer's wait.
        """
        if time.monotonic() < self._fail_fast_until:
            seconds = min(seconds, _SHORT_WAIT_SECONDS)
        deadline = time.monotonic() + seconds
        with ExitStack() as stack:
            if not self._slots.acquire(timeout=min(seconds, _SLOT_WAIT_SECONDS)):
                raise WriteLockHeld
            stack.callback(self._slots.release)
            try:
                if not self._first.acquire(timeout=max(0, deadline - time.monotonic())):
                    raise WriteLockHeld
                stack.callback(self._first.release)
                yield max(deadline - time.monotonic(), _SHORT_WAIT_SECONDS)
            except WriteLockHeld:
                if remember:
                    self._fail_fast_until = time.monotonic() + _FAIL_FAST_SECONDS
                raise
            self._fail_fast_until = 0.0
