"""Split lines of text into fields, and convert columns of fields to numbers exactly, with pyarrow."""

import re
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

from sharchive.formats.text.decoding import RUN_TOGETHER, exact_number, to_text
from sharchive.formats.text.splitting import LF, FreeFields, split_fixed, split_freely
from sharchive.harmonics.tables import Floats, Integers, Mask

_EXPONENT_LETTERS = bytes.maketrans(b"DdQq", b"EeEe")
# Lets a field's first eight bytes be read as one word.
PADDING_BYTES = 8


def framed(text: bytes) -> bytes:
    """Put whole lines between a line feed and padding."""
    return b"".join((b"\n", text, b"\n" * (not text.endswith(b"\n")), b" " * PADDING_BYTES))


def pooled(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Return an empty array from Arrow's pool, which reuses freed pages. New pages take a sixth of the read time."""
    return np.frombuffer(pa.allocate_buffer(size * np.dtype(dtype).itemsize), dtype)


class SplitText:
    """Text split into fields, with the same results for fixed and free columns. `lines` are ascending, from 0."""

    def __init__(self, raw: bytes) -> None:
        """`raw` has the layout that `framed` returns, but its padding may be any bytes."""
        self._split(raw)

    def _split(self, raw: bytes) -> None:
        self.raw, self.bytes = raw, np.frombuffer(raw, np.uint8)
        for stale in ("free", "_translated"):
            self.__dict__.pop(stale, None)
        self.fixed = split_fixed(self.bytes[:-PADDING_BYTES], self.raw.find(LF, 1))
        self.breaks, self.counts = (self.fixed or self.free).breaks, (self.fixed or self.free).counts

    @cached_property
    def free(self) -> FreeFields:
        return split_freely(self.bytes[:-PADDING_BYTES])

    def __len__(self) -> int:
        return len(self.counts)

    def rewrite(self, pattern: re.Pattern[bytes], replacement: bytes) -> None:
        """Change the text within its lines, and split it again."""
        text, changes = pattern.subn(replacement, self.raw[1:-PADDING_BYTES])
        if changes:
            self._split(framed(text))

    def separate_signs(self) -> None:
        """Separate numbers that fill their Fortran fields, as in `1.0E-05-2.0E-06+3.0E-12`."""
        # In fixed columns, fields that touch in one line touch in all.
        data = self.bytes[: self.breaks[1]] if self.fixed else self.bytes
        is_sign = (data[1:] == ord("-")) | (data[1:] == ord("+"))
        if (is_sign & (data[:-1] >= ord("0")) & (data[:-1] <= ord("9"))).any():
            self.rewrite(RUN_TOGETHER, b" ")

    def _of(self, column: Integers, lines: Integers) -> Integers:
        return column[: len(self)] if len(lines) == len(self) else column[lines]

    def _free_edges(self, lines: Integers, edge: int) -> Integers:
        """If all lines have the same number of fields, their edges are evenly spaced and a view avoids a copy."""
        step = 2 * self.free.common_count
        if len(lines) == len(self) and 0 <= edge < step:
            return self.free.edges[edge::step]
        return self.free.edges.take(2 * self._of(self.free.first, lines) + edge, mode="clip")

    def starts(self, lines: Integers, field: int) -> Integers:
        """Return the offset of a field of each line; any offset for a line that has no such field."""
        if not self.fixed:
            return self._free_edges(lines, 2 * field)
        field = min(field, len(self.fixed.spans) - 1)
        starts, indent = self._of(self.breaks, lines) + (self.fixed.spans[field][0] + 1), self.fixed.indents[field]
        return starts if indent is None else starts + self._of(indent, lines)

    def ends(self, lines: Integers, field: int) -> Integers:
        if not self.fixed:
            return self._free_edges(lines, 2 * field + 1)
        return self._of(self.breaks, lines) + (self.fixed.spans[field][1] + 1)

    def text(self, start: int, stop: int) -> str:
        return to_text(self.raw[start:stop])

    def line_text(self, line: int) -> str:
        return self.text(self.breaks[line] + 1, self.breaks[line + 1]).rstrip()

    def texts(self, lines: Integers, field: int) -> list[str]:
        spans = zip(self.starts(lines, field).tolist(), self.ends(lines, field).tolist(), strict=True)
        return [self.text(start, end) for start, end in spans]

    def bytes_at(self, lines: Integers, column: int) -> Integers:
        """Return a byte of each line. Columns count from 0; -1 is the last before the line feed."""
        if self.fixed and self.fixed.constant[at := (column - (column < 0)) % len(self.fixed.constant)]:
            return np.full(len(lines), self.fixed.lines[0, at])
        return self.bytes.take(self.breaks[lines + 1] + column if column < 0 else self.breaks[lines] + column + 1)

    def strays(self, lines: Integers, column: int, allowed: bytes) -> Mask | None:
        """Return a mask of the lines whose byte in `column` is not in `allowed`, or None if there are none.

        With fixed columns, the column's least and greatest byte usually answer this without reading the lines.
        """
        if self.fixed and bytes(range(self.fixed.extremes[0][column], self.fixed.extremes[1][column] + 1)) in allowed:
            return None
        copy = self.fixed.copies.get(column) if self.fixed and len(lines) == len(self) else None
        found = self.bytes_at(lines, column).astype(np.uint8) if copy is None else copy
        return ~np.isin(found, list(allowed)) if found.tobytes().translate(None, allowed) else None

    def leading_bytes(self, lines: Integers, field: int = 0, offset: int = 0) -> Integers:
        """Return a byte of each line's field, or 0 where the line has no such field."""
        if self.fixed and field >= len(self.fixed.spans):
            return np.zeros(len(lines), np.uint8)
        if self.fixed and self.fixed.indents[field] is None:
            return self.bytes_at(lines, self.fixed.spans[field][0] + offset)
        return self.bytes[offset:].take(self.starts(lines, field)) * (self._of(self.counts, lines) > field)

    def is_numeric(self, lines: Integers, field: int = 0) -> Mask:
        """Return a mask of the lines whose field begins like a number."""
        leading = self.leading_bytes(lines, field)
        return (leading >= ord("+")) & (leading <= ord("9")) & (leading != ord("/"))

    def _is_constant(self, field: int) -> bool:
        return self.fixed is not None and all(self.fixed.constant[slice(*self.fixed.spans[field])])

    def keys(self) -> Integers:
        """Return each line's first field in a form that compares with `key_of`, whatever its letter case."""
        if self._is_constant(0):
            return np.full(len(self), key_of(self.texts(np.array([0]), 0)[0]))
        keys, filled = np.zeros(len(self), np.uint64), np.flatnonzero(self.counts)
        starts = self.starts(filled, 0)
        words = np.ndarray((len(self.raw) - 7,), "<u8", self.raw, strides=(1,))[starts]
        unused_bits = (64 - 8 * np.minimum(self.ends(filled, 0) - starts, 8)).astype(np.uint64)
        keys[filled] = (words | np.uint64(0x2020202020202020)) << unused_bits >> unused_bits
        return keys

    def column(self, lines: Integers, field: int) -> Floats:
        """Return a field of each line as a number, or NaN where it is not one."""
        if self.fixed and (whole := self.fixed.small_integers(field)) is not None:
            return self._of(whole, lines).astype(np.float64)
        used = lines[:1] if self._is_constant(field) else lines
        edges = np.empty(2 * len(used), np.int32)
        edges[0::2], edges[1::2] = self.starts(used, field), self.ends(used, field)
        return self._convert(edges) if used is lines else np.repeat(self._convert(edges), len(lines))

    def every_field(self, lines: Integers) -> Floats:
        chosen = np.zeros(len(self), dtype=bool)
        chosen[lines] = True
        return self._convert(self.free.edges.reshape(-1, 2)[np.repeat(chosen, self.counts)].ravel().astype(np.int32))

    @cached_property
    def _translated(self) -> bytes:
        return self.raw.translate(_EXPONENT_LETTERS)

    def _convert(self, edges: Integers) -> Floats:
        if not len(edges):
            return np.empty(0)
        # The edges are the offsets of an Arrow array in which every second string, a gap, is null: nothing is copied.
        buffers = [pa.py_buffer(b"\x55" * (len(edges) // 8 + 1)), pa.py_buffer(edges)]
        fortran = "_translated" in self.__dict__ or b"D" in self.raw[edges[0] : edges[1]].upper()
        for translated in (True,) if fortran else (False, True):
            data = pa.py_buffer(self._translated if translated else self.raw)
            try:
                result = pc.cast(pa.Array.from_buffers(pa.string(), len(edges) - 1, [*buffers, data]), pa.float64())
            except pa.ArrowInvalid:
                continue
            return np.frombuffer(result.buffers()[1], np.float64, len(edges) - 1)[::2]
        parsed = (exact_number(self.raw[start:end].decode("latin-1")) for start, end in edges.reshape(-1, 2).tolist())
        return np.array([np.nan if number is None else float(number) for number in parsed])


def key_of(word: str) -> np.uint64:
    return np.uint64(int.from_bytes(bytes(byte | 0x20 for byte in word.encode()[:8]), "little"))
