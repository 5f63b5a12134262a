"""Compare a table with its declared degree and order, detect truncation, and salvage its complete degrees."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from sharchive.harmonics.messages import Note
from sharchive.harmonics.tables import Harmonics, Variations
from sharchive.validation import rules
from sharchive.validation.report import Location, Report
from sharchive.validation.rows import Located

H = TypeVar("H", bound=Harmonics)
Pair = tuple[int, int]
# Zonal-only models of the giant planets end by this degree. A longer run of zonals starts a table sorted by order.
_LONGEST_ZONAL_MODEL = 40
# A deliberate order limit is well below the degree, as in GRACE's 60 by 30. A shortfall this small is truncation.
_NEAR_MISS_ORDERS = 2


@dataclass(frozen=True, slots=True)
class Extent:
    """What is known of a table's size besides its rows."""

    location: Location
    degree: int | None = None
    order: int | None = None
    # Whether a label or header confirms the number of rows.
    counted: bool = False
    keep_to_degree: int | None = None
    # The number of the file's last line, if it has no line ending and so may have lost digits.
    open_line: int | None = None
    # The keyword by which this format could declare a lower order.
    order_keyword: str | None = None


def _after_zonals(n: int, declared: Extent) -> Pair | None:
    """Return the (n, m) missing after a table of zonals. A short one is complete unless the header declares more."""
    if n < (declared.degree or 0):
        return n + 1, 0
    if declared.order or (declared.order is None and n > _LONGEST_ZONAL_MODEL):
        return 2, 1
    return None


def _after_by_degree(rows: Harmonics, limit: int, declared: Extent) -> Pair | None:
    """Return the (n, m) missing from the last degree, judging by the order that the previous degree reaches."""
    n, m = int(rows.degree[-1]), int(rows.order[-1])
    before = rows.order[rows.degree == n - 1]
    if not len(before) and n >= (declared.degree or 0):
        return None
    is_triangle = not len(before) or before.max() == n - 1
    expected = min(n if is_triangle else int(before.max()), limit)
    return (n, m + 1) if m < expected else None


def _after_by_order(rows: Harmonics, degree: int, limit: int, declared: Extent) -> Pair | None:
    n, m = int(rows.degree[-1]), int(rows.order[-1])
    if n < degree:
        reached = np.bincount(rows.order[rows.degree == degree], minlength=m + 1)[:m]
        return (n + 1, m) if reached.all() else None
    expects_more_orders = declared.order is not None or degree - m <= _NEAR_MISS_ORDERS
    return (m + 1, m + 1) if expects_more_orders and m < min(limit, degree) else None


def _next_expected(rows: Harmonics, degree: int, order: int, declared: Extent) -> Pair | None:
    """Return the first (n, m) missing from the end of a gapless table, sorted by degree or by order, or None."""
    n, m = int(rows.degree[-1]), int(rows.order[-1])
    limit = degree if declared.order is None else declared.order
    if degree < 2:
        return (2, 0) if (declared.degree or 0) >= 2 else None
    if n == degree and 0 < m == min(degree, limit):
        return None
    orders = rows.order[rows.degree >= 2]
    step_n, step_m = np.diff(rows.degree[rows.degree >= 2]), np.diff(orders)
    by_degree = (((step_n == 0) & (step_m == 1)) | ((step_n == 1) & (orders[1:] == 0))).all()
    by_order = (((step_n == 1) & (step_m == 0)) | (step_m == 1)).all()
    if order == 0 and by_order:
        return _after_zonals(n, declared)
    if n == degree and by_degree:
        return _after_by_degree(rows, limit, declared)
    return _after_by_order(rows, degree, limit, declared) if by_order else None


def _report_early_end(table: Located[H], absent: Pair, declared: Extent, report: Report) -> None:
    n, m = table.rows.degree[-1], table.rows.order[-1]
    message, remedy = f"The table stops at coefficient ({n}, {m}); {absent} should follow.", None
    if absent == (m + 1, m + 1) and declared.order is None:
        how = (
            f"add `{declared.order_keyword} {m}` to its header" if declared.order_keyword else "write the rest as zeros"
        )
        remedy = f"If the model stops at order {m}, {how}. If not, get the whole file again."
    report.tally(rules.DATA_TRUNCATED.at(table.location(len(table.rows) - 1), message, remedy))


def _check(table: Located[H], declared: Extent, report: Report) -> None:
    rows = table.rows
    if not len(rows):
        if declared.degree and declared.degree > 1 and not declared.counted:
            message = f"The header declares degree {declared.degree}, but no coefficient follows."
            report.tally(rules.DATA_TRUNCATED.at(declared.location, message))
        return
    degree, order = int(rows.degree.max()), int(rows.order.max())
    if not declared.counted and (absent := _next_expected(rows, degree, order, declared)):
        _report_early_end(table, absent, declared, report)
    elif declared.degree is not None and declared.degree != degree:
        message = f"The header declares degree {declared.degree}, but the rows end at degree {degree}."
        report.add(rules.HEADER_DEGREE.at(declared.location, message))
    elif declared.order is not None and not order <= declared.order <= degree:
        message = f"The header declares order {declared.order}, but the rows reach order {order} and degree {degree}."
        report.add(rules.HEADER_DEGREE.at(declared.location, message))


def _last_complete_degree(rows: Harmonics, declared: Extent) -> int:
    """Return the degree up to which no coefficient is missing, or -1. Degrees 0 and 1 are optional."""
    if not len(rows):
        return -1
    degree, order = int(rows.degree.max()), int(rows.order.max())
    by_degree = bool((np.diff(rows.degree) >= 0).all())
    # Only a table sorted by degree may start above degree 2, or have an order limit inferred from its rows.
    first = max(2, int(rows.degree[0])) if by_degree else 2
    limit = declared.order
    if limit is None:
        limit = order if by_degree and 0 < order < degree - 1 else degree
    _, distinct = np.unique(rows.position, return_index=True)
    counts = np.bincount(rows.degree[distinct], minlength=degree + 2)[first:]
    lacking = np.flatnonzero(counts < np.minimum(np.arange(first, first + len(counts)), limit) + 1)
    return first + int(lacking[0]) - 1 if len(lacking) and lacking[0] else -1


def _last_degree_with_all_terms(table: Located[H], terms: Located[Variations]) -> int:
    """Return the last degree known to have all its time-variable terms, or -1.

    That is known only if the terms are interleaved with their coefficients by degree, and a later degree has begun.
    """
    by_line = np.argsort(np.concatenate([table.places, terms.places]), kind="stable")
    degrees = np.concatenate([table.rows.degree, terms.rows.degree])[by_line]
    return int(degrees[-1]) - 1 if (np.diff(degrees) >= 0).all() else -1


def checked_extent(
    table: Located[H], declared: Extent, report: Report, terms: Located[Variations] | None = None
) -> tuple[Located[H], Located[Variations] | None]:
    """Check rows in the order of their file. Returns what `keep_to_degree` leaves of them and of their terms."""
    if not report.fatal:
        _check(table, declared, report)
    keep = declared.keep_to_degree
    ends_early = any(finding.rule == rules.DATA_TRUNCATED.id for finding in report.fatal)
    if not ends_early and (keep is None or report.fatal):
        return table, terms
    if ends_early:
        table = table.take(table.places != declared.open_line)
    whole, last = _last_complete_degree(table.rows, declared), int(table.rows.degree.max(initial=0))
    if ends_early and terms:
        whole = min(whole, _last_degree_with_all_terms(table, terms))
    keep_hint = Note.of("To take its whole degrees, give `keep_to_degree={}`.", whole) if whole >= 2 else ""
    if keep is None:
        if keep_hint:
            report.add_to_remedy(rules.DATA_TRUNCATED, keep_hint)
    elif keep > whole and (ends_early or whole < last):
        found = f"is whole only up to degree {whole}" if keep_hint else "has no whole degree"
        report.withdraw(rules.DATA_TRUNCATED)
        message, remedy = f"keep_to_degree is {keep}, but the table {found}.", f"Get the whole file again. {keep_hint}"
        report.add(rules.DATA_TRUNCATED.at(declared.location, message, remedy.strip()))
    elif ends_early or keep < last:
        report.withdraw(rules.DATA_TRUNCATED)
        found = "The table ends early, and all that followed is lost" if ends_early else f"The table has degree {last}"
        report.add(rules.DATA_KEPT.at(declared.location, f"{found}. Degrees up to {keep} are taken, as asked."))
        terms = terms.take(terms.rows.degree <= keep) if terms else None
        return table.take(table.rows.degree <= keep), terms if terms and len(terms.rows) else None
    return table, terms
