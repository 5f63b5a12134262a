"""A table as a blob, in which a range of degrees is a range of each column.

    "SHAT", format version (uint32), length of the head (uint32)
    head     JSON: {"rows": R, "keys": K, "columns": [[name, numpy type], ...]}
    index    K + 1 int64: the first row whose key (its degree) is 0, 1, ..., K
    columns  one after another, R values each

Everything is little-endian.
"""

import struct
from collections.abc import Iterator
from dataclasses import fields
from typing import Any, Generic

import numpy as np
import orjson

from sharchive.formats.source import Source, StorageError
from sharchive.harmonics.tables import T, Table

FORMAT_VERSION = 1
_PREAMBLE = struct.Struct("<4sII")
MAGIC = b"SHAT"


def encode(table: Table) -> Iterator[bytes | memoryview]:
    columns = {name: np.ascontiguousarray(c, c.dtype.newbyteorder("<")) for name, c in table.columns().items()}
    keys = int(table.key[-1]) + 1 if len(table) else 0
    head = orjson.dumps({"rows": len(table), "keys": keys, "columns": [[n, c.dtype.str] for n, c in columns.items()]})
    yield _PREAMBLE.pack(MAGIC, FORMAT_VERSION, len(head)) + head
    yield np.searchsorted(table.key, np.arange(keys + 1, dtype=table.key.dtype)).astype("<i8").tobytes()
    for column in columns.values():
        yield column.view(np.uint8).data


class StoredRows(Generic[T]):
    def __init__(self, table: type[T], source: Source) -> None:
        start = source.read(0, 1024)
        magic, version, length = _PREAMBLE.unpack_from(start)
        if (magic, version) != (MAGIC, FORMAT_VERSION):
            raise StorageError(f"Blob {source.sha256} is no table of format version {FORMAT_VERSION}.")
        self.table, self.source, self.index_at = table, source, _PREAMBLE.size + length
        head = orjson.loads(start[_PREAMBLE.size : self.index_at])
        self.keys, self.columns = head["keys"], []
        offset = self.index_at + 8 * (self.keys + 1)
        for name, type_code in head["columns"]:
            self.columns.append((name, np.dtype(type_code), offset))
            offset += head["rows"] * np.dtype(type_code).itemsize

    def between(self, first: int, last: int) -> T:
        bounds = [(self.index_at + 8 * min(key, self.keys), 8) for key in (first, max(first, last + 1))]
        start, stop = (int.from_bytes(entry, "little") for entry in self.source.read_ranges(bounds))
        ranges = [(at + start * dtype.itemsize, (stop - start) * dtype.itemsize) for _, dtype, at in self.columns]
        values: dict[str, Any] = dict.fromkeys(field.name for field in fields(self.table))
        for (name, dtype, _), raw in zip(self.columns, self.source.read_ranges(ranges), strict=True):
            values[name] = np.frombuffer(raw, dtype)
        return self.table(**values)
