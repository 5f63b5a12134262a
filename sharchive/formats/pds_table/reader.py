"""Read a plain ^TABLE of coefficients by its PDS3 label, as NEAR's models of Eros are archived.

Such a label gives its constants only in prose, and NEAR's have typos such as 1600 m and 16000 km for 16 km.
So the uploader must supply them. If they are missing, the error message quotes the prose.
"""

import re
from functools import partial

from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.pds import metadata
from sharchive.formats.pds.checks import data_checks
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.formats.pds_table.columns import claim_units, roles_of, table_of
from sharchive.formats.reading.product import Reader, Reading
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import HEAD_BYTES, plain_text
from sharchive.formats.text.plain_rows import parse_plain_rows, plain_table
from sharchive.formats.text.scan import scan
from sharchive.validation import rules
from sharchive.validation.extent import Extent, checked_extent
from sharchive.validation.report import Location, Report, Unreadable
from sharchive.validation.rows import checked_coefficients

_CONSTANT = re.compile(r"(?i)\b(?:GM|radius)\b[^\d.]{0,40}\.?\d[\d.]{0,30}(?:[ED][-+]?\d{1,3})?(?: ?k?m\S{0,12})?")
_MOST_QUOTES = 4


def _start(source: Source, label: Label) -> tuple[int, int]:
    """Return the table's offset and line. Records are counted as lines, since editors change their length."""
    pointer = label.root.holder_of("^TABLE").pointer("TABLE")
    head = source.read(0, label.length + HEAD_BYTES)
    if label.attached:
        offset = head.find(b"\n", label.length - 1) + 1 or len(head)
    elif pointer and pointer.in_bytes:
        offset = head.rfind(b"\n", 0, pointer.start - 1) + 1
    else:
        offset = sum(map(len, head.splitlines(keepends=True)[: pointer.start - 1 if pointer else 0]))
    return offset, head.count(b"\n", 0, offset) + 1


def _check_rows(table: LabelObject, found: int, end: Location, report: Report) -> bool:
    """Return whether ROWS confirms the table."""
    declared = table.integer("ROWS")
    if declared is not None and declared > found:
        report.add(rules.DATA_TRUNCATED.at(end, f"The label promises {declared} rows, but the file holds {found}."))
    elif declared is not None and declared < found:
        message = f"ROWS is {declared}, but the table holds {found} rows."
        report.add(rules.LABEL_ROWS.at(table.where("ROWS"), message, f"Set ROWS = {found}."))
    return declared == found


def _quote_constants(label: Label, report: Report) -> None:
    prose = " ".join(holder.text("DESCRIPTION") or "" for holder in label.root.walk())
    if quotes := _CONSTANT.findall(prose)[:_MOST_QUOTES]:
        said = " and ".join(map(repr, quotes))
        report.add_to_remedy(rules.HEADER_MISSING, f"The label's prose says {said}; check it, and give it in SI units.")


def read(reading: Reading) -> None:
    report, label, max_degree = reading.report, reading.product.label, reading.job.limits.max_degree
    described = table_of(label) if label else None
    assert label and described
    roles = roles_of(described, report)
    data_checks.require_data(reading, label)
    source = plain_text(reading.data, reading.job.scratch, report)
    offset, line = _start(source, label)
    claims = metadata.claims_of(label, None, Location(source.name, line, 1))
    claim_units(described, claims, report)
    found = scan(source, offset, line, partial(parse_plain_rows, roles=roles, max_degree=max_degree), report)
    table = plain_table(found, roles, source.name, max_degree, report)
    if not len(table.rows) and not report.fatal:
        report.stop(rules.DATA_TRUNCATED.at(claims.location, "The file ends before its first row."))
    end = Location(source.name, found.last_row_line or line, 1)
    counted = not report.fatal and _check_rows(described, len(table.rows), end, report)
    keep = reading.job.hints.keep_to_degree
    extent = Extent(claims.location, counted=counted, keep_to_degree=keep, open_line=found.open_line)
    table, _ = checked_extent(table, extent, report)
    try:
        assemble(reading, claims, Tables(checked_coefficients(table, None, report)))
    except Unreadable:
        _quote_constants(label, report)
        raise


# Recorded as shadr, the same as when the table is uploaded without its label.
READER = Reader("pds-table", read, describes=lambda label: table_of(label) is not None, counts_as="shadr")
