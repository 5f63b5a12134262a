"""Read a JSON download as we wrote it: facts, then columns of numbers without blanks. No number becomes an object."""

import re
from typing import Any

import numpy as np
import orjson
import pyarrow as pa

from sharchive.formats.columnar.names import OWN, WAVE
from sharchive.formats.source import Source
from sharchive.formats.text.clean_blocks import Doubt, finite_values, joined, on_threads, parse_blocks
from sharchive.formats.text.decoding import HEAD_BYTES
from sharchive.harmonics.tables import Floats, Mask

_FIRST_COLUMN = b',"degree":['
_NEXT_COLUMN = re.compile(rb'\],"([a-z_]+)":\[')
_END = re.compile(rb"\]\}[ \t\r\n]*")
_BETWEEN_NUMBERS = re.compile(rb"(?<=\d),(?=[-\d])")
_COMMA, _MINUS, _POINT, _ZERO = b",-.0"
_EVERY_OTHER_BIT = b"\x55"
# Numbers, with the name of their column if they begin it.
_Run = tuple[str | None, Floats]


def _is_digit(text: np.ndarray) -> Mask:
    return text - np.uint8(_ZERO) < 10


def _check_grammar(text: np.ndarray, starts: np.ndarray) -> None:
    """Arrow also takes +1, .5, 1. and 01. JSON forbids them, and they are what a lost character leaves."""
    is_negative = text.take(starts, mode="clip") == _MINUS
    digits = starts + is_negative
    first = text.take(digits, mode="clip")
    if not _is_digit(first).all():
        raise Doubt
    zeros = np.flatnonzero(first == _ZERO)
    after = digits[zeros] + 1
    second = text.take(after, mode="clip")
    has_leading_zero = (after < len(text)) & _is_digit(second)
    # As an integer, -0 has no sign.
    may_lose_sign = is_negative[zeros] & (second != _POINT)
    has_bare_point = text[-1] == _POINT or ((text[:-1] == _POINT) > _is_digit(text[1:])).any()
    if has_bare_point or (has_leading_zero | may_lose_sign).any():
        raise Doubt


def _numbers(run: memoryview) -> Floats:
    if not run:
        raise Doubt
    text = np.frombuffer(run, np.uint8)
    commas = np.flatnonzero(text == _COMMA)
    # Each comma is a cell of its own, marked as null, so that the text need not be copied.
    count = 2 * len(commas) + 1
    offsets = np.empty(count + 1, np.int32)
    offsets[0] = 0
    offsets[1:-1:2] = commas
    offsets[2::2] = commas + 1
    offsets[-1] = len(text)
    _check_grammar(text, offsets[::2].astype(np.intp))
    buffers = [pa.py_buffer(part) for part in (_EVERY_OTHER_BIT * (count // 8 + 1), offsets, run)]
    return finite_values(pa.Array.from_buffers(pa.binary(), count, buffers).cast(pa.float64()).drop_null())


def _runs(block: bytes, is_last: bool) -> list[_Run]:
    runs: list[_Run] = []
    name, start, view = None, 0, memoryview(block)
    while (stop := block.find(b"]", start)) >= 0:
        runs.append((name, _numbers(view[start:stop])))
        if is_last and _END.fullmatch(block, stop):
            return runs
        following = _NEXT_COLUMN.match(block, stop)
        if not following or len(runs) > len(OWN):
            raise Doubt
        name, start = following[1].decode(), following.end()
    if is_last:
        raise Doubt
    return [*runs, (name, _numbers(view[start:]))]


def _columns(source: Source, start: int) -> dict[str, Floats]:
    pieces: list[Floats] = []
    columns = {"degree": pieces}
    for runs in parse_blocks(source, start, _BETWEEN_NUMBERS, _runs):
        for name, values in runs:
            if name is not None:
                if name in columns or name not in OWN or name in WAVE:
                    raise Doubt
                pieces = columns[name] = []
            pieces.append(values)
    return dict(zip(columns, on_threads(joined, list(columns.values())), strict=True))


def read_clean_json(source: Source) -> dict[str, Any] | None:
    """Return what a JSON parser would, with arrays for the columns; or None."""
    head, found, _ = source.read(0, HEAD_BYTES).partition(_FIRST_COLUMN)
    if not found or b"NaN" in head:
        return None
    try:
        # If one brace closes the head, the columns are members of the outermost object.
        facts = orjson.loads(head + b"}")
        return facts | _columns(source, len(head) + len(found)) if facts else None
    except (orjson.JSONDecodeError, Doubt):
        return None
