"""Load our CSV downloads and slices, even if re-saved by pandas or R. The uploader supplies the constants."""

import csv
import re
from typing import Any

import numpy as np

from sharchive.formats.columnar.arrow import floats_of
from sharchive.formats.columnar.cells import EMPTY, number_in
from sharchive.formats.columnar.document import Document, refuse, require_room, stream_of
from sharchive.formats.columnar.names import (
    INDICES,
    PLAIN,
    has_coefficient_columns,
    is_ignored_column,
    own_names,
    positions_of,
)
from sharchive.formats.facts.claims import Passage
from sharchive.formats.reading.product import Score
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import to_text
from sharchive.formats.text.lines import is_comment, may_be_row
from sharchive.formats.text.scan import MOST_OTHER_LINES
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location

_LONGEST_LINE = 1000
# The memory that every cell takes, even an empty one.
_CELL_BYTES = 8
_THREE_DIGITS = re.compile(r"-?\d[.,]\d\dE[-+]\d\d")
_SAMPLE_ROWS = 100
_FEWEST_ROUNDED = 5
# A number whose exponent was cut off, wholly or partly, is at least this many times larger than its neighbours.
_TRUNCATION_FACTOR = 1000


def _header(head: bytes) -> tuple[list[str], str]:
    line = re.split("[\r\n]", to_text(head[:_LONGEST_LINE]).replace("\0", "?"))[0]
    delimiter = max(",;\t", key=line.count)
    return next(csv.reader([line], delimiter=delimiter), []), delimiter


def recognises(head: bytes) -> Score:
    """A table with just the six basic columns must spell them as we do; otherwise the generic table reader gets it."""
    names, delimiter = _header(head)
    own, plain = own_names(names), {*INDICES, *PLAIN}
    if not (own >= set(INDICES) and has_coefficient_columns(names)):
        return Score.NONE
    has_more = bool(own - plain - {"name", "source"})
    is_as_written = delimiter == "," and {name for name in names if not is_ignored_column(name)} == plain
    return Score.SIGNATURE if has_more or is_as_written else Score.NONE


def _cells(column: Any) -> Any:
    try:
        return floats_of(column)
    except ValueError:
        return [None if cell is None else to_text(cell) for cell in column.to_pylist()]


def _check_digits(sample: list[bytes], location: Location) -> None:
    cells = [to_text(cell) for cell in sample if cell and b"e" in cell.lower()]
    if len(cells) >= _FEWEST_ROUNDED and all(map(_THREE_DIGITS.fullmatch, cells)):
        refuse(rules.DATA_ROUNDED, location, f"The coefficients have three digits, as in {cells[0]}.")


def _check_unterminated_row(document: Document, column: Any) -> None:
    """Without a line end, the last number may have lost digits."""
    sizes = np.abs([number_in(to_text(cell or b"")) for cell in column[-_SAMPLE_ROWS:].to_pylist()])
    location = Location(document.file, document.open_line, 1)
    before = np.nan_to_num(sizes[:-1]).max(initial=0)
    if before and sizes[-1] / _TRUNCATION_FACTOR > before:
        document.findings.append(rules.DATA_TRUNCATED.at(location, "The file ends inside its last number."))
    elif not np.isnan(sizes[-1]):
        message = "The last row has no line end, so its last number may have lost digits."
        remedy = "Compare the row with the original, and end the line."
        document.findings.append(rules.RECORD_LINE_ENDS.at(location, message, remedy, severity="warning"))


def load(source: Source, limits: ReadLimits) -> Document:
    import pyarrow.compute
    import pyarrow.csv

    names, delimiter = _header(source.read(0, _LONGEST_LINE))
    positions = positions_of(names, Location(source.name, 1, 1))
    document = Document(source.name, {}, is_closed=False)
    document.column_numbers = {name: at + 1 for name, at in positions.items()}
    require_room(source, source.line_count() * (len(names) + 2) * _CELL_BYTES, limits)
    skipped: list[int] = []

    def handle_invalid_row(row: Any) -> str:
        location, text = Location(source.name, row.number, 1), row.text
        skipped.append(row.number)
        if len(document.unread) >= MOST_OTHER_LINES:
            message = f"{MOST_OTHER_LINES} or more lines are not rows of the table."
            document.findings.append(rules.DATA_NUMBER.at(Location(source.name, skipped[0], 1), message))
            return "error"
        if is_comment(text) and not may_be_row(text):
            document.unread.append(Passage(text, location))
            document.findings.append(rules.RECORD_SKIPPED.at(location, f"The line {text[:60]!r} is no record."))
        elif text.strip(" \t\x1a"):
            message = f"The line {text[:130]!r} has {row.actual_columns} fields, and the header {len(names)}."
            document.findings.append(rules.DATA_NUMBER.at(location, message))
            return "error"
        return "skip"

    keys = [str(at) for at in range(len(names))]
    types = dict.fromkeys(keys, pyarrow.binary())
    try:
        table = pyarrow.csv.read_csv(
            stream_of(source),
            pyarrow.csv.ReadOptions(use_threads=False, column_names=keys, skip_rows=1),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, invalid_row_handler=handle_invalid_row
            ),
            pyarrow.csv.ConvertOptions(column_types=types, null_values=EMPTY, strings_can_be_null=True),
        )
    except pyarrow.ArrowInvalid:
        if document.findings and (last := document.findings[-1]).severity == "fatal":
            refuse(rules.DATA_NUMBER, Location(source.name, last.line, 1), last.message)
        raise
    lines = np.setdiff1d(np.arange(2, table.num_rows + len(skipped) + 2), skipped, assume_unique=True)
    filled = table.column(0).is_valid()
    for column in table.columns[1:]:
        filled = pyarrow.compute.or_(filled, column.is_valid())
    table = table.filter(filled)
    document.lines = lines[floats_of(filled) > 0]
    document.columns = {name: _cells(table.column(at)) for name, at in positions.items()}
    if "c" in positions:
        _check_digits(
            table.column(positions["c"])[:_SAMPLE_ROWS].to_pylist(), Location(source.name, 2, positions["c"] + 1)
        )
    if table.num_rows and source.read(source.size - 1, 1) not in b"\r\n":
        document.open_line = int(document.lines[-1])
        _check_unterminated_row(document, table.columns[-1])
    return document
