"""Checks on the rows of any table of coefficients."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from app.harmonics.tables import Coefficients, Harmonics, Integers, Mask
from app.validation import rules
from app.validation.report import Location, Report, Rule

H = TypeVar("H", bound=Harmonics)


@dataclass(frozen=True, slots=True)
class Located(Generic[H]):
    """Rows in the order of their file, each with its line, or its byte if the file is binary."""

    rows: H
    file: str
    places: Integers
    binary: bool = False

    def location(self, row: int) -> Location:
        place = int(self.places[row])
        return Location(self.file, byte=place) if self.binary else Location(self.file, place, 1)

    def take(self, rows: Integers | Mask) -> "Located[H]":
        return replace(self, rows=self.rows.take(rows), places=self.places[rows])

    def flag(self, report: Report, rule: Rule, faulty: Mask, message: str) -> bool:
        """Report the faulty rows as one finding. `message` may hold {n} and {m}."""
        if not faulty.any():
            return False
        row = int(np.argmax(faulty))
        text = message.format(n=self.rows.degree[row], m=self.rows.order[row])
        report.tally(rule.at(self.location(row), text, occurrences=faulty.sum()))
        return True


def check_values(table: Located[H], report: Report, zonal_sine: bool = True) -> None:
    rows = table.rows
    zonal = rows.order == 0
    if zonal_sine and zonal.sum() > 2 and rows.s[zonal].any() and not rows.c[zonal].any():
        message = "Every C(n,0) is zero and S({n},0) is not, so C and S seem to stand in each other's column."
        table.flag(report, replace(rules.DATA_ZONAL_SINE, severity="fatal"), zonal & (rows.s != 0), message)
    elif zonal_sine:
        table.flag(report, rules.DATA_ZONAL_SINE, zonal & (rows.s != 0), "S({n},0) is not zero.")
    if rows.sigma_c is not None and rows.sigma_s is not None:
        negative = (rows.sigma_c < 0) | (rows.sigma_s < 0)
        table.flag(report, rules.DATA_SIGMA, negative, "An uncertainty of coefficient ({n}, {m}) is negative.")


def sorted_unique(table: Located[H], report: Report, *identity: np.ndarray) -> Located[H]:
    """Order by degree and order, drop exact repeats and report conflicts.

    `identity` names further columns by which rows of one degree and order may differ.
    """
    degree, order = table.rows.degree, table.rows.order
    if ((degree[1:] > degree[:-1]) | ((degree[1:] == degree[:-1]) & (order[1:] > order[:-1]))).all():
        return table
    position = table.rows.position
    by_key = np.lexsort([*identity, position]) if identity else np.argsort(position, kind="stable")
    table, repeats = table.take(by_key), np.zeros(len(position), dtype=bool)
    repeats[1:] = np.logical_and.reduce([_equal_neighbours(column[by_key]) for column in (position, *identity)])
    if not repeats.any():
        return table
    same = np.concatenate([[False], np.logical_and.reduce([*map(_equal_neighbours, table.rows.columns().values())])])
    table.flag(report, rules.DATA_DUPLICATE, repeats & ~same, "Coefficient ({n}, {m}) has a second, different value.")
    table.flag(report, rules.DATA_REPEATED, repeats & same, "The row of coefficient ({n}, {m}) stands twice.")
    return table.take(~repeats)


def _equal_neighbours(column: np.ndarray) -> Mask:
    return (column[1:] == column[:-1]) | ((column[1:] != column[1:]) & (column[:-1] != column[:-1]))


@dataclass(frozen=True, slots=True)
class Extent:
    """The degree and order that a header declares. `counted` is true if a label confirms the number of rows."""

    location: Location
    degree: int | None = None
    order: int | None = None
    counted: bool = False


def check_extent(table: Located[H], declared: Extent, report: Report) -> None:
    """Compare the rows with the header, and tell a table that was cut off from one that was cut to a degree."""
    rows = table.rows
    if not len(rows):
        if declared.degree and declared.degree > 1 and not declared.counted:
            message = f"The header declares degree {declared.degree}, but no coefficient follows."
            report.tally(rules.DATA_TRUNCATED.at(declared.location, message))
        return
    degree, order = int(rows.degree.max()), int(rows.order.max())
    if not declared.counted and (absent := _next_expected(rows, degree, order, declared)):
        message = f"The table stops at coefficient ({rows.degree[-1]}, {rows.order[-1]}); {absent} should follow."
        report.tally(rules.DATA_TRUNCATED.at(table.location(len(rows) - 1), message))
    elif declared.degree is not None and declared.degree != degree:
        message = f"The header declares degree {declared.degree}, but the rows end at degree {degree}."
        report.add(rules.HEADER_DEGREE.at(declared.location, message))
    elif declared.order is not None and not order <= declared.order <= degree:
        message = f"The header declares order {declared.order}, but the rows reach order {order} and degree {degree}."
        report.add(rules.HEADER_DEGREE.at(declared.location, message))


def _next_expected(rows: Harmonics, degree: int, order: int, declared: Extent) -> tuple[int, int] | None:
    """Return the coefficient that a gapless table, running by degree or by order, lacks at its end."""
    n, m = int(rows.degree[-1]), int(rows.order[-1])
    limit = degree if declared.order is None else declared.order
    if degree < 2:
        return (2, 0) if (declared.degree or 0) >= 2 else None
    if m == min(degree, limit) and n == degree and m > 0:
        return None
    low = rows.degree >= 2
    step_n, step_m = np.diff(rows.degree[low]), np.diff(rows.order[low])
    by_degree = ((step_n == 0) & (step_m == 1)) | ((step_n == 1) & (rows.order[low][1:] == 0))
    by_order = ((step_n == 1) & (step_m == 0)) | (step_m == 1)
    if order == 0 and by_order.all():
        # A few zonal terms alone are a model of their own, unless the header promises more.
        return (n + 1, 0) if n < (declared.degree or 0) else (2, 1) if limit and (declared.order or n > 40) else None
    if n == degree and by_degree.all():
        before = rows.order[rows.degree == n - 1]
        expected = min(n if not len(before) or before.max() == n - 1 else int(before.max()), limit)
        return (n, m + 1) if m < expected and (len(before) or n < (declared.degree or 0)) else None
    if by_order.all():
        reached = np.bincount(rows.order[rows.degree == degree], minlength=m + 1)[:m]
        if n < degree:
            return (n + 1, m) if reached.all() else None
        # Models that stop at a lower order than their degree exist, so only a header or a near miss tells.
        if m < min(limit, degree) and (declared.order is not None or degree - m <= 2):
            return m + 1, m + 1
    return None


def check_gaps(table: Located[Coefficients], declared: Extent, report: Report) -> None:
    """Count what is absent in sorted rows, from degree 2 and up to the declared order."""
    rows = table.rows.between(2, int(table.rows.degree.max(initial=0)))
    if not len(rows):
        return
    order = max(int(rows.order.max()), int(rows.degree[-1]) if declared.order is None else declared.order)
    degrees = np.arange(2, rows.degree[-1] + 2, dtype=rows.degree.dtype)
    absent = np.minimum(degrees[:-1], order) + 1 - np.diff(np.searchsorted(rows.degree, degrees))
    if absent.any():
        n = int(degrees[np.argmax(absent > 0)])
        m = int(np.setdiff1d(np.arange(n + 1), rows.between(n, n).order)[0])
        after = min(int(np.searchsorted(table.rows.position, n * (n + 1) // 2 + m)), len(table.rows) - 1)
        message = f"Coefficient ({n}, {m}) is absent and counts as zero."
        report.add(rules.DATA_GAPS.at(table.location(after), message, occurrences=absent.sum()))


def checked_coefficients(table: Located[Coefficients], declared: Extent, report: Report) -> Located[Coefficients]:
    """Run every check on rows in file order, and return them sorted. All-zero sigmas mean that none are given."""
    check_values(table, report)
    if not report.fatal:
        check_extent(table, declared, report)
    table = sorted_unique(table, report)
    if not report.fatal:
        check_gaps(table, declared, report)
    rows = table.rows
    if rows.sigma_c is not None and rows.sigma_s is not None and not (rows.sigma_c.any() or rows.sigma_s.any()):
        return replace(table, rows=replace(rows, sigma_c=None, sigma_s=None))
    return table
