"""Read a SHADR's coefficient and covariance tables, with or without a header before them."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sharchive.formats.facts.assembly import Tables
from sharchive.formats.facts.claims import Claims, Passage
from sharchive.formats.pds.layout import TableLayout
from sharchive.formats.reading.product import Reading
from sharchive.formats.shadr.covariance import read_covariance
from sharchive.formats.shadr.header import line_end_fault
from sharchive.formats.shadr.layout import COEFFICIENTS, COVARIANCE, RECORD_BYTES
from sharchive.formats.shadr.number_forms import check_row_forms
from sharchive.formats.source import Source
from sharchive.formats.text.block import Block
from sharchive.formats.text.damage import check_numbers
from sharchive.formats.text.plain_rows import Roles, parse_plain_rows, plain_table
from sharchive.formats.text.preamble import Preamble
from sharchive.formats.text.remarks import drop_column_of_remarks, drop_comments
from sharchive.formats.text.scan import Columns, Scanned, scan
from sharchive.formats.text.titles import Titles
from sharchive.harmonics.tables import Coefficients, Integers
from sharchive.validation import rules
from sharchive.validation.extent import Extent, checked_extent
from sharchive.validation.report import Location
from sharchive.validation.rows import Located, checked_coefficients

_COVARIANCE_FIELDS = len(COVARIANCE.columns)


@dataclass(frozen=True, slots=True)
class ScannedTables:
    """Rows in the order of the file, not yet checked as a whole."""

    coefficients: Located[Coefficients]
    covariance: Columns | None
    last_line: int
    open_line: int | None

    @property
    def covariance_rows(self) -> int:
        return len(self.covariance["line"]) if self.covariance else 0


def _unusual_roles(titles: Titles | None) -> Roles | None:
    return titles.roles if titles and not titles.is_usual else None


def _parse(block: Block, titles: Titles | None, max_degree: int, line_end: bytes | None) -> Scanned:
    if titles and titles.has_remarks:
        drop_column_of_remarks(block, len(titles.roles))
    drop_comments(block)
    roles = _unusual_roles(titles)
    found = parse_plain_rows(block, roles, max_degree, () if roles else (_COVARIANCE_FIELDS,))
    for columns in found.rows.values() if line_end else ():
        _check_records(block, columns["line"], COEFFICIENTS, line_end or b"")
    lines = np.flatnonzero(block.counts == _COVARIANCE_FIELDS)
    lines = lines[block.is_numeric(lines)] if len(lines) and not roles else lines[:0]
    if len(lines):
        numbers = block.numbers(lines, 0, _COVARIANCE_FIELDS)
        good = block.indices(lines, numbers[:, :2], max_degree) & block.indices(lines, numbers[:, 2:4], max_degree, 2)
        check_numbers(block, lines, 4, numbers[:, 4:])
        found.rows[COVARIANCE.name] = {"line": lines[good], "indices": numbers[good, :4], "values": numbers[good, 4:]}
        if line_end:
            _check_records(block, lines, COVARIANCE, line_end)
    return found


def _check_records(block: Block, lines: Integers, layout: TableLayout, line_end: bytes) -> None:
    returns = block.bytes_at(lines, -1) == ord("\r")
    doubled = returns & (block.bytes_at(lines, -2) == ord("\r"))
    other_end = returns if line_end == b"\n" else ~returns | doubled
    block.flag(rules.RECORD_LINE_ENDS, lines[other_end], line_end_fault(line_end)[0])
    lengths = np.diff(block.breaks)[lines] - 1 - returns - doubled
    regular = lengths == RECORD_BYTES - 2
    if not regular.all():
        message = f"The record has {lengths[~regular][0]} characters before its line end, where 120 belong."
        block.flag(rules.RECORD_LAYOUT, lines[~regular], message)
        lines = lines[regular]
    commas = np.logical_and.reduce([block.bytes_at(lines, c.start_byte - 2) == ord(",") for c in layout.columns[1:]])
    block.flag(rules.RECORD_LAYOUT, lines[~commas], "The record has its commas off the specified bytes.")
    # Skip the format check after a fatal finding: an unreadable number has already been reported.
    if commas.any() and not block.report.counts["fatal"]:
        check_row_forms(block, lines if commas.all() else lines[commas], layout)


def claim_preamble(claims: Claims, preamble: Preamble) -> None:
    """Add to `claims` the comments and titles before the rows, and any unit named in the column titles."""
    file = claims.location.file
    lines = [Passage(text, Location(file, line, 1)) for line, text in preamble.passed]
    claims.unread += lines
    if lines:
        claims.prose.append(Passage("\n".join(line.text for line in lines), lines[0].location))
    for unit in sorted(preamble.titles.units) if preamble.titles else ():
        location = Location(file, preamble.titles_line, 1)
        claims.state("coefficient_unit", unit, "header", location, f"a column's title gives the unit {unit}")


def scan_tables(reading: Reading, source: Source, preamble: Preamble, line_end: bytes | None) -> ScannedTables:
    """With a `line_end`, the records are checked against the specified layout."""
    report, titles, max_degree = reading.report, preamble.titles, reading.job.limits.max_degree
    if titles and titles.fault:
        report.stop(rules.HEADER_COLUMNS.at(Location(source.name, preamble.titles_line, 1), titles.fault))
    parse = partial(_parse, titles=titles, max_degree=max_degree, line_end=line_end)
    found = scan(source, preamble.offset, preamble.line, parse, report)
    table = plain_table(found, _unusual_roles(titles), source.name, max_degree, report)
    last_line = max(found.last_row_line, int(table.places.max(initial=0)))
    covariance = found.rows.get(COVARIANCE.name)
    if line_end and covariance and covariance["line"][0] < table.places.max(initial=0):
        message = "A covariance row stands before the last coefficient; the coefficients come first."
        location = Location(source.name, int(covariance["line"][0]), 1)
        report.add(rules.RECORD_LAYOUT.at(location, message, "Move the covariance rows to the end."))
    return ScannedTables(table, covariance, last_line, found.open_line)


def checked_tables(reading: Reading, scanned: ScannedTables, extent: Extent, claims: Claims) -> Tables:
    report, keep = reading.report, reading.job.hints.keep_to_degree
    was_cut = bool(report.fatal)
    extent = replace(extent, keep_to_degree=keep, open_line=scanned.open_line)
    table, _ = checked_extent(scanned.coefficients, extent, report)
    table = checked_coefficients(table, extent.order, report)
    # A truncated covariance would be mistaken for a sparse one.
    if not scanned.covariance or was_cut or report.fatal:
        return Tables(table)
    columns = scanned.covariance
    if keep is not None:
        kept = columns["indices"].max(axis=1) <= keep
        columns = {name: column[kept] for name, column in columns.items()}
    return Tables(table, covariance=read_covariance(columns, table, claims, report) if len(columns["line"]) else None)
