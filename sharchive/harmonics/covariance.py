"""Symmetric matrices of solution parameters that are never loaded whole."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats, Harmonics, Integers, Mask, Rows, Table, degree_bands, triangle_position

Triangle = Literal["rows", "columns"]
CHUNK_ENTRIES = 1 << 18
# Dividing a variance twice by its square root gives 1 only to within a few ulps.
_ROUNDING = 1e-15

_NAME = re.compile(r"(C|S|CD|SD|[CSAP][OAC][+-]\d{3}\.\d{3})(?:(\d{3})(\d{3})|(\d{4})(\d{4}))", re.ASCII)


def parameter_name(prefix: str, degree: int, order: int) -> str:
    """Return a name such as C002000. From degree 1000, both indices take four digits."""
    width = 3 if degree < 1000 else 4
    return f"{prefix}{degree:0{width}d}{order:0{width}d}"


class Parameters:
    """The names of a matrix's rows. A name that is not a coefficient has an empty prefix and degree -1."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        matches = [_NAME.fullmatch(name) for name in names]
        self.prefix = np.array([match[1] if match else "" for match in matches], dtype=str)
        self.degree = np.array([int(match[2] or match[4]) if match else -1 for match in matches], dtype=np.int32)
        self.order = np.array([int(match[3] or match[5]) if match else -1 for match in matches], dtype=np.int32)
        self.is_harmonic: Mask = self.degree >= 0
        self.is_rate: Mask = np.isin(self.prefix, ["CD", "SD"])

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        """The row of each name, in upper case."""
        return {name.upper(): row for row, name in enumerate(self.names)}

    def find(self, names: Sequence[str]) -> Integers:
        """Return the rows of these names, ignoring case. Raise `Impossible` for the first unknown name."""
        # URL decoding turns the plus sign of a prograde tide parameter into a space.
        rows = [self.index.get(name.upper(), self.index.get(name.upper().replace(" ", "+"), -1)) for name in names]
        if -1 in rows:
            raise Impossible(
                f"The covariance has no parameter {names[rows.index(-1)]!r}. "
                f"Its {len(self)} names run from {self.names[0]} to {self.names[-1]}."
            )
        return np.array(rows, dtype=np.int64)

    def by_degree(self) -> Integers:
        """Return the rows sorted by degree, order and prefix. Those that are not coefficients come first."""
        return np.lexsort([self.prefix, self.order, self.degree])

    def take(self, rows: Integers) -> "Parameters":
        """Return the names of these rows, in this order."""
        return Parameters([self.names[row] for row in rows])

    def match(self, rows: Harmonics, prefix: str) -> tuple[Integers, Integers]:
        """Match the parameters with this prefix to `rows` by degree and order. Return their indices in both."""
        position = triangle_position(self.degree, self.order)
        chosen = np.flatnonzero((self.prefix == prefix) & np.isin(position, rows.position))
        return chosen, np.searchsorted(rows.position, position[chosen])

    def pick(self, rows: Harmonics, prefix: str, values: Floats) -> Floats:
        """Map per-row values to per-parameter values. A parameter without this prefix, or without a row, gets 0."""
        picked = np.zeros(len(self))
        chosen, row_indices = self.match(rows, prefix)
        picked[chosen] = values[row_indices]
        return picked

    def covers(self, rows: Harmonics, prefix: str) -> Mask:
        """Return a mask of the rows for which a parameter has this prefix and the same degree and order."""
        return np.isin(rows.position, triangle_position(self.degree, self.order)[self.prefix == prefix])


class Covariance(ABC):
    """A covariance matrix that gives single entries on request."""

    parameters: Parameters
    # The order in which the upper triangle is cheapest to walk.
    triangle: Triangle = "rows"

    @abstractmethod
    def entries(self, rows: Integers, columns: Integers) -> Floats:
        """Return the entries at these pairs of indices, from either triangle."""

    def diagonal(self, rows: Integers | None = None) -> Floats:
        """Return the variances of these rows, or of all, each in the square of its parameter's unit."""
        rows = np.arange(len(self.parameters)) if rows is None else rows
        return self.entries(rows, rows)

    def block(self, rows: Integers, columns: Integers) -> Floats:
        """Return the rectangle of these rows and columns."""
        flat = self.entries(np.repeat(rows, len(columns)), np.tile(columns, len(rows)))
        return flat.reshape(len(rows), len(columns))

    def lines(self, first: int, stop: int) -> Floats:
        """Return the rows `first:stop` of the stored triangle, with zeros for entries of the other triangle.

        The columns returned are `:stop` if the matrix is stored by columns, and `first:` if it is stored by rows.
        """
        partners = np.arange(stop) if self.triangle == "columns" else np.arange(first, len(self.parameters))
        own = np.arange(first, stop)[:, None]
        is_stored = partners <= own if self.triangle == "columns" else partners >= own
        rows, columns = np.nonzero(is_stored)
        values = np.zeros(is_stored.shape)
        values[is_stored] = self.entries(rows + first, partners[columns])
        return values

    def symmetric_block(self, chosen: Integers) -> Floats:
        """Return `block(chosen, chosen)`, reading each entry once and in the order of storage."""
        distinct, where = np.unique_inverse(chosen)
        matrix = np.empty((len(distinct), len(distinct)))
        for rows, columns in walk_triangle(len(distinct), self.triangle):
            matrix[rows, columns] = matrix[columns, rows] = self.entries(distinct[rows], distinct[columns])
        return matrix if np.array_equal(distinct, chosen) else matrix[np.ix_(where, where)]


def packed_size(size: int) -> int:
    """Return the number of entries in a triangle with its diagonal."""
    return size * (size + 1) // 2


def packed_index(rows: Integers, columns: Integers, size: int, triangle: Triangle) -> Integers:
    """Return the flat index of each entry in an upper triangle that is packed by rows or by columns."""
    low, high = np.minimum(rows, columns).astype(np.int64), np.maximum(rows, columns).astype(np.int64)
    return (high * (high + 1) >> 1) + low if triangle == "columns" else (low * (2 * size - low - 1) >> 1) + high


def walk_triangle(size: int, triangle: Triangle) -> Iterator[tuple[Integers, Integers]]:
    """Yield the row and column indices of an upper triangle in storage order, whole lines at a time."""
    lengths = np.arange(1, size + 1) if triangle == "columns" else np.arange(size, 0, -1)
    ends = np.cumsum(lengths)
    first = 0
    while first < size:
        stop = max(first + 1, int(np.searchsorted(ends, ends[first] - lengths[first] + CHUNK_ENTRIES)))
        counts = lengths[first:stop]
        line = np.repeat(np.arange(first, first + len(counts)), counts)
        along = np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts)
        yield (along, line) if triangle == "columns" else (line, line + along)
        first = stop


def to_correlation(block: Floats, row_variances: Floats, column_variances: Floats) -> Floats:
    """Divide by the sigmas. A parameter without a positive variance has no correlations: NaN."""
    row_sigma, column_sigma = (np.sqrt(np.where(v > 0, v, np.nan)) for v in (row_variances, column_variances))
    with np.errstate(over="ignore"):
        correlation = block / row_sigma[:, None] / column_sigma
    # Snap to exactly 1 or -1, so that rounding does not change a parameter's correlation with itself.
    return np.where(np.abs(np.abs(correlation) - 1) < _ROUNDING, np.sign(correlation), correlation)


@dataclass(frozen=True, eq=False)
class Entries(Table):
    """Entries of a lower triangle, by row and then column."""

    row: Integers
    column: Integers
    value: Floats


class SparseCovariance(Covariance):
    """A sparse matrix. Entries that are not listed are zero."""

    triangle: Triangle = "columns"

    def __init__(self, parameters: Parameters, table: Rows[Entries]) -> None:
        self.parameters = parameters
        self.table = table

    def entries(self, rows: Integers, columns: Integers) -> Floats:
        """Return the entries at these pairs of indices, and 0 where the table has none."""
        values = np.zeros(len(rows))
        high = np.maximum(rows, columns)
        if not len(rows):
            return values
        wanted = triangle_position(high, np.minimum(rows, columns))
        for first, last in degree_bands(int(high.min()), int(high.max())):
            inside = np.flatnonzero((high >= first) & (high <= last))
            if len(inside) and len(given := self.table.between(first, last)):
                positions = triangle_position(given.row, given.column)
                where = np.minimum(np.searchsorted(positions, wanted[inside]), len(given) - 1)
                values[inside] = np.where(positions[where] == wanted[inside], given.value[where], 0.0)
        return values


class CombinedCovariance(Covariance):
    """The covariance of new parameters that are weighted sums of old ones. Each summand is a (rows, weights) pair."""

    def __init__(self, base: Covariance, parameters: Parameters, summands: Sequence[tuple[Integers, Floats]]) -> None:
        self.base = base
        self.parameters = parameters
        self.summands = summands
        self.triangle = base.triangle

    def entries(self, rows: Integers, columns: Integers) -> Floats:
        """Return entries of W B W', where B is the base and W holds the summands' weights."""
        parts = [
            self.base.entries(left[rows], right[columns]) * left_weight[rows] * right_weight[columns]
            for left, left_weight in self.summands
            for right, right_weight in self.summands
        ]
        return sum(parts[1:], parts[0])


class WidenedCovariance(Covariance):
    """The covariance of parameters to each of which an uncorrelated error is added."""

    def __init__(self, base: Covariance, variances: Floats) -> None:
        self.base = base
        self.variances = variances
        self.parameters = base.parameters
        self.triangle = base.triangle

    def entries(self, rows: Integers, columns: Integers) -> Floats:
        """Return the base's entries, with the added variances on the diagonal."""
        return self.base.entries(rows, columns) + np.where(rows == columns, self.variances[rows], 0.0)


def subset(covariance: Covariance, rows: Integers) -> Covariance | None:
    """Return the covariance of these distinct, ascending rows, or None if there are none."""
    if len(rows) == len(covariance.parameters):
        return covariance
    if not len(rows):
        return None
    return CombinedCovariance(covariance, covariance.parameters.take(rows), [(rows, np.ones(len(rows)))])
