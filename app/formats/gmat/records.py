"""Turn RECOEF records into plain rows. Their fields touch: the order from 100, and a negative S."""

import numpy as np

from app.formats.text.block import Block
from app.formats.text.fields import PADDING_BYTES, key_of
from app.formats.text.splitting import BLANK, Bytes
from app.harmonics.tables import Integers, Mask

_KEY = "RECOEF"
# Where the order and S begin, counted from the key's first letter.
_ORDER_AT, _SINE_AT = 11, 38


def _are_digits(data: Bytes, places: Integers) -> Mask:
    return data.take(places, mode="clip") - np.uint8(ord("0")) < 10


def _before_order(data: Bytes, starts: Integers) -> Integers:
    places = starts + _ORDER_AT
    touches = np.logical_and.reduce([_are_digits(data, places + at) for at in range(-1, 3)])
    touches &= ~_are_digits(data, places + 3)
    return places[touches | (data.take(places, mode="clip") == BLANK)]


def _before_sine(data: Bytes, starts: Integers) -> Integers:
    places = starts + _SINE_AT
    first, second, third = (data.take(places + at, mode="clip") for at in range(3))
    touches = (first == ord("-")) & _are_digits(data, places - 1) & ((second == ord(".")) | (third == ord(".")))
    return places[touches | (first == BLANK)]


def to_plain_rows(block: Block) -> None:
    """Fields that do not touch get a blank too, so that the columns stay in line and a lost character shows."""
    keys = block.keys()
    records = np.flatnonzero(keys == key_of(_KEY))
    starts, ends = block.starts(records, 0), block.breaks[records + 1]
    data = block.bytes[:-PADDING_BYTES].copy()
    for at in range(len(_KEY)):
        data[starts + at] = BLANK
    data[block.starts(np.flatnonzero(keys == key_of("C")), 0)] = ord("#")
    orders = _before_order(data, starts[starts + _ORDER_AT < ends])
    sines = _before_sine(data, starts[starts + _SINE_AT < ends])
    block.replace(np.insert(data, np.sort(np.concatenate([orders, sines]), kind="stable"), BLANK)[1:].tobytes())
