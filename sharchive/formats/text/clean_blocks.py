"""Read a file that has no fault in blocks, on several threads. Any doubt leaves the whole file to a careful reader."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sharchive.formats.source import Source
from sharchive.formats.text.fields import pooled

T = TypeVar("T")
BLOCK_BYTES = 1 << 22
_LONGEST_ROW = 1000
_LINE_START = re.compile(rb"(?<=\n)")


class Doubt(Exception):
    """The careful reader must say what the file holds."""


def _spans(source: Source, start: int, boundary: re.Pattern[bytes]) -> Iterator[tuple[int, int]]:
    while (near := start + BLOCK_BYTES) + _LONGEST_ROW < source.size:
        found = boundary.search(source.read(near, _LONGEST_ROW))
        if not found:
            raise Doubt
        yield start, near + found.start()
        start = near + found.end()
    yield start, source.size


def on_threads(work: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        return list(pool.map(work, items))


def parse_blocks(source: Source, start: int, boundary: re.Pattern[bytes], parse: Callable[[bytes, bool], T]) -> list[T]:
    """Give `parse` each block, and whether it is the last. What `boundary` matches between two is in neither."""

    def work(span: tuple[int, int]) -> T:
        try:
            return parse(source.read(span[0], span[1] - span[0]), span[1] == source.size)
        except pa.ArrowInvalid as error:
            raise Doubt from error

    spans = list(_spans(source, start, boundary))
    return on_threads(work, spans) if len(spans) > 1 else [work(spans[0])]


def finite_values(array: Any) -> NDArray[Any]:
    """View the memory of an Arrow array of doubles or of 32-bit integers, without importing pandas."""
    dtype = np.float64 if array.type == pa.float64() else np.int32
    values = np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]
    if array.null_count or not np.isfinite(values).all():
        raise Doubt
    return values


def joined(pieces: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate(pieces, out=pooled(sum(map(len, pieces)), pieces[0].dtype))


def _rows(block: bytes, _: bool, types: Sequence[str], delimiter: str, barred: bytes) -> list[NDArray[Any]]:
    import pyarrow.csv

    # Arrow would pass over a byte-order mark at the block's start, and take 0x10 for an integer.
    if not block.endswith(b"\n") or not block[:1].isascii() or any(byte in block for byte in b"xX" + barred):
        raise Doubt
    names = [str(at) for at in range(len(types))]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(block),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
        pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char=False, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=dict(zip(names, types, strict=True)), null_values=[]),
    )
    if table.column(0).num_chunks != 1:
        raise Doubt
    return [finite_values(column.chunk(0)) for column in table.columns]


def clean_columns(
    source: Source, start: int, types: Sequence[str], delimiter: str = ",", barred: bytes = b""
) -> list[NDArray[Any]] | None:
    """Return None unless each line has a finite number of each type, a line end, and none of the `barred` bytes."""
    try:
        blocks = parse_blocks(
            source, start, _LINE_START, partial(_rows, types=types, delimiter=delimiter, barred=barred)
        )
    except Doubt:
        return None
    return on_threads(joined, list(zip(*blocks, strict=True))) if len(blocks) > 1 else [*map(np.copy, blocks[0])]
