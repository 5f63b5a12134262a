"""Convert a document's cells to numbers, and report those that are not numbers."""

from typing import Any

import numpy as np

from sharchive.formats.columnar.document import Document
from sharchive.formats.text.decoding import exact_number
from sharchive.formats.text.fields import pooled
from sharchive.harmonics.tables import Floats, Mask
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, Rule

# How pandas, R and databases write a missing number.
EMPTY = ("", "NA", "NaN", "nan", "null", "NULL")
# Marks a non-numeric cell. NaN is already used for an empty one.
_UNREADABLE = np.inf


def number_in(cell: Any) -> float:
    if type(cell) in (float, int):
        return float(cell)
    if not isinstance(cell, str):
        return np.nan if cell is None else _UNREADABLE
    text = cell.strip().replace("\u2212", "-")
    if text in EMPTY:
        return np.nan
    number = exact_number(text.replace(",", "."))
    return _UNREADABLE if number is None else float(number)


def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)


class Cells:
    def __init__(self, document: Document, report: Report) -> None:
        self.document = document
        self.report = report
        self.count = max(map(len, document.columns.values()), default=0)
        self.lines = np.arange(1, self.count + 1) if document.lines is None else document.lines

    def flag(self, rule: Rule, name: str, faulty: Mask, fault: str) -> None:
        """Report the faulty cells of one column as one fatal finding."""
        if not faulty.any():
            return
        document, row = self.document, int(np.argmax(faulty))
        line, number = int(self.lines[row]), document.column_numbers.get(name, 1)
        cell_name = f"Cell {column_letters(number)}{line}" if document.sheet else f"Row {row + 1}"
        cell = document.columns[name][row] if name in document.columns else None
        shown = "nothing" if cell is None or cell != cell or cell == "" else repr(str(cell)[:40])
        message = f"{cell_name} has {shown} for {name}, {fault}."
        location = Location(document.file, line, number)
        self.report.tally(rule.at(location, message, occurrences=int(faulty.sum()), severity="fatal"))

    def numbers(self, name: str) -> Floats:
        """Return a column with NaN for its empty cells. An absent column is all empty."""
        column = self.document.columns.get(name)
        if column is None:
            return np.full(self.count, np.nan)
        if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
            values = pooled(column.size, np.float64).reshape(column.shape)
            with np.errstate(all="ignore"):
                values[...] = column
        else:
            values = np.fromiter(map(number_in, column), np.float64, self.count)
        self.flag(rules.DATA_NUMBER, name, np.isinf(values), "which is no finite number")
        return values

    def required(self, name: str, values: Floats, wanted: Mask) -> Floats:
        """Return the values with 0 for empty cells. An empty cell in a `wanted` row is reported as fatal."""
        if np.isfinite(values).all():
            return values
        self.flag(rules.DATA_NUMBER, name, np.isnan(values) & wanted, "where a number belongs")
        return np.where(np.isfinite(values), values, 0.0)

    def choices(self, name: str, words: tuple[str, ...]) -> np.ndarray:
        """Return each cell's index among `words`."""
        known = {word: at for at, word in enumerate(words)}
        cells = self.document.columns.get(name, [None] * self.count)
        found = np.array([known.get(str(cell).strip().lower(), -1) for cell in cells], dtype=np.int8)
        self.flag(rules.DATA_NUMBER, name, found < 0, f"where {' or '.join(words)} belongs")
        return found
