"""Read rows `n m C S [sigmaC sigmaS]`, check them as a whole, and make the model."""

import re
from dataclasses import dataclass, replace

import numpy as np

from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.facts.claims import Claims
from sharchive.formats.plain.comment_claims import IF_NOT_CUSTOMARY, own_download_notes
from sharchive.formats.reading.product import Reading
from sharchive.formats.source import Source
from sharchive.formats.text.block import Block, Prepare
from sharchive.formats.text.decoding import exact_number
from sharchive.formats.text.plain_rows import parse_plain_rows, plain_table
from sharchive.formats.text.preamble import Preamble
from sharchive.formats.text.remarks import drop_column_of_remarks, drop_comments
from sharchive.formats.text.scan import Scanned, scan
from sharchive.harmonics.tables import Coefficients, Variations
from sharchive.validation import rules
from sharchive.validation.extent import Extent, checked_extent
from sharchive.validation.report import Location, Report
from sharchive.validation.rows import Located, checked_coefficients

_CUSTOMS = (("normalization", rules.HEADER_NORMALIZATION), ("coefficient_unit", rules.HEADER_ASSUMED))
_C00_NOTE = re.compile(r"C00 is (\S{1,30}), but the format starts at")


@dataclass(frozen=True, slots=True)
class Rows:
    """Rows in the order of their file. `open_line` is its last line, if that has no line end."""

    table: Located[Coefficients]
    open_line: int | None


def read_rows(reading: Reading, source: Source, preamble: Preamble, prepare: Prepare = bytes) -> Rows:
    """Read the rows from the position of `preamble`. `prepare` turns a format's records into plain rows."""
    report, titles, max_degree = reading.report, preamble.titles, reading.job.limits.max_degree
    if titles and titles.fault:
        report.stop(rules.HEADER_COLUMNS.at(Location(source.name, preamble.titles_line, 1), titles.fault))
    roles = titles.roles if titles and not titles.is_usual else None

    def parse(block: Block) -> Scanned:
        if titles and titles.has_remarks:
            drop_column_of_remarks(block, len(titles.roles))
        drop_comments(block)
        found = parse_plain_rows(block, roles, max_degree)
        # These formats allow blank lines.
        block.report.withdraw(rules.RECORD_SKIPPED)
        return found

    found = scan(source, preamble.offset, preamble.line, parse, report, prepare)
    return Rows(plain_table(found, roles, source.name, max_degree, report, omits_sines=True), found.open_line)


def _report_customs(reading: Reading, location: Location) -> None:
    info = reading.model.info if reading.model else None
    for fact, rule in _CUSTOMS:
        if info and info.provenance.get(fact) == "default":
            name = fact.replace("_", " ")
            message = f"The format does not state the {name}. It is read as {getattr(info, fact)}, which is its custom."
            reading.report.add(rule.at(location, message, IF_NOT_CUSTOMARY[fact]))


def finish(reading: Reading, claims: Claims, rows: Rows, extent: Extent, rates: Variations | None = None) -> None:
    """Check the rows and assemble the model. `rates` must be checked and sorted already."""
    report, keep = reading.report, reading.job.hints.keep_to_degree
    if not len(rows.table.rows) and not report.fatal:
        report.stop(rules.DATA_TRUNCATED.at(claims.location, "No coefficient follows the header."))
    table, _ = checked_extent(rows.table, replace(extent, keep_to_degree=keep, open_line=rows.open_line), report)
    table = checked_coefficients(table, extent.order, report)
    table = _with_noted_c00(table, claims, report)
    if rates is not None and keep is not None:
        rates = rates.take(rates.degree <= keep)
    assemble(reading, claims, Tables(table, rates if rates is not None and len(rates) else None))
    _report_customs(reading, claims.location)


def _with_noted_c00(table: Located[Coefficients], claims: Claims, report: Report) -> Located[Coefficients]:
    """Add C00 to a sorted table. Our downloads that start at degree 2 give it in a note if it is not 1."""
    note = _C00_NOTE.search(own_download_notes(claims))
    c00 = exact_number(note[1]) if note else None
    if c00 is None or not len(table.rows) or table.rows.degree[0] == 0:
        return table
    message = f"A note gives C00 as {c00}, which is used, though the format's own tool takes it as 1."
    report.add(rules.FACT_INFERRED.at(claims.location, message, "For a C00 of 1, remove the note."))
    columns = {name: np.insert(column, 0, 0) for name, column in table.rows.columns().items()}
    columns["c"][0] = float(c00)
    return replace(table, rows=replace(table.rows, **columns), places=np.insert(table.places, 0, table.places[0]))
