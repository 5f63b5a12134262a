"""Checks on the rows of any table of coefficients."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from sharchive.harmonics.tables import Coefficients, Floats, Harmonics, Integers, Mask
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, Rule

H = TypeVar("H", bound=Harmonics)
# Thresholds for detecting swapped S and sigma columns: about half of all S are negative, but very few sigmas.
_MIN_NEGATIVES = 2
_MIN_NEGATIVE_FRACTION = 0.1


@dataclass(frozen=True, slots=True)
class Located(Generic[H]):
    """Rows in file order. `places` holds each row's line number, or its byte position if the file is binary."""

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


def _s_and_sigma_swapped(s: Floats, sigma_c: Floats, negatives: int) -> bool:
    """Detect a file with columns `n m C sigmaC S sigmaS` that was read as `n m C S sigmaC sigmaS`."""
    if negatives < max(_MIN_NEGATIVES, _MIN_NEGATIVE_FRACTION * len(s)):
        return False
    return bool((s >= 0).all() and 0 < np.median(s) < np.median(np.abs(sigma_c)))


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
        if _s_and_sigma_swapped(rows.s, rows.sigma_c, int(np.count_nonzero(negative))):
            message = "S is never negative and the sigma of C often is, so they seem to stand in each other's column."
            table.flag(report, rules.HEADER_COLUMNS, negative, message)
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


def check_gaps(table: Located[Coefficients], declared_order: int | None, report: Report) -> None:
    """Report the coefficients missing from sorted rows, from degree 2 and up to the declared order."""
    rows = table.rows.between(2, int(table.rows.degree.max(initial=0)))
    if not len(rows):
        return
    order = max(int(rows.order.max()), int(rows.degree[-1]) if declared_order is None else declared_order)
    degrees = np.arange(2, rows.degree[-1] + 2, dtype=rows.degree.dtype)
    absent = np.minimum(degrees[:-1], order) + 1 - np.diff(np.searchsorted(rows.degree, degrees))
    if absent.any():
        n = int(degrees[np.argmax(absent > 0)])
        m = int(np.setdiff1d(np.arange(n + 1), rows.between(n, n).order)[0])
        after = min(int(np.searchsorted(table.rows.position, n * (n + 1) // 2 + m)), len(table.rows) - 1)
        message = f"Coefficient ({n}, {m}) is absent and counts as zero."
        report.add(rules.DATA_GAPS.at(table.location(after), message, occurrences=absent.sum()))


def checked_coefficients(
    table: Located[Coefficients], declared_order: int | None, report: Report
) -> Located[Coefficients]:
    """Check the values of rows in file order, and return them sorted. All-zero sigmas mean that none are given."""
    check_values(table, report)
    table = sorted_unique(table, report)
    if not report.fatal:
        check_gaps(table, declared_order, report)
    rows = table.rows
    if rows.sigma_c is not None and rows.sigma_s is not None and not (rows.sigma_c.any() or rows.sigma_s.any()):
        return replace(table, rows=replace(rows, sigma_c=None, sigma_s=None))
    return table
