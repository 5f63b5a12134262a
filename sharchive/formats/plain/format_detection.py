"""Detect a table's format from its first line of constants. Their number and order differ between formats.

GM radius [URL]           Tudat
radius, degree            SHTOOLS, magnetic
degree GM radius          CHarm
GM radius degree order    Goddard
radius, GM, omega, degree SHTOOLS, gravity

A table with any other first line is treated as headerless.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from sharchive.formats.reading.product import Score
from sharchive.formats.text.decoding import exact_number, sample_lines
from sharchive.formats.text.lines import is_index, is_row
from sharchive.validation.physics import plausible_density

_TITLE_LINES = 6
_MOST_COLUMNS = 6
_REMARK = re.compile(r"[#%!]|https?:|ftp:|www\.", re.IGNORECASE)
# A single epoch of the IGRF opens with `degree radius_km epoch`, which would make a body of plausible density.
_YEARS = (1500, 2200)
# No body spins as fast as this, in rad/s.
_FASTEST_SPIN = 1


class Dialect(Enum):
    TUDAT = auto()
    GODDARD = auto()
    CHARM = auto()
    SHTOOLS = auto()


@dataclass(frozen=True, slots=True)
class Opening:
    """A file's first line of numbers, and the fields of some rows after it. A table may open with a row."""

    constants: list[str]
    rows: list[list[str]]
    dialect: Dialect | None = None

    @property
    def is_dov(self) -> bool:
        """Detect rows `n m value [sigma]` by their negative orders. A single one in a long table is just damage."""
        negative = sum(row[1].startswith("-") for row in self.rows)
        return 4 * negative >= len(self.rows) > 0 and all(len(row) <= 4 for row in self.rows[:3])


def numbers_of(fields: list[str]) -> list[str]:
    """Return a line's fields up to any URL or comment if all are numbers, and otherwise an empty list."""
    end = next((at for at, field in enumerate(fields) if _REMARK.match(field)), len(fields))
    return [] if None in map(exact_number, fields[:end]) else fields[:end]


def _is_count(field: str) -> bool:
    return field.isdigit() and is_index(field)


def _is_any_row(fields: list[str]) -> bool:
    """Rows of a dov file count too."""
    if not 3 <= len(fields) <= _MOST_COLUMNS:
        return False
    return is_row([fields[0], fields[1].removeprefix("-"), fields[2], "0"])


def _may_be_gravity(rows: list[list[str]]) -> bool:
    values = sorted(abs(float(exact_number(row[2]) or 0)) for row in rows if exact_number(row[0]))
    return not values or values[3 * len(values) // 4] <= 1


def _are_gm_and_radius(gm: float, radius: float) -> bool:
    """Only a body of a few kilometres has a GM below its radius, in SI units."""
    return gm > radius or plausible_density(radius, gm)


def _of_two(first: float, second: float, fields: list[str], is_gravity: bool) -> Dialect | None:
    if _is_count(fields[1]) and not (is_gravity and plausible_density(second, first)):
        return None if _is_count(fields[0]) else Dialect.SHTOOLS
    return Dialect.TUDAT if is_gravity and _are_gm_and_radius(first, second) else None


def _dialect(fields: list[str], rows: list[list[str]]) -> Dialect | None:
    numbers = [float(exact_number(field) or 0) for field in fields]
    is_gravity = _may_be_gravity(rows)
    if len(fields) < 2 or not all(1e-30 < number < 1e30 for number in numbers[:2]):
        return None
    if len(fields) == 2:
        return _of_two(numbers[0], numbers[1], fields, is_gravity)
    if len(fields) == 3 and _is_count(fields[0]) and is_gravity:
        is_dated = _YEARS[0] < numbers[2] < _YEARS[1]
        is_body = 1 < numbers[2] < 1e30 and not _is_count(fields[1]) and _are_gm_and_radius(*numbers[1:])
        return Dialect.CHARM if is_body and not is_dated else None
    if len(fields) != 4 or not _is_count(fields[3]):
        return None
    if _is_count(fields[2]) and numbers[2]:
        return Dialect.GODDARD if is_gravity and _are_gm_and_radius(*numbers[:2]) else None
    return Dialect.SHTOOLS if abs(numbers[2]) < _FASTEST_SPIN else None


@lru_cache(maxsize=1)
def opening_of(head: bytes) -> Opening | None:
    """Return the start of the table, or None. Cached, because several readers ask about the same bytes in turn."""
    lines = sample_lines(head)
    at = next((at for at, fields in enumerate(lines[:_TITLE_LINES]) if numbers_of(fields)), None)
    if at is None:
        return None
    first, rest = numbers_of(lines[at]), lines[at + 1 :]
    rows = [fields for fields in rest if _is_any_row(fields)]
    if not rows or 2 * len(rows) < len(rest):
        return None
    # A radius of 246 m and a GM of 1 look like indices only if the rows write theirs as reals too.
    if _is_any_row(first) and first[0].isdigit() == rows[0][0].isdigit():
        return Opening([], [first, *rows]) if _is_any_row(rest[0]) else None
    return Opening(first, rows, _dialect(first, rows))


def recogniser(dialect: Dialect) -> Callable[[bytes], Score]:
    def recognises(head: bytes) -> Score:
        opening = opening_of(head)
        return Score.RECORDS if opening and opening.dialect == dialect else Score.NONE

    return recognises
