"""State that a server's web processes share through an anonymous file, which disappears when the last one exits.

Each slot of a limit is a lock on one byte of the file, so the kernel frees the slots of a process that dies. The file
holds a ledger of counters for each process. Only that process writes to it, and its replacement takes it over:

    8 bytes    how many records there are
    8 bytes    the process id
    8 bytes    how many connections it last had
    records    a float64, then its key as a JSON array padded with blanks

After the ledgers come 64-bit values that any process may write: for each pool, the client that holds each slot, and
then the table of started downloads (see `ranges.Downloads`).
"""

import fcntl
import mmap
import os
import tempfile
import time
from collections import defaultdict
from enum import IntEnum
from typing import BinaryIO

import orjson

Key = tuple[str, ...]
CPU_SECONDS: Key = ("cpu",)
_WORD_BYTES = 8
_RECORD_COUNT, _PROCESS_ID, _CONNECTIONS = range(3)
_HEADER_BYTES = 3 * _WORD_BYTES
_RECORD_BYTES = 128
# Keys are made of our routes, methods, statuses and buckets, never of a client's text. That gives a few thousand.
_LEDGER_BYTES = _HEADER_BYTES + 16384 * _RECORD_BYTES
TABLE_BYTES = 1 << 19
HOLDERS_BYTES = 1024 * _WORD_BYTES


class Pool(IntEnum):
    VALIDATIONS = 0
    COMPUTING = 1
    WAITING_TO_COMPUTE = 2
    SLOW_PAGES = 3
    WAITING_PAGES = 4
    SLOW_TILES = 5
    WAITING_TILES = 6
    HELD_MEMORY = 7
    STREAMS = 8


_COMMON_BYTES = len(Pool) * HOLDERS_BYTES + TABLE_BYTES


def new_shared_file(processes: int) -> BinaryIO:
    """Create the file, in memory if possible. It is fully written now, so a full disk cannot break it later."""
    in_memory = getattr(os, "memfd_create", None)
    file = os.fdopen(in_memory("sharchive"), "w+b") if in_memory else tempfile.TemporaryFile()  # noqa: SIM115
    for _ in range(processes):
        file.write(bytes(_LEDGER_BYTES))
    file.write(bytes(_COMMON_BYTES))
    file.flush()
    return file


class Shared:
    """The view that process `number` has of the file. One thread may write; any may read."""

    def __init__(self, descriptor: int, number: int) -> None:
        self._descriptor = descriptor
        self._bytes = mmap.mmap(descriptor, 0)
        # These views write a number in a single store, so that no reader sees a half-written value.
        self._integers = memoryview(self._bytes).cast("q")
        self._floats = memoryview(self._bytes).cast("d")
        self._ledgers = range(0, len(self._bytes) - _COMMON_BYTES, _LEDGER_BYTES)
        self.table = memoryview(self._bytes)[-TABLE_BYTES:]
        self._own = self._ledgers[number]
        self._records = self._records_of(self._own)
        self._integers[self._own // _WORD_BYTES + _PROCESS_ID] = os.getpid()
        self.note_connections(0)
        self._cpu_seconds = 0.0

    @property
    def process_ids(self) -> list[int]:
        return [self._integers[ledger // _WORD_BYTES + _PROCESS_ID] for ledger in self._ledgers]

    def note_connections(self, count: int) -> None:
        self._integers[self._own // _WORD_BYTES + _CONNECTIONS] = count

    def has_fewest_connections(self, count: int) -> bool:
        self.note_connections(count)
        return all(count <= self._integers[ledger // _WORD_BYTES + _CONNECTIONS] for ledger in self._ledgers)

    def holders(self, pool: Pool) -> memoryview:
        start = self._ledgers.stop + pool * HOLDERS_BYTES
        return memoryview(self._bytes)[start : start + HOLDERS_BYTES]

    def try_lock(self, pool: Pool, slot: int) -> bool:
        """Lock a slot unless another process holds it. The caller must track the slots that its own process holds."""
        try:
            fcntl.lockf(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, slot * len(Pool) + pool)
        except (BlockingIOError, PermissionError):
            return False
        return True

    def unlock(self, pool: Pool, slot: int) -> None:
        fcntl.lockf(self._descriptor, fcntl.LOCK_UN, 1, slot * len(Pool) + pool)

    def add(self, key: Key, amount: float) -> None:
        record = self._records.get(key) or self._new_record(key)
        self._floats[record // _WORD_BYTES] += amount

    def note_cpu_time(self) -> None:
        """Put this process's time so far in the ledger, where it outlives the process."""
        now = time.process_time()
        self.add(CPU_SECONDS, now - self._cpu_seconds)
        self._cpu_seconds = now

    def totals(self) -> dict[Key, float]:
        """Return the sums over all processes, living and dead."""
        sums: dict[Key, float] = defaultdict(float)
        for ledger in self._ledgers:
            for key, record in self._records_of(ledger).items():
                sums[key] += self._floats[record // _WORD_BYTES]
        return sums

    def _records_of(self, ledger: int) -> dict[Key, int]:
        first = ledger + _HEADER_BYTES
        count = self._integers[ledger // _WORD_BYTES + _RECORD_COUNT]
        records = range(first, first + count * _RECORD_BYTES, _RECORD_BYTES)
        return {tuple(orjson.loads(self._bytes[at + _WORD_BYTES : at + _RECORD_BYTES])): at for at in records}

    def _new_record(self, key: Key) -> int:
        record = self._own + _HEADER_BYTES + len(self._records) * _RECORD_BYTES
        if record >= self._own + _LEDGER_BYTES:
            raise OverflowError(f"The ledger has no room for {key}. A label of a metric has too many values.")
        self._bytes[record + _WORD_BYTES : record + _RECORD_BYTES] = orjson.dumps(key).ljust(
            _RECORD_BYTES - _WORD_BYTES
        )
        self._records[key] = record
        # Update the count last, so that readers never see an incomplete record.
        self._integers[self._own // _WORD_BYTES + _RECORD_COUNT] = len(self._records)
        return record
