"""A size-limited in-memory cache for values that are costly to compute."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sized
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from sharchive.harmonics.checkpoints import checkpoint

S = TypeVar("S", bound=Sized)
_OVERHEAD_BYTES = 512
_POLL_SECONDS = 0.1
_CANCELLED = object()


class Cache:
    """A thread-safe LRU cache. A value's `len` is its size in bytes.

    A thread that asks for a value which another is computing waits for it, and takes over if the other is cancelled.
    """

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes, self.bytes = max_bytes, 0
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._pending: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], S]) -> S:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
            own: Future[S] = Future()
            pending = self._pending.setdefault(key, own)
        if pending is own:
            return self._make(key, make, own)
        waited = 0.0
        while wait([pending], _POLL_SECONDS).not_done:
            # Estimate the remaining time as equal to the time waited so far.
            waited += _POLL_SECONDS
            checkpoint(waited)
        return self.get(key, make) if pending.result() is _CANCELLED else pending.result()

    def _make(self, key: Hashable, make: Callable[[], S], outcome: Future[Any]) -> S:
        try:
            try:
                value = self._store(key, make())
            finally:
                with self._lock:
                    del self._pending[key]
        except Exception as fault:
            outcome.set_exception(fault)
            raise
        except BaseException:
            outcome.set_result(_CANCELLED)
            raise
        outcome.set_result(value)
        return value

    def _store(self, key: Hashable, value: S) -> S:
        size = len(value) + _OVERHEAD_BYTES
        if size <= self.max_bytes:
            with self._lock:
                self._values[key] = value
                self.bytes += size
                while self.bytes > self.max_bytes:
                    self.bytes -= len(self._values.popitem(last=False)[1]) + _OVERHEAD_BYTES
        return value
