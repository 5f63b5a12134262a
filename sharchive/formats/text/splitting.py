"""Find the lines and fields of a text with numpy. Blanks, tabs, commas and control characters separate fields.

Any text can be split by looking at every byte. Most tables have fixed columns, and those are split
far more cheaply from the least and greatest byte of each column. Both ways give the same fields.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharchive.harmonics.tables import Integers

Bytes = NDArray[np.uint8]
LF, CR, BLANK, COMMA = b"\n\r ,"
_FOLD = 64
# A chunk of this size is still in the processor's cache for the second pass over it.
_CACHED_BYTES = 1 << 19
_FIRST_NON_ASCII = 128
_SPREADSHEET_MARKS = b';"'


@dataclass(frozen=True, slots=True)
class FreeFields:
    """`edges` are the offsets of each field's start and end, alternately; `first` is each line's first field."""

    breaks: Integers
    counts: Integers
    edges: Integers
    first: Integers
    controls: Integers
    # How many fields each line has, or 0 if they differ.
    common_count: int


def split_freely(data: Bytes) -> FreeFields:
    """`data` begins and ends with a line feed."""
    separator = data <= BLANK
    separator |= data == COMMA
    edges = np.flatnonzero(separator[1:] != separator[:-1])
    edges += 1
    controls = np.flatnonzero(data < BLANK)
    breaks = controls[data[controls] == LF]
    bounds = np.searchsorted(edges, breaks, side="right") >> 1
    counts = np.diff(bounds)
    common_count = int(counts[0]) if len(counts) and (counts == counts[0]).all() else 0
    return FreeFields(breaks, counts, edges, bounds[:-1], controls, common_count)


@dataclass(frozen=True, slots=True)
class FixedFields:
    """Lines of one length whose fields end in the same columns, with no control character but their line ends."""

    breaks: Integers
    counts: Integers
    lines: Bytes
    # By column: whether all lines have the same byte there.
    constant: list[bool]
    # By column: the least and the greatest byte.
    extremes: tuple[list[int], list[int]]
    # By field: its columns, and the blanks that each line has at its start (None if no line has any).
    spans: list[tuple[int, int]]
    indents: list[Bytes | None]
    # Copies of the columns that vary and may hold blanks or signs. Each copy is a pass over the whole text.
    copies: dict[int, Bytes]
    # Whether the text is ASCII without semicolons and quotes.
    is_plain: bool

    def small_integers(self, field: int) -> Integers | None:
        """Return a field of a few digits, such as a degree, by arithmetic; None for any other field."""
        left, right = self.spans[field]
        if right - left > 5:
            return None
        values = np.zeros(len(self.lines), np.int32)
        for column in range(left, right):
            characters = self.lines[:1, column] if self.constant[column] else self.copies.get(column)
            if characters is None:
                characters = self.lines[:, column].copy()
            if not ((characters - np.uint8(ord("0")) < 10) | (characters == BLANK)).all():
                return None
            values *= 10
            # The low four bits of a digit are its value, and those of a blank are 0.
            values += characters & 15
        return values


def split_fixed(data: Bytes, width: int) -> FixedFields | None:
    """Return None unless all lines are laid out as the first, which has `width` bytes."""
    if width < 2 or (len(data) - 1) % width:
        return None
    lines = data[1:].reshape(-1, width)
    lows, highs = column_extremes(lines)
    constant = [low == high for low, high in zip(lows, highs, strict=True)]
    content = width - 1 - (constant[-2] and lows[-2] == CR)
    if not constant[-1] or min(lows[:content], default=0) < BLANK:
        return None
    spans: list[tuple[int, int]] = []
    indents: list[Bytes | None] = []
    copies: dict[int, Bytes] = {}
    start, indent, blank_before = None, None, None
    for column in range(content + 1):
        if column == content or (constant[column] and lows[column] in (BLANK, COMMA)):
            if blank_before is not None:
                return None
            if start is not None:
                spans.append((start, column))
                indents.append(indent)
            start = indent = None
            continue
        blank = None
        if lows[column] <= COMMA and not constant[column]:
            values = copies[column] = lines[:, column].copy()
            if (values == COMMA).any():
                return None
            blank = values == BLANK if lows[column] == BLANK else None
        if blank is not None:
            # A blank may only lead a field.
            if start is not None and (blank_before is None or (blank > blank_before).any()):
                return None
            indent = blank.view(np.uint8) if indent is None else indent + blank
        start, blank_before = column if start is None else start, blank
    if not spans or max(right - left for left, right in spans) > 255:
        return None
    breaks = np.arange(0, len(data), width, dtype=np.int32)
    is_plain = max(highs) < _FIRST_NON_ASCII and not any(
        column not in copies or (copies[column] == mark).any()
        for column, (low, high) in enumerate(zip(lows, highs, strict=True))
        for mark in _SPREADSHEET_MARKS
        if low <= mark <= high
    )
    counts = np.full(len(lines), len(spans))
    return FixedFields(breaks, counts, lines, constant, (lows, highs), spans, indents, copies, is_plain)


def column_extremes(lines: Bytes) -> tuple[list[int], list[int]]:
    """Return each column's least and greatest byte. Lines are reshaped into long rows, which numpy reduces faster."""
    whole = len(lines) - len(lines) % _FOLD
    folded = lines[:whole].reshape(whole // _FOLD, _FOLD * lines.shape[1])
    step = max(1, _CACHED_BYTES // folded.shape[1])
    lows, highs = [lines[whole:]], [lines[whole:]]
    for start in range(0, len(folded), step):
        part = folded[start : start + step]
        lows.append(part.min(axis=0).reshape(_FOLD, -1))
        highs.append(part.max(axis=0).reshape(_FOLD, -1))
    return np.concatenate(lows).min(axis=0).tolist(), np.concatenate(highs).max(axis=0).tolist()
