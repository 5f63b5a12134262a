"""Rows `n m value [sigma]`, in which a negative order marks S. They are joined into rows of C and S."""

from functools import partial

import numpy as np

from sharchive.formats.plain.table import Rows
from sharchive.formats.reading.product import Reading
from sharchive.formats.source import Source
from sharchive.formats.text.block import Block
from sharchive.formats.text.damage import check_numbers
from sharchive.formats.text.lines import report_other_lines
from sharchive.formats.text.preamble import Preamble
from sharchive.formats.text.remarks import drop_comments
from sharchive.formats.text.rows import coefficients_of
from sharchive.formats.text.scan import Columns, Scanned, merge, scan
from sharchive.harmonics.tables import Coefficients, Integers
from sharchive.validation import rules
from sharchive.validation.report import Location, Report
from sharchive.validation.rows import Located, sorted_unique

_NAMES = ("degree", "order", "value", "sigma")
_WITHOUT_SIGMA, _WITH_SIGMA = 3, 4


def _parse(block: Block, max_degree: int) -> Scanned:
    drop_comments(block)
    found, filled = Scanned(), np.flatnonzero(block.counts)
    numeric = block.is_numeric(filled)
    found.keep_text(block, filled[~numeric])
    rows = filled[numeric]
    counts = block.counts[rows]
    block.flag_field_count(rows[(counts != _WITHOUT_SIGMA) & (counts != _WITH_SIGMA)], "3 or 4")
    for count in (_WITHOUT_SIGMA, _WITH_SIGMA):
        lines = rows[counts == count]
        if not len(lines):
            continue
        numbers = block.numbers(lines, 0, count)
        is_sine = numbers[:, 1] < 0
        numbers[:, 1] = np.abs(numbers[:, 1])
        good = block.indices(lines, numbers[:, :2], max_degree)
        check_numbers(block, lines, 2, numbers[:, 2:])
        columns = {"line": lines, "is_sine": is_sine} | dict(zip(_NAMES, numbers.T, strict=False))
        found.rows[count] = columns if good.all() else {name: column[good] for name, column in columns.items()}
    return found


def _check_sigmas(found: Scanned, file: str, report: Report) -> None:
    if len(found.rows) > 1:
        lines = min((columns["line"] for columns in found.rows.values()), key=len)
        rule = rules.DATA_TRUNCATED if lines[0] == found.open_line else rules.DATA_NUMBER
        message = "Some rows have a sigma, and others have none."
        report.tally(rule.at(Location(file, int(lines[0]), 1), message, occurrences=len(lines)))


def _half(columns: Columns, chosen: Integers, file: str, report: Report) -> Located[Coefficients]:
    """Return the cosines or the sines, sorted, with their values as C."""
    degree, order = (columns[name][chosen].astype(np.int32, copy=False) for name in ("degree", "order"))
    value, sigma, line = (columns[name][chosen] for name in ("value", "sigma", "line"))
    zeros = np.zeros(len(chosen))
    rows = Coefficients(degree, order, value, zeros, sigma, zeros)
    return sorted_unique(Located(rows, file, line), report)


def _report_lone(lone: Located[Coefficients], last_line: int, report: Report) -> None:
    """Report a C without its S, or the reverse: as truncation on the last line, and as a lost row elsewhere."""
    at_end = lone.places == last_line
    message = "Only one of C and S of coefficient ({n}, {m}) is given."
    lone.flag(report, rules.DATA_TRUNCATED, at_end, message)
    lone.flag(report, rules.DATA_NUMBER, ~at_end, message)


def read_dov(reading: Reading, source: Source, preamble: Preamble) -> Rows:
    report, file = reading.report, source.name
    parse = partial(_parse, max_degree=reading.job.limits.max_degree)
    found = scan(source, preamble.offset, preamble.line, parse, report)
    report_other_lines(found.others, found.last_row_line, file, report)
    if not found.rows:
        return Rows(coefficients_of([], file), None)
    _check_sigmas(found, file, report)
    columns = merge(list(found.rows.values()), sigma=0.0)
    cosines = _half(columns, np.flatnonzero(~columns["is_sine"]), file, report)
    sines = _half(columns, np.flatnonzero(columns["is_sine"]), file, report)
    tesseral = np.flatnonzero(cosines.rows.order > 0)
    has_same_degrees = np.array_equal(cosines.rows.degree[tesseral], sines.rows.degree)
    if not (has_same_degrees and np.array_equal(cosines.rows.order[tesseral], sines.rows.order)):
        has_sine = np.isin(cosines.rows.position, sines.rows.position) | (cosines.rows.order == 0)
        has_cosine = np.isin(sines.rows.position, cosines.rows.position[tesseral])
        _report_lone(cosines.take(~has_sine), found.last_row_line, report)
        _report_lone(sines.take(~has_cosine), found.last_row_line, report)
        cosines, sines = cosines.take(has_sine), sines.take(has_cosine)
        tesseral = np.flatnonzero(cosines.rows.order > 0)
    rows = cosines.rows
    s, sigma_s = np.zeros(len(rows)), np.zeros(len(rows))
    s[tesseral] = sines.rows.c
    sigma_s[tesseral] = sines.rows.sigma_c
    # Locate a pair at the later of its two lines: if the file was cut off, that is the damaged one.
    places = cosines.places.copy()
    places[tesseral] = np.maximum(places[tesseral], sines.places)
    table = Located(Coefficients(rows.degree, rows.order, rows.c, s, rows.sigma_c, sigma_s), file, places)
    is_in_order = (np.diff(places) > 0).all()
    return Rows(table if is_in_order else table.take(np.argsort(places)), found.open_line)
