"""Write columns of numbers as fixed-width text, digit for digit as `%.16E` would, without a loop over rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sharchive.harmonics.tables import Floats, Integers

Characters = NDArray[np.uint8]
# Small enough for the temporaries to stay in the processor's cache.
CHUNK_ROWS = 8192
_SPLITTER = 2.0**27 + 1
_LOWEST, _HIGHEST = -99, 99


@dataclass(frozen=True, slots=True)
class Real:
    """A column of `d.dddE+dd` in `width` characters. `overflow` says how a three-digit exponent is fitted in."""

    values: Floats
    width: int = 24
    digits: int = 17
    overflow: Literal["fortran", "integer", "rounded", "spaced"] = "fortran"


@dataclass(frozen=True, slots=True)
class Whole:
    values: Integers
    width: int


def _words(texts: Sequence[str]) -> NDArray[np.uint32]:
    return np.frombuffer("".join(texts).encode(), np.uint32)


@lru_cache(maxsize=1)
def _tables() -> tuple[NDArray[np.uint32], ...]:
    return (
        _words([f" {sign}{digit}." for sign in " -" for digit in range(10)]),
        _words([f"{number:04d}" for number in range(10_000)]),
        _words([f"E{exponent:+03d}" for exponent in range(_LOWEST, _HIGHEST + 1)]),
    )


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Split into two parts of 26 bits, whose products are exact (Dekker 1971)."""
    scaled = values * _SPLITTER
    upper = scaled - (scaled - values)
    return upper, values - upper


@lru_cache
def _powers(digits: int) -> tuple[Floats, ...]:
    """Return 10^(digits - 1 - exponent) for each exponent: the nearest double, its halves, and its rounding error."""
    exact = [Fraction(10) ** (digits - 1 - exponent) for exponent in range(_LOWEST, _HIGHEST + 1)]
    nearest = np.array([float(power) for power in exact])
    return nearest, *_halves(nearest), np.array([float(power - Fraction(float(power))) for power in exact])


def _render_real(column: Real, values: Floats, out: Characters) -> None:
    heads, quads, tails = _tables()
    size = np.abs(values)
    ordinary = (size > 1e-99) & (size < 9e99)
    size = np.where(ordinary, size, 2.0)
    slot = np.floor(np.log10(size)).astype(np.intp) - _LOWEST
    power, power_upper, power_lower, power_rest = (table.take(slot) for table in _powers(column.digits))
    upper, lower = _halves(size)
    product = size * power
    rest = ((upper * power_upper - product) + upper * power_lower + lower * power_upper) + lower * power_lower
    whole = np.floor(product)
    rest += (product - whole) + size * power_rest
    carry = np.rint(rest)
    mantissa = whole.astype(np.int64) + carry.astype(np.int64)
    rest -= carry
    # Ties, and values so near a power of ten that the logarithm may be off, are left to Python.
    lowest = 10 ** (column.digits - 1)
    doubtful = (np.abs(rest) > 0.499999) | (mantissa <= lowest) | (mantissa >= 10 * lowest) | ~ordinary
    doubtful &= values != 0
    mantissa *= (ordinary & ~doubtful) * 10 ** (17 - column.digits)

    words = np.empty((len(values), 6), np.uint32)
    top = mantissa // 10**8
    lead = top // 10**8
    words[:, 0] = heads.take(lead + 10 * np.signbit(values))
    for at, eight in ((1, top - lead * 10**8), (3, mantissa - top * 10**8)):
        four = eight // 10_000
        words[:, at], words[:, at + 1] = quads.take(four), quads.take(eight - four * 10_000)
    words[:, 5] = tails.take(slot)
    text, used = words.view(np.uint8), column.digits + 6
    if column.digits == 17:
        out[:, -used:] = text[:, 1:]
    else:
        out[:, -used:-4], out[:, -4:] = text[:, 1 : used - 3], text[:, 20:]
    for row in np.flatnonzero(doubtful):
        out[row] = np.frombuffer(_one_real(column, float(values[row])).encode(), np.uint8)


def has_long_exponent(values: Floats) -> bool:
    size = np.abs(values[values != 0])
    return bool(((size < 10.0**_LOWEST) | (size >= 10.0 ** (_HIGHEST + 1))).any())


def _one_real(column: Real, value: float) -> str:
    text = f"{value: .{column.digits - 1}E}"
    if len(text) > column.width:
        mantissa, exponent = text.split("E")
        if column.overflow == "integer":
            text = f"{mantissa.replace('.', '')}E{int(exponent) - column.digits + 1}"
        elif column.overflow == "rounded":
            # A positive number can use the column of its sign for a digit.
            text = f"{value:.{column.digits - 1 - (value < 0)}E}"
        elif column.overflow == "spaced":
            # Keep the sign's column, since it separates the number from the previous one.
            text = f"{value: .{column.digits - 2}E}"
        else:
            text = mantissa + exponent
    return text.rjust(column.width)


@lru_cache
def _whole_numbers(width: int, count: int) -> Characters:
    return np.frombuffer("".join(f"{number:{width}d}" for number in range(count)).encode(), np.uint8).reshape(-1, width)


def render_rows(*parts: bytes | Real | Whole | NDArray[Any]) -> Iterator[bytes]:
    """Yield rows made of constant bytes, numbers, and arrays of equally long byte strings."""
    columns = [part if isinstance(part, np.ndarray) else part.values for part in parts if not isinstance(part, bytes)]
    widths = [
        len(part) if isinstance(part, bytes) else part.itemsize if isinstance(part, np.ndarray) else part.width
        for part in parts
    ]
    blank = b"".join(part if isinstance(part, bytes) else b" " * w for part, w in zip(parts, widths, strict=True))
    total = len(columns[0])
    buffer = np.tile(np.frombuffer(blank, np.uint8), (min(total, CHUNK_ROWS), 1))
    for start in range(0, total, CHUNK_ROWS):
        rows, text, left = slice(start, start + CHUNK_ROWS), buffer[: total - start], 0
        for part, width in zip(parts, widths, strict=True):
            out = text[:, left : left + width]
            if isinstance(part, Real):
                out[:, : width - part.digits - 6] = ord(" ")
                _render_real(part, part.values[rows], out)
            elif isinstance(part, Whole):
                count = min(10**width, 1 << max(10, int(part.values[rows].max()).bit_length()))
                out[:] = _whole_numbers(width, count).take(part.values[rows], axis=0)
            elif isinstance(part, np.ndarray):
                out[:] = np.ascontiguousarray(part[rows]).view(np.uint8).reshape(-1, width)
            left += width
        yield text.tobytes()


def shifted_text(value: float, power_of_ten: int = 0) -> str:
    """Write `value` times a power of ten in 17 digits, by moving the point, so that moving it back is exact."""
    mantissa, exponent = f"{Decimal(repr(value)).scaleb(power_of_ten):.16E}".split("E")
    return f"{mantissa}E{int(exponent) if value else 0:+03d}"
