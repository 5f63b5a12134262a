"""Classify a line that is not a valid row: a comment, plain text, or a damaged row."""

import re
from collections.abc import Sequence

from sharchive.formats.text.decoding import exact_number, whole_number
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

_MARK = re.compile(r'[\s"]*(?:#+|%+|!|//|(?:comment|remark)s?\b)', re.IGNORECASE)
# What spreadsheets write in place of a value, in any language: #VALUE!, #DIV/0!, #BEZUG!, #N/A, ####, Err:502.
_ERROR_CELL = re.compile(r"#[^\s#]{2,14}[!?]|#N/?[ABDV]|#{3,}|Err:\d{3}")
_NOT_A_NUMBER = re.compile(r"[-+]?(?:nan|inf)|n/?a|null|none", re.IGNORECASE)
_LARGEST_INDEX = 99_999
# A signature or "END" after the table has fewer digits than any row.
_FEWEST_DIGITS_OF_A_ROW = 8
_LONGEST_LINE = 1000


def cells_of(text: str) -> list[str]:
    return re.findall(r'[^\s,;"]+', text[:_LONGEST_LINE])


def is_comment(text: str) -> bool:
    return bool(_MARK.match(text))


def is_index(cell: str) -> bool:
    number = whole_number(cell)
    return number is not None and 0 <= number <= _LARGEST_INDEX


def _is_value(cell: str) -> bool:
    return exact_number(cell) is not None or bool(_ERROR_CELL.fullmatch(cell))


def has_lost_its_indices(cells: Sequence[str]) -> bool:
    """Detect a row in which a spreadsheet or script has left only error codes, NaN and small values."""
    numbers = [exact_number(cell) for cell in cells]
    spoilt = [bool(_ERROR_CELL.fullmatch(cell) or _NOT_A_NUMBER.fullmatch(cell)) for cell in cells]
    kept = [number is not None and number.is_finite() and abs(number) < 1 for number in numbers]
    return len(cells) > 1 and all(map(max, spoilt, kept))


def is_row(cells: Sequence[str]) -> bool:
    """Return whether the cells begin `n m C S`, or are `n 0 C`."""
    if len(cells) < 3 or not all(map(is_index, cells[:2])) or None in map(exact_number, cells[2:4]):
        return False
    degree, order = (whole_number(cell) or 0 for cell in cells[:2])
    return order <= degree and (len(cells) > 3 or order == 0)


def may_be_row(text: str, keys: Sequence[str] = ()) -> bool:
    """Return whether a line may be a damaged row. An intact row that is commented out was removed on purpose.

    `keys` are the words that begin the format's rows.
    """
    cells = cells_of(text)
    mark = _MARK.match(text)
    if mark is None:
        values = sum(map(_is_value, cells))
        return (values >= 2 and len(cells) - values <= 2) or (len(cells) > 2 and all(map(is_index, cells[:2])))
    body = text[mark.end() :]
    behind = cells_of(body)
    if behind and behind[0].lower() in keys:
        behind = behind[1:]
    if mark[0][-1].isalpha() or (is_row(behind) and not body.lstrip().startswith((",", ";"))):
        return False
    # The comment mark may have replaced the row's key or degree.
    follows_as_a_row = len(cells) > 3 and all(map(_is_value, cells[1:4]))
    return follows_as_a_row and (is_index(cells[1]) or bool(_ERROR_CELL.fullmatch(cells[1])))


def report_other_lines(
    others: list[tuple[int, str]], last_row_line: int, file: str, report: Report, keys: Sequence[str] = ()
) -> None:
    """Skip comments, and text after the table. Any other line may have been a row, so it is fatal."""
    for line, text in others:
        location = Location(file, line, 1)
        is_postscript = line > last_row_line > 0 and sum(map(str.isdigit, text)) < _FEWEST_DIGITS_OF_A_ROW
        if (is_comment(text) or is_postscript) and not may_be_row(text, keys):
            report.tally(rules.RECORD_SKIPPED.at(location, f"The line {text[:60]!r} is no record."))
        else:
            report.tally(rules.DATA_NUMBER.at(location, f"The line {text[:130]!r} is not a row."))
