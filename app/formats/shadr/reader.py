"""Read SHADR products: with a detached, attached or PDS4 label, with none, or as a bare table.

Tables are found by line, since published pointers and counts are wrong; the label is then checked against them.
"""

from functools import partial

import numpy as np

from app.formats.facts.facts import Facts
from app.formats.pds import data_checks, metadata
from app.formats.pds.label import Label
from app.formats.pds.layout import TableLayout
from app.formats.reading.product import Reader, Reading
from app.formats.shadr.covariance import read_covariance
from app.formats.shadr.header import Start, find_start, recognises
from app.formats.shadr.layout import COEFFICIENTS, COVARIANCE, HEADER, RECORD_BYTES, TABLES
from app.formats.text.block import Block
from app.formats.text.damage import check_numbers
from app.formats.text.decoding import plain_text
from app.formats.text.rows import coefficients_of, report_short_rows
from app.formats.text.scan import Scanned, harmonic_columns, report_other_lines, scan
from app.harmonics.tables import Integers
from app.validation import rules
from app.validation.report import Location, Report
from app.validation.rows import Extent, checked_coefficients

_BARE, _FULL, _COVARIANCE = 4, 6, 8


def _parse(block: Block, max_degree: int, has_header: bool) -> Scanned:
    found = Scanned()
    block.separate_signs()
    filled = np.flatnonzero(block.counts)
    numeric, alone = block.is_numeric(filled), block.counts[filled] == 1
    # A lone sign is no number: mail puts "--" before a signature.
    numeric[alone] &= block.leading_bytes(filled[alone]) >= ord("0")
    found.keep_text(block, filled[~numeric])
    block.flag(rules.RECORD_SKIPPED, np.flatnonzero(block.counts == 0), "The line is blank.")
    rows, counts = (
        (filled, block.counts) if block.fixed and numeric.all() else (filled[numeric], block.counts[filled[numeric]])
    )
    block.flag_field_count(rows[(counts != _FULL) & (counts != _BARE) & (counts != _COVARIANCE)], "6")
    for count, first_real, layout in ((_FULL, 2, COEFFICIENTS), (_BARE, 2, COEFFICIENTS), (_COVARIANCE, 4, COVARIANCE)):
        lines = rows[counts == count]
        if not len(lines):
            continue
        numbers = block.numbers(lines, 0, count)
        good = block.indices(lines, numbers[:, :2], max_degree)
        check_numbers(block, lines, first_real, numbers[:, first_real:])
        if count == _COVARIANCE:
            good &= block.indices(lines, numbers[:, 2:4], max_degree, 2)
            found.rows[count] = {"line": lines[good], "indices": numbers[good, :4], "values": numbers[good, 4:]}
        else:
            found.rows[count] = harmonic_columns(lines, numbers, good)
        if has_header:
            _check_records(block, lines, layout)
    return found


def _check_records(block: Block, lines: Integers, layout: TableLayout) -> None:
    returns = block.bytes_at(lines, -1) == ord("\r")
    doubled = returns & (block.bytes_at(lines, -2) == ord("\r"))
    block.flag(rules.RECORD_LINE_ENDS, lines[~returns | doubled], "The record does not end in CR LF.")
    lengths = np.diff(block.breaks)[lines] - 1 - returns - doubled
    regular = lengths == RECORD_BYTES - 2
    if not regular.all():
        message = f"The record has {lengths[~regular][0]} characters before its line end, where 120 belong."
        block.flag(rules.RECORD_LAYOUT, lines[~regular], message)
        lines = lines[regular]
    commas = np.logical_and.reduce([block.bytes_at(lines, c.start_byte - 2) == ord(",") for c in layout.columns[1:]])
    block.flag(rules.RECORD_LAYOUT, lines[~commas], "The record has its commas off the specified bytes.")


def read(reading: Reading) -> None:
    report, label = reading.report, reading.product.label
    data_checks.begin_with_label(reading, TABLES)
    source = plain_text(reading.data, reading.job.scratch, report)
    start = find_start(source, label.length if label and label.attached else 0, report)
    location = Location(source.name, start.header_line, 1)
    parse = partial(_parse, max_degree=reading.job.limits.max_degree, has_header=start.header is not None)
    found = scan(source, start.offset, start.line, parse, report)
    report_other_lines(found.others, found.last_row_line, source.name, report)
    if _BARE in found.rows and _FULL in found.rows:
        report_short_rows(found.rows[_BARE], found.rows[_FULL], source.name, found.last_row_line, report)
    table = coefficients_of([found.rows[count] for count in (_FULL, _BARE) if count in found.rows], source.name)
    if not start.header and not len(table.rows):
        report.stop(rules.DATA_TRUNCATED.at(location, "The file ends before its header is complete."))

    # After a lost row, the counts would only repeat the news.
    counted = bool(label and not report.fatal and _check_label(label, start, found, source.name, report))
    extent = start.header.extent(location, counted) if start.header else Extent(location, counted=counted)
    table = checked_coefficients(table, extent, report)
    if not label and start.header:
        text = source.read(start.header_offset, HEADER.record_bytes).split(b"\n")[0].decode("latin-1").rstrip()
        reading.document = {"file": source.name, "text": text, "keywords": {}}
    facts = Facts(reading, location)
    metadata.settle(facts, label, start.header, table.rows)
    covariance = None
    if _COVARIANCE in found.rows and not report.fatal:
        covariance = read_covariance(found.rows[_COVARIANCE], table, facts)
    facts.finish(table, covariance=covariance)


def _check_label(label: Label, start: Start, found: Scanned, file: str, report: Report) -> bool:
    """Check the label against the records as they would lie if no editor had touched them."""
    rows = {
        count: len(found.rows[count]["line"]) if count in found.rows else 0 for count in (_BARE, _FULL, _COVARIANCE)
    }
    coefficients, end = rows[_BARE] + rows[_FULL], Location(file, found.last_row_line or start.header_line, 1)
    counted = data_checks.check_rows(label, COEFFICIENTS, coefficients, end, report)
    data_checks.check_rows(label, COVARIANCE, rows[_COVARIANCE], end, report)
    if start.header:
        data_checks.check_rows(label, HEADER, 1, end, report)
    data_checks.check_record_bytes(label, RECORD_BYTES, report)
    offset = 0
    if label.attached:
        intact = start.header_offset % RECORD_BYTES == 0 and "\r\n" in label.text
        offset = start.header_offset if intact else RECORD_BYTES * (label.root.integer("LABEL_RECORDS") or 0)
    for layout, count in ((HEADER, 1), (COEFFICIENTS, coefficients), (COVARIANCE, rows[_COVARIANCE])):
        if count:
            data_checks.check_pointer(label, layout.name, offset, RECORD_BYTES, report)
        offset += count * layout.record_bytes
    data_checks.check_file_records(label, offset // RECORD_BYTES, report)
    # A label that defines no coefficients vouches for a header that stands alone.
    return counted or (not coefficients and not label.root.find(COEFFICIENTS.name))


READER = Reader("shadr", read, recognises, partial(data_checks.describes, layouts=TABLES))
