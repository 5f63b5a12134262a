"""Keep what is costly to draw, within a bound."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sized
from typing import Any, TypeVar

S = TypeVar("S", bound=Sized)
_OVERHEAD_BYTES = 512


class Cache:
    """Drops the least recently used. A value's `len` is its size in bytes."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes, self.bytes = max_bytes, 0
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], S]) -> S:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = make()
        with self._lock:
            if key not in self._values:
                self._values[key] = value
                self.bytes += len(value) + _OVERHEAD_BYTES
            while self.bytes > self.max_bytes:
                self.bytes -= len(self._values.popitem(last=False)[1]) + _OVERHEAD_BYTES
        return value
