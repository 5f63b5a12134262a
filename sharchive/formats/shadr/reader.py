"""Read SHADR products: with a detached, attached or PDS4 label, or with none.

Tables are found by scanning lines, as published pointers and counts can be wrong. The label is checked afterwards.
"""

from functools import partial

from sharchive.formats.facts.assembly import assemble
from sharchive.formats.pds import metadata
from sharchive.formats.pds.checks import data_checks
from sharchive.formats.pds.syntax.label import Label
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.shadr.header import Start, find_start, recognises
from sharchive.formats.shadr.layout import COEFFICIENTS, COVARIANCE, HEADER, RECORD_BYTES, TABLES
from sharchive.formats.shadr.tables import ScannedTables, checked_tables, claim_preamble, scan_tables
from sharchive.formats.text.decoding import plain_text
from sharchive.validation import rules
from sharchive.validation.extent import Extent
from sharchive.validation.report import Location, Report

_SPECIFIED_LINE_END = b"\r\n"


def line_end_of(label: Label | None) -> bytes:
    """PDS4 lets a label choose Line-Feed."""
    delimiter = label.root.holder_of("RECORD_DELIMITER").word("RECORD_DELIMITER") if label and label.pds4 else ""
    return b"\n" if delimiter == "LINE-FEED" else _SPECIFIED_LINE_END


def read(reading: Reading) -> None:
    report, label = reading.report, reading.product.label
    data_checks.check_label_and_require_data(reading, TABLES)
    source, line_end = plain_text(reading.data, reading.job.scratch, report), line_end_of(label)
    start = find_start(source, label.length if label and label.attached else 0, line_end, report)
    header, location = start.header, Location(source.name, start.header_line, 1)
    if header:
        report.extend(data_checks.check_header(label, header, location))
    scanned = scan_tables(reading, source, start.preamble, line_end if header else None)
    if not header and not len(scanned.coefficients.rows):
        report.stop(rules.DATA_TRUNCATED.at(location, "The file ends before its header is complete."))
    # After a fatal finding, such as a lost row, count mismatches would only report the same problem again.
    counted = bool(label and not report.fatal and _check_label(label, start, scanned, report))
    if not label and header:
        text = source.read(start.header_offset, HEADER.record_bytes).split(b"\n")[0].decode("latin-1").rstrip()
        reading.document = {"file": source.name, "text": text, "keywords": {}}
    claims = metadata.claims_of(label, header, location)
    claim_preamble(claims, start.preamble)
    extent = header.extent(location, counted) if header else Extent(location, counted=counted)
    assemble(reading, claims, checked_tables(reading, scanned, extent, claims))


def _check_label(label: Label, start: Start, scanned: ScannedTables, report: Report) -> bool:
    """Check the label against the records' specified lengths, ignoring any changes that an editor made to them."""
    coefficients = len(scanned.coefficients.rows)
    tables = ((HEADER, 1), (COEFFICIENTS, coefficients), (COVARIANCE, scanned.covariance_rows))
    end = Location(scanned.coefficients.file, scanned.last_line or start.header_line, 1)
    offset = 0
    if label.attached:
        intact = start.header_offset % RECORD_BYTES == 0 and "\r\n" in label.text
        offset = start.header_offset if intact else RECORD_BYTES * (label.root.integer("LABEL_RECORDS") or 0)
        _check_label_records(label, offset // RECORD_BYTES, report)
    records = (offset + sum(count * layout.record_bytes for layout, count in tables)) // RECORD_BYTES
    # If FILE_RECORDS agrees with the file, a larger ROWS is a label error and not truncation.
    is_whole = label.root.holder_of("FILE_RECORDS").integer("FILE_RECORDS") == records
    counted = data_checks.check_rows(label, COEFFICIENTS, coefficients, end, report, is_whole)
    data_checks.check_rows(label, COVARIANCE, scanned.covariance_rows, end, report, is_whole)
    if start.header:
        data_checks.check_rows(label, HEADER, 1, end, report, is_whole=True)
    data_checks.check_record_bytes(label, RECORD_BYTES, report)
    shortening = len(_SPECIFIED_LINE_END) - len(line_end_of(label))
    for layout, count in tables:
        if count:
            data_checks.check_pointer(label, layout.name, offset, RECORD_BYTES, report)
        offset += count * (layout.record_bytes - shortening)
    data_checks.check_file_records(label, records, report)
    # If the label defines no coefficient table, a file with only a header is complete.
    return counted or (not coefficients and not label.root.find(COEFFICIENTS.name))


def _check_label_records(label: Label, records: int, report: Report) -> None:
    declared = label.root.integer("LABEL_RECORDS")
    if declared not in (None, records):
        message = f"LABEL_RECORDS is {declared}, but the label takes {records} records."
        remedy = f"Set LABEL_RECORDS = {records}."
        report.add(rules.LABEL_FILE_RECORDS.at(label.root.where("LABEL_RECORDS"), message, remedy))


READER = Reader("shadr", read, recognises, partial(data_checks.describes, layouts=TABLES), highest=Score.RECORDS)
