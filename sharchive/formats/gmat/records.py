"""Convert RECOEF records to blank-separated rows. An order from 100, or a negative S, touches the previous field."""

import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sharchive.formats.text.fields import PADDING_BYTES
from sharchive.formats.text.splitting import BLANK, LF, Bytes
from sharchive.harmonics.tables import Integers, Mask

_KEY = b"recoef"
# The bit by which ASCII's letter cases differ.
_LOWER_CASE = 0x20
_INDENT = re.compile(rb"\n[ \t]+")
# Where the order and S begin, counted from the key's first letter.
_ORDER_AT, _SINE_AT = 11, 38


def _spans(data: Bytes, width: int) -> np.ndarray:
    """View the text as overlapping `width`-byte items, one starting at each byte, so NumPy can copy each at once."""
    return sliding_window_view(data, width, writeable=True).view(f"V{width}")[:, 0]


def _around(data: Bytes, offsets: Integers, width: int) -> Bytes:
    """Return `width` bytes around each offset, one column per offset. Row 0 is the byte before the offset."""
    return _spans(data, width)[offsets - 1].view(np.uint8).reshape(-1, width).T.copy()


def _are_digits(values: Bytes) -> Mask:
    return values - np.uint8(ord("0")) < 10


def _order_begins(data: Bytes, offsets: Integers) -> Mask:
    near = _around(data, offsets, 5)
    digits = _are_digits(near)
    return (near[1] == BLANK) | (digits[:4].all(axis=0) & ~digits[4])


def _sine_begins(data: Bytes, offsets: Integers) -> Mask:
    before, first, second, third = _around(data, offsets, 4)
    touches = (first == ord("-")) & _are_digits(before) & ((second == ord(".")) | (third == ord(".")))
    return touches | (first == BLANK)


def _open_gap(data: Bytes, starts: Integers, column: int) -> None:
    """Insert a blank before `column` by shifting the earlier bytes left, into the space of the erased key."""
    spans = _spans(data, column - 1)
    spans[starts] = spans[starts + 1]
    data[starts + column - 1] = BLANK


def to_plain_rows(framed: bytes) -> bytes:
    """Fields that do not touch get a blank too, so that the columns stay aligned and a lost character is detected."""
    data = np.frombuffer(framed, np.uint8).copy()
    breaks = np.flatnonzero(data[:-PADDING_BYTES] == LF)
    starts, ends = breaks[:-1] + 1, breaks[1:]
    if np.isin(data[starts], list(b" \t")).any():
        return to_plain_rows(_INDENT.sub(b"\n", framed[:-PADDING_BYTES]) + b" " * PADDING_BYTES)
    keys = _spans(data, len(_KEY))
    is_record = (keys[starts].view(np.uint8) | _LOWER_CASE).view(keys.dtype) == np.void(_KEY)
    others = starts[~is_record]
    data[others[(data[others] == ord("C")) & (data[others + 1] <= BLANK)]] = ord("#")
    starts, ends = starts[is_record], ends[is_record]
    keys[starts] = np.void(b" " * len(_KEY))
    for column, begins in ((_ORDER_AT, _order_begins), (_SINE_AT, _sine_begins)):
        reaching = starts[starts + column < ends]
        if len(reaching):
            _open_gap(data, reaching[begins(data, reaching + column)], column)
    return data.tobytes()
