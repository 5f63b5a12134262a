"""Recognise a SHADR data file, and find and read its header."""

import re
from dataclasses import dataclass

from sharchive.formats.pds.metadata import Header
from sharchive.formats.pds.syntax.parser import SFDU_MARKER
from sharchive.formats.reading.product import Score
from sharchive.formats.shadr.layout import COEFFICIENTS, HEADER
from sharchive.formats.shadr.number_forms import check_header_forms
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import exact_number, sample_lines, whole_number
from sharchive.formats.text.lines import is_comment, is_row
from sharchive.formats.text.preamble import SEARCHED_BYTES, Preamble, skip_preamble
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

MARKER = re.compile(re.escape(SFDU_MARKER.encode()) + rb"\S{8}(?:NJPL\S{16})?")
_FIELDS = len(HEADER.columns)
# Some edited copies leave out the two reference angles.
_FEWEST_FIELDS = _FIELDS - 2
_TITLE_LINES = 4
_FEWEST_ROWS = 3


@dataclass(frozen=True, slots=True)
class Start:
    """The header, if there is one, with its offset and line, and everything else before the rows."""

    header: Header | None
    header_offset: int
    header_line: int
    preamble: Preamble


def _is_header(text: str, fields: list[str]) -> bool:
    """Detect a header, even a damaged one: fields 4 to 6 are small integers, or the line has too many numbers."""
    if is_comment(text) or (len(fields) == _FEWEST_FIELDS and is_row(fields)):
        return False
    has_indices = _FEWEST_FIELDS <= len(fields) <= _FIELDS and all(re.fullmatch(r"-?\d{1,6}", f) for f in fields[3:6])
    numbers = [exact_number(field) is not None for field in fields[: 2 * _FIELDS]]
    return (has_indices and numbers[0]) or (sum(numbers) >= _FIELDS - 1 and not is_row(fields))


def recognises(head: bytes) -> Score:
    lines = sample_lines(head)
    at = next((at for at, fields in enumerate(lines) if _is_header(fields[0], fields) or is_row(fields)), None)
    if at is None or not _is_header(lines[at][0], lines[at]):
        return Score.NONE
    fields = lines[at]
    is_complete = len(fields) == _FIELDS and None not in map(exact_number, fields)
    stands_alone = is_complete and at < _TITLE_LINES and all(field.isdigit() for field in fields[3:6])
    if stands_alone:
        return Score.RECORDS
    rows = [fields for fields in lines if len(fields) <= len(COEFFICIENTS.columns) and is_row(fields)]
    return Score.RECORDS if len(rows) >= max(_FEWEST_ROWS, len(lines) // 2) else Score.NONE


def _after_label(source: Source, label_bytes: int) -> Preamble:
    """Skip an attached label, its padding, and the SFDU's closing marker, which shares the header's line."""
    head = source.read(label_bytes, SEARCHED_BYTES) if label_bytes else b""
    if marker := MARKER.search(head):
        position = marker.end()
    else:
        position = head.rfind(b"\n", 0, len(head) - len(head.lstrip())) + 1
        # The blanks that pad the label run into the header.
        end = head.find(b"\n", position) + 1
        if not head[position : max(position, end - HEADER.record_bytes)].strip():
            position = max(position, end - HEADER.record_bytes)
    offset = label_bytes + position
    return Preamble(offset, source.read(0, offset).count(b"\n") + 1)


def find_start(source: Source, label_bytes: int, line_end: bytes, report: Report) -> Start:
    """`line_end` is the one that the label asks for."""
    preamble = _after_label(source, label_bytes)
    seen: list[list[str]] = []

    def stops_at_header(text: str, fields: list[str]) -> bool:
        if _is_header(text, fields):
            seen.append(fields)
        return bool(seen)

    raw = skip_preamble(source, preamble, report, stops_at_header)
    offset, location = preamble.offset, Location(source.name, preamble.line, 1)
    if not seen:
        return Start(None, offset, preamble.line, preamble)
    start = Start(_read_header(seen[0], location, report), offset, preamble.line, preamble)
    _check_layout(raw, line_end, location, report)
    preamble.offset += len(raw)
    preamble.line += 1
    # Any column titles so far were the header's. After it, skip only comments: any other line must be a row.
    skip_preamble(source, preamble, report, lambda text, _: not is_comment(text))
    return start


def _read_header(fields: list[str], location: Location, report: Report) -> Header:
    if len(fields) not in (_FEWEST_FIELDS, _FIELDS):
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


def line_end_fault(line_end: bytes) -> tuple[str, str | None]:
    """Return the message and remedy for a record that does not end in `line_end`."""
    if line_end == b"\n":
        return "The record does not end in LF alone, as the label says.", "Make record_delimiter and the records agree."
    return "The record does not end in CR LF.", None


def _check_layout(raw: bytes, line_end: bytes, location: Location, report: Report) -> None:
    content = raw.rstrip(b"\r\n")
    if raw[len(content) :] != line_end:
        report.tally(rules.RECORD_LINE_ENDS.at(location, *line_end_fault(line_end)))
    if not all(content[column.start_byte - 2 : column.start_byte - 1] == b"," for column in HEADER.columns[1:]):
        report.tally(rules.RECORD_LAYOUT.at(location, "The header has its commas off the specified bytes."))
    elif len(content) != HEADER.record_bytes - 2:
        report.tally(rules.RECORD_LAYOUT.at(location, f"The header has {len(content)} characters where 242 belong."))
    else:
        for finding in check_header_forms(content.decode("latin-1"), location):
            report.tally(finding)
