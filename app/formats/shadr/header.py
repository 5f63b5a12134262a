"""Recognise a SHADR data file, and find and read its header."""

import re
from dataclasses import dataclass

from app.formats.pds.metadata import Header
from app.formats.pds.parser import SFDU_MARKER
from app.formats.shadr.layout import HEADER
from app.formats.source import Source
from app.formats.text.decoding import exact_number, fields_of, to_text, uses_decimal_comma, whole_number
from app.validation import rules
from app.validation.report import Location, Report

_MARKER = re.compile(re.escape(SFDU_MARKER.encode()) + rb"\S{8}(?:NJPL\S{16})?")
_SEARCHED_BYTES = 1 << 16


@dataclass(frozen=True, slots=True)
class Start:
    """The header, if there is one, and the byte and line at which the rows begin."""

    header: Header | None
    header_offset: int
    header_line: int
    offset: int
    line: int


def _is_row(fields: list[str]) -> bool:
    if len(fields) not in (4, 6):
        return False
    degree, order = whole_number(fields[0]), whole_number(fields[1])
    return degree is not None and order is not None and 0 <= order <= degree and None not in map(exact_number, fields)


def _is_header(fields: list[str]) -> bool:
    """Tell a header, even a damaged one, by its three small integers after three numbers that are not indices."""
    indices = len(fields) >= 6 and all(re.fullmatch(r"-?\d{1,6}", field) for field in fields[3:6])
    return indices and len(fields) <= 8 and exact_number(fields[0]) is not None and not _is_row(fields)


def recognises(head: bytes) -> bool:
    sample = head[:16384]
    comma = uses_decimal_comma(sample)
    lines = [fields for line in sample.split(b"\n")[:120] if (fields := fields_of(line, comma))]
    lines = [fields for fields in lines if fields[0][0] not in "#%!"]
    if any(_is_header(fields) and len(fields) == 8 and None not in map(exact_number, fields) for fields in lines[:4]):
        return True
    rows = [fields for fields in lines if _is_row(fields)]
    return len(rows) >= max(3, 0.6 * len(lines)) and not all(fields[2].isdigit() for fields in rows)


def find_start(source: Source, label_bytes: int, report: Report) -> Start:
    """Pass over an attached label's end, titles and the header."""
    before = source.read(0, label_bytes)
    head = source.read(label_bytes, _SEARCHED_BYTES)
    # The SFDU's closing marker shares a text line with the header record.
    position = marker.end() if label_bytes and (marker := _MARKER.search(head)) else 0
    line = before.count(b"\n") + head.count(b"\n", 0, position) + 1
    comma = uses_decimal_comma(head[position : position + 4096])
    header, header_offset, header_line = None, label_bytes + position, line
    while position < len(head):
        raw = head[position : head.find(b"\n", position) + 1 or len(head)]
        fields, location = fields_of(raw.rstrip(b"\0\x1a"), comma), Location(source.name, line, 1)
        numbers = sum(exact_number(field) is not None for field in fields)
        if _is_row(fields) or (header and numbers >= 2 and fields[0][0] != "#"):
            break
        if header is None and fields and fields[0][0] != "#" and (_is_header(fields) or numbers >= 7):
            if label_bytes and not marker and len(raw) > HEADER.record_bytes:
                # Without a marker, the blanks that pad the label run into the header.
                position, raw = position + len(raw) - HEADER.record_bytes, raw[-HEADER.record_bytes :]
            header, header_offset, header_line = _read_header(fields, location, report), label_bytes + position, line
            _check_layout(raw, location, report)
        elif numbers >= 2 and len(fields) > 4 and numbers >= len(fields) - 1 and fields[0][0] != "#":
            report.stop(rules.DATA_NUMBER.at(location, f"The line {to_text(raw).strip()[:130]!r} is no header or row."))
        elif header and fields and not re.search(rb"(?i)^\s*#|degree|order|sigma|\b[nl]\W+m\b", raw):
            break
        elif fields or header or not label_bytes:
            report.tally(rules.RECORD_SKIPPED.at(location, f"The line {to_text(raw).strip()[:60]!r} is no record."))
        position, line = position + len(raw), line + 1
    return Start(header, header_offset, header_line, label_bytes + position, line)


def _read_header(fields: list[str], location: Location, report: Report) -> Header:
    if len(fields) not in (6, 8):
        remedy = f"Write {', '.join(column.name for column in HEADER.columns)}."
        report.stop(rules.DATA_NUMBER.at(location, f"The header has {len(fields)} fields where 8 belong.", remedy))
    values = []
    for column, text in zip(HEADER.columns, [*fields, "0", "0"], strict=False):
        value = exact_number(text)
        if value is None or (column.type == "ASCII_INTEGER" and whole_number(text) is None):
            where = Location(location.file, location.line, column.start_byte)
            report.stop(rules.DATA_NUMBER.at(where, f"{column.name} is {text[:40]!r}, which is no {column.type}."))
        values.append(value)
    radius, constant, sigma, degree, order, state, longitude, latitude = values
    return Header(radius, constant, sigma, int(degree), int(order), int(state), float(longitude), float(latitude))


def _check_layout(raw: bytes, location: Location, report: Report) -> None:
    content = raw.rstrip(b"\r\n")
    if raw[len(content) :] != b"\r\n":
        report.tally(rules.RECORD_LINE_ENDS.at(location, "The record does not end in CR LF."))
    commas = all(content[column.start_byte - 2 : column.start_byte - 1] == b"," for column in HEADER.columns[1:])
    if not commas or len(content) != HEADER.record_bytes - 2:
        fault = (
            f"has {len(content)} characters where 242 belong" if commas else "has its commas off the specified bytes"
        )
        report.tally(rules.RECORD_LAYOUT.at(location, f"The header {fault}."))
