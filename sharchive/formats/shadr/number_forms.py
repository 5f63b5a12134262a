"""Check that numbers are written as I5 and E23.16, in records whose commas are in place."""

import re
from collections.abc import Iterator

import numpy as np

from sharchive.formats.pds.layout import Column, TableLayout
from sharchive.formats.shadr.layout import HEADER
from sharchive.formats.text.block import Block
from sharchive.harmonics.tables import Integers, Mask
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location, Severity

_DIGITS = b"0123456789"
# Offsets within a real's 23 bytes, counted from 0.
_POINT, _EXPONENT = 2, 19
_INTEGER = re.compile(r" *-?\d+")
# Fortran leaves out the E before an exponent of three digits.
_REAL = re.compile(r"[ +-][ \d+-]\.\d{16}(E[+-]\d\d|[+-]\d{3})")
_LOOSE_REAL = re.compile(r" *[+-]?\d*\.\d*[Ee][+-]\d{2,3} *")
_PADDING_FAULT = "Something other than blanks follows the last column."


def _message(column: Column, text: str) -> str:
    if column.type == "ASCII_INTEGER":
        return f"{column.name} is written {text!r}; I5 is specified: digits only, at the right of 5 bytes."
    return f"{column.name} is written {text!r}; E23.16 is specified, as in ' 1.2345678901234567E-05'."


def check_header_forms(record: str, location: Location) -> Iterator[Finding]:
    for column in HEADER.columns:
        text = record[column.start_byte - 1 :][: column.width]
        if not (_INTEGER if column.type == "ASCII_INTEGER" else _REAL).fullmatch(text):
            is_mild = column.type == "ASCII_REAL" and _LOOSE_REAL.fullmatch(text)
            field_location = Location(location.file, location.line, column.start_byte)
            yield rules.RECORD_NUMBER_FORM.at(
                field_location, _message(column, text), severity="info" if is_mild else None
            )
    if record[HEADER.row_bytes :].strip(" "):
        field_location = Location(location.file, location.line, HEADER.row_bytes + 1)
        yield rules.RECORD_LAYOUT.at(field_location, _PADDING_FAULT, severity="warning")


def _any_of(*faults: Mask | None) -> Mask | None:
    found = [fault for fault in faults if fault is not None]
    return np.logical_or.reduce(found) if found else None


def _integer_faults(block: Block, lines: Integers, column: Column) -> Mask | None:
    *leading, last = range(column.start_byte - 1, column.start_byte - 1 + column.width)
    return _any_of(block.strays(lines, last, _DIGITS), *(block.strays(lines, at, b" " + _DIGITS) for at in leading))


def _real_faults(block: Block, lines: Integers, column: Column) -> tuple[Mask | None, Mask | None]:
    """Return the rows without an E exponent, and those with minor deviations, as in GGMES_20V04 and GTMES_150V05."""
    start = column.start_byte - 1
    odd = _any_of(block.strays(lines, start + _EXPONENT, b"E"), block.strays(lines, start + _POINT, b"."))
    if odd is None:
        return None, None
    before, letter = (block.bytes_at(lines, start + at) for at in (_EXPONENT - 1, _EXPONENT))
    has_three_digits = np.isin(letter, list(b"+-")) & np.isin(before, list(b"Ee" + _DIGITS))
    has_letter = np.isin(letter, list(b"Ee"))
    return ~has_letter & ~has_three_digits, odd & has_letter


def _flag(block: Block, lines: Integers, faults: dict[Column, Mask | None], severity: Severity | None) -> None:
    faulty = _any_of(*faults.values())
    if faulty is None or not faulty.any():
        return
    row = int(np.argmax(faulty))
    column = next(column for column, fault in faults.items() if fault is not None and fault[row])
    start = block.breaks[lines[row]] + column.start_byte
    message = _message(column, block.text(start, start + column.width))
    location = Location(block.file, int(lines[row]) + 1, column.start_byte)
    block.report.tally(rules.RECORD_NUMBER_FORM.at(location, message, None, faulty.sum(), severity))


def check_row_forms(block: Block, lines: Integers, layout: TableLayout) -> None:
    serious: dict[Column, Mask | None] = {}
    mild: dict[Column, Mask | None] = {}
    for column in layout.columns:
        if column.type == "ASCII_INTEGER":
            serious[column] = _integer_faults(block, lines, column)
        else:
            serious[column], mild[column] = _real_faults(block, lines, column)
    _flag(block, lines, serious, None)
    _flag(block, lines, mild, "info")
    padding = range(layout.row_bytes, layout.record_bytes - len(b"\r\n"))
    if (filled := _any_of(*(block.strays(lines, at, b" ") for at in padding))) is not None:
        block.flag(rules.RECORD_LAYOUT, lines[filled], _PADDING_FAULT, severity="warning")
