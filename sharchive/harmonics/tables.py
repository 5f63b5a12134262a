"""Columns of numbers, ordered so that a range of degrees is a range of rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

BAND_ROWS = 65_536


@dataclass(frozen=True, eq=False)
class Table:
    """Equally long columns, in ascending order of the first. An optional column may be None."""

    def columns(self) -> dict[str, NDArray[Any]]:
        """Return the columns that are present, by name."""
        found = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: column for name, column in found if column is not None}

    @property
    def key(self) -> Integers:
        """The first column, by which the rows are sorted."""
        return getattr(self, fields(self)[0].name)

    def __len__(self) -> int:
        return len(self.key)

    def with_columns(self, columns: dict[str, NDArray[Any]]) -> Self:
        """Return the table with these columns in place of its own."""
        return replace(self, **columns)

    def take(self, rows: slice | Integers | Mask) -> Self:
        """Return the rows that a slice, indices or a mask picks."""
        return replace(self, **{name: column[rows] for name, column in self.columns().items()})

    def between(self, first: int, last: int) -> Self:
        """Return the rows whose key is `first` to `last`, both included."""
        start, stop = np.searchsorted(self.key, np.array([first, last + 1], dtype=self.key.dtype))
        return self.take(slice(start, stop))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Return the rows of one or more tables with the same columns, one after another."""
        if len(parts) == 1:
            return parts[0]
        joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in parts[0].columns()}
        return replace(parts[0], **joined)


T = TypeVar("T", bound=Table)
T_co = TypeVar("T_co", bound=Table, covariant=True)


class Rows(Protocol[T_co]):
    """A table that may be in memory, stored in a blob, or computed by a transform."""

    def between(self, first: int, last: int) -> T_co:
        """Return the rows of the degrees `first` to `last`, both included."""
        ...


@dataclass(frozen=True)
class LazyRows(Generic[T]):
    """Rows that are computed on demand, for each range of degrees requested."""

    read: Callable[[int, int], T]

    def between(self, first: int, last: int) -> T:
        """Compute the rows of the degrees `first` to `last`, both included."""
        return self.read(first, last)


@dataclass(frozen=True, eq=False)
class Harmonics(Table):
    """Rows that each hold a pair of values for one degree and order."""

    degree: Integers
    order: Integers
    c: Floats
    s: Floats
    sigma_c: Floats | None
    sigma_s: Floats | None

    @property
    def position(self) -> Integers:
        """The row that each pair would have in a complete table: n (n+1) / 2 + m."""
        return triangle_position(self.degree, self.order)

    def values(self) -> dict[str, NDArray[Any]]:
        """Return the columns that scale with the field, by name: C, S and any sigmas."""
        return {name: column for name, column in self.columns().items() if name in ("c", "s", "sigma_c", "sigma_s")}

    def sigmas(self) -> dict[str, NDArray[Any]]:
        """Return the columns `sigma_c` and `sigma_s` by name, or none."""
        return {name: column for name, column in self.values().items() if name.startswith("sigma")}

    def scaled(self, factor: Floats | float) -> Self:
        """Multiply values and sigmas by a scalar, or by one factor per row."""
        return replace(self, **{name: column * factor for name, column in self.values().items()})


@dataclass(frozen=True, eq=False)
class Coefficients(Harmonics):
    """Real harmonics without the Condon-Shortley phase: one row for each pair that the product holds."""

    @classmethod
    def zeros(cls, degree: Integers, order: Integers, sigmas: bool = False) -> "Coefficients":
        """Return rows of zeros for these pairs, with columns of sigmas if asked."""
        c, s, sigma_c, sigma_s = np.zeros((4, len(degree)))
        indices = degree.astype(np.int32), order.astype(np.int32)
        return cls(*indices, c, s, sigma_c if sigmas else None, sigma_s if sigmas else None)

    def including(self, degree: Integers, order: Integers) -> "Coefficients":
        """Return these rows, with a row of zeros for each of the given pairs that is absent."""
        wanted, first = np.unique(triangle_position(degree, order), return_index=True)
        absent = first[~np.isin(wanted, self.position)]
        if not len(absent):
            return self
        both = self.join([self, self.zeros(degree[absent], order[absent], self.sigma_c is not None)])
        return both.take(np.argsort(both.position, kind="stable"))

    def filled(self, first: int, last: int, max_order: int) -> "Coefficients":
        """Return every pair of the degrees `first` to `last`, absent ones as zeros."""
        counts = np.minimum(np.arange(first, last + 1), max_order) + 1
        if counts.sum() == np.count_nonzero(self.degree >= first):
            return self
        degree = np.repeat(np.arange(first, last + 1), counts)
        return self.including(degree, np.arange(len(degree)) - np.repeat(np.cumsum(counts) - counts, counts))


class Term(IntEnum):
    """How a variation depends on time. The numbers are stored, so they never change."""

    OFFSET = 0
    TREND = 1
    COSINE = 2
    SINE = 3
    # Added before its epoch, and not from then on.
    STEP = 4


@dataclass(frozen=True, eq=False)
class Variations(Harmonics):
    """Terms that are added to the coefficients at an epoch. Times are calendar-fraction years.

    A term counts time from `epoch` (NaN if the product gives none). If `end` is finite, the term
    holds only for epoch <= t < end.
    """

    term: Integers
    epoch: Floats
    end: Floats
    period: Floats

    @property
    def is_periodic(self) -> Mask:
        """Which terms are a cosine or a sine."""
        return (self.term == Term.COSINE) | (self.term == Term.SINE)


@dataclass(frozen=True, eq=False)
class TideTerms(Harmonics):
    """Tide constituents. Where `polar` is 1, `c` and `s` hold an amplitude (cm) and a phase (degrees)."""

    doodson: Integers
    direction: Integers
    source: Integers
    polar: Integers


def triangle_position(degree: Integers, order: Integers) -> Integers:
    """Return the row that each pair would have in a complete table."""
    wide = degree.astype(np.int64)
    return (wide * (wide + 1) >> 1) + order


def degree_bands(first: int, last: int) -> Iterator[tuple[int, int]]:
    """Split a range of degrees into consecutive ranges of about BAND_ROWS rows."""
    while first <= last:
        stop = min(last, max(first, int((first * first + 2 * BAND_ROWS) ** 0.5) - 1))
        yield first, stop
        first = stop + 1
