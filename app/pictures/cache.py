"""Keep what is costly to work out, within a bound."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sized
from concurrent.futures import Future
from typing import Any, TypeVar

S = TypeVar("S", bound=Sized)
_OVERHEAD_BYTES = 512


class Cache:
    """Drops the least recently used. A value's `len` is its size in bytes.

    Whoever asks for a value that another thread is making waits for that one.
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
            try:
                own.set_result(self._kept(key, make()))
            except BaseException as fault:
                own.set_exception(fault)
                raise
            finally:
                with self._lock:
                    del self._coming[key]
        return coming.result()

    def _kept(self, key: Hashable, value: S) -> S:
        size = len(value) + _OVERHEAD_BYTES
        if size <= self.max_bytes:
            with self._lock:
                self._values[key] = value
                self.bytes += size
                while self.bytes > self.max_bytes:
                    self.bytes -= len(self._values.popitem(last=False)[1]) + _OVERHEAD_BYTES
        return value
