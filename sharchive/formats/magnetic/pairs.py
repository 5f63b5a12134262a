"""Pair up g and h, sort them, and check that no coefficient is missing or duplicated."""

from dataclasses import dataclass, replace

import numpy as np

from sharchive.formats.magnetic.rows import Rows
from sharchive.formats.reading.product import Reading
from sharchive.harmonics.tables import Coefficients, Floats, Integers, Mask, triangle_position
from sharchive.validation import rules
from sharchive.validation.extent import Extent, checked_extent
from sharchive.validation.report import Location, Report, Unreadable
from sharchive.validation.rows import Located, check_gaps, check_values


@dataclass(frozen=True, slots=True)
class Pairs:
    """Sorted coefficients. `g` and `h` have a column for each epoch or rate, and `line` is a pair's later line."""

    file: str
    line: Integers
    degree: Integers
    order: Integers
    g: Floats
    h: Floats
    open_line: int | None

    def take(self, rows: Mask | slice) -> "Pairs":
        return replace(self, **{name: getattr(self, name)[rows] for name in ("line", "degree", "order", "g", "h")})

    def column(self, at: int) -> Located[Coefficients]:
        g, h = np.ascontiguousarray(self.g[:, at]), np.ascontiguousarray(self.h[:, at])
        return Located(Coefficients(self.degree, self.order, g, h, None, None), self.file, self.line)


def _sorted_unique(rows: Rows, report: Report) -> tuple[Rows, Integers]:
    """Return the rows in order and without repeats, and their positions."""
    position = triangle_position(rows.degree, rows.order)
    if (position[1:] > position[:-1]).all():
        return rows, position
    by_position = np.argsort(position, kind="stable")
    rows, position = rows.take(by_position), position[by_position]
    repeats = np.append(False, position[1:] == position[:-1])
    same = np.append(False, (rows.values[1:] == rows.values[:-1]).all(axis=1))
    for rule, faulty, fault in (
        (rules.DATA_DUPLICATE, np.flatnonzero(repeats & ~same), "has a second, different value"),
        (rules.DATA_REPEATED, np.flatnonzero(repeats & same), "stands twice"),
    ):
        if len(faulty):
            message = f"Coefficient {rows.name(faulty[0])} {fault}."
            report.tally(rule.at(rows.at(faulty[0]), message, occurrences=len(faulty)))
    return rows.take(~repeats), position[~repeats]


def side_by_side(rows: Rows, report: Report) -> Pairs:
    """Build pairs from rows `n m g h [gdot hdot]`."""
    rows, _ = _sorted_unique(rows, report)
    return Pairs(
        rows.file, rows.line, rows.degree, rows.order, rows.values[:, ::2], rows.values[:, 1::2], rows.open_line
    )


def _report_lone(rows: Rows, lone: Mask, absent: str, last_degree: int, report: Report) -> None:
    if lone.any() and not report.fatal:
        row = int(np.argmax(lone))
        rule = rules.DATA_TRUNCATED if rows.degree[row] == last_degree else rules.DATA_NUMBER
        message = f"Coefficient {rows.name(row)} has no row for its {absent}."
        report.tally(rule.at(rows.at(row), message, "Get the whole file again.", occurrences=int(lone.sum())))


def paired(rows: Rows, report: Report) -> Pairs:
    """Build pairs from rows that each hold one g or one h. An incomplete pair is reported and left out."""
    g, g_position = _sorted_unique(rows.take(np.flatnonzero(~rows.is_h)), report)
    h, h_position = _sorted_unique(rows.take(np.flatnonzero(rows.is_h)), report)
    if not len(g_position):
        report.stop(rules.DATA_NUMBER.at(rows.at(0), "The table has no row for any g."))
    where = np.flatnonzero(g.order)
    last_degree = int(rows.degree.max())
    if not np.array_equal(g_position[where], h_position):
        has_g = np.isin(h_position, g_position)
        lone_g = (g.order > 0) & ~np.isin(g_position, h_position)
        _report_lone(h, ~has_g, "g", last_degree, report)
        _report_lone(g, lone_g, "h", last_degree, report)
        g, h = g.take(~lone_g), h.take(has_g)
        where = np.searchsorted(g_position[~lone_g], h_position[has_g])
    sines, line = np.zeros_like(g.values), g.line.copy()
    sines[where] = h.values
    line[where] = np.maximum(line[where], h.line)
    return Pairs(rows.file, line, g.degree, g.order, g.values, sines, rows.open_line)


def _require_triangle(pairs: Pairs, first_degree: int, report: Report) -> None:
    """These formats list every coefficient, so one that is absent was lost."""
    first = min(first_degree, int(pairs.degree[0]))
    expected = first * (first + 1) // 2 + np.arange(len(pairs.degree))
    if (misplaced := triangle_position(pairs.degree, pairs.order) != expected).any():
        row = int(np.argmax(misplaced))
        message = f"A row is absent before that of coefficient ({pairs.degree[row]}, {pairs.order[row]})."
        report.add(rules.DATA_GAPS.at(Location(pairs.file, int(pairs.line[row]), 1), message, severity="fatal"))


def checked_pairs(
    reading: Reading, pairs: Pairs, location: Location, first_degree: int | None, degree: int | None
) -> Pairs:
    """Check the pairs and truncate them to `keep_to_degree`. `first_degree` is None for a list that may have gaps."""
    report = reading.report
    if not len(pairs.degree):
        raise Unreadable
    if degree is not None and pairs.degree[-1] < degree and not report.fatal:
        message = f"The header declares degree {degree}, but the rows end at degree {pairs.degree[-1]}."
        report.add(rules.DATA_TRUNCATED.at(Location(pairs.file, int(pairs.line[-1]), 1), message))
    extent = Extent(location, degree, keep_to_degree=reading.job.hints.keep_to_degree, open_line=pairs.open_line)
    table, _ = checked_extent(pairs.column(0), extent, report)
    if report.fatal:
        raise Unreadable
    pairs = pairs.take(slice(len(table.rows)))
    check_values(table, report)
    if first_degree is None:
        check_gaps(table, None if pairs.order.any() else 0, report)
    else:
        _require_triangle(pairs, first_degree, report)
    return pairs
