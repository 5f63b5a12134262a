"""Keep what is costly to work out, within a bound."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sized
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from sharchive.harmonics.checkpoints import checkpoint

S = TypeVar("S", bound=Sized)
_OVERHEAD_BYTES = 512
_LOOK_SECONDS = 0.1
_STOPPED = object()


class Cache:
    """Drops the least recently used. A value's `len` is its size in bytes.

    Whoever asks for a value that another thread is making waits for that one, and makes it if that one is stopped.
    """

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes, self.bytes = max_bytes, 0
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._coming: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], S]) -> S:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
            own: Future[S] = Future()
            coming = self._coming.setdefault(key, own)
        if coming is own:
            return self._make(key, make, own)
        waited = 0.0
        while wait([coming], _LOOK_SECONDS).not_done:
            # What has taken this long may well take as long again.
            waited += _LOOK_SECONDS
            checkpoint(waited)
        return self.get(key, make) if coming.result() is _STOPPED else coming.result()

    def _make(self, key: Hashable, make: Callable[[], S], outcome: Future[Any]) -> S:
        try:
            try:
                value = self._kept(key, make())
            finally:
                with self._lock:
                    del self._coming[key]
        except Exception as fault:
            outcome.set_exception(fault)
            raise
        except BaseException:
            outcome.set_result(_STOPPED)
            raise
        outcome.set_result(value)
        return value

    def _kept(self, key: Hashable, value: S) -> S:
        size = len(value) + _OVERHEAD_BYTES
        if size <= self.max_bytes:
            with self._lock:
                self._values[key] = value
                self.bytes += size
                while self.bytes > self.max_bytes:
                    self.bytes -= len(self._values.popitem(last=False)[1]) + _OVERHEAD_BYTES
        return value
