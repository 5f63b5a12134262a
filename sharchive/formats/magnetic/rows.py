"""Scan the rows of any magnetic layout: a degree, an order, perhaps a letter, and some values."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sharchive.formats.magnetic.head import Head
from sharchive.formats.reading.product import Reading
from sharchive.formats.text.block import Block
from sharchive.formats.text.damage import check_numbers
from sharchive.formats.text.lines import report_other_lines
from sharchive.formats.text.remarks import drop_comments
from sharchive.formats.text.scan import Scanned, scan
from sharchive.harmonics.tables import Floats, Integers, Mask
from sharchive.validation import rules
from sharchive.validation.report import Location

_G, _H, _LOWER_CASE = ord("g"), ord("h"), 0x20
# Only a planet's dipole is this large, and it may overflow a column that fits every other value.
_OVERRUNS_NT = 10_000
_ROWS_COMPARED = 10


@dataclass(frozen=True, slots=True)
class Layout:
    """The positions of a row's fields, counted from 0. The order follows the degree."""

    values: int
    degree_at: int = 0
    values_at: int = 2
    letter_at: int | None = None
    # Whether a negative order stands for h.
    signed: bool = False
    # Whether rows may lack their last value, which is then 0. The reader must check which rows do.
    short_rows: bool = False
    # The allowed counts of extra fields at the end of a row.
    extras: tuple[int, ...] = (0,)

    @property
    def fields(self) -> int:
        return max(self.values_at + self.values, self.degree_at + 2)


@dataclass(frozen=True, slots=True)
class Rows:
    """Rows in the order of their file. `values` has a column for each value; `others` are the other lines."""

    file: str
    line: Integers
    degree: Integers
    order: Integers
    is_h: Mask
    is_short: Mask
    values: Floats
    others: list[tuple[int, str]]
    open_line: int | None

    def take(self, rows: Mask | Integers | slice) -> "Rows":
        names = ("line", "degree", "order", "is_h", "is_short", "values")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def at(self, row: int) -> Location:
        return Location(self.file, int(self.line[row]), 1)

    def name(self, row: int) -> str:
        return f"({self.degree[row]}, {self.order[row]})"


def _letters(block: Block, lines: Integers, field: int) -> Integers:
    """Return each line's letter in lower case, or 0 where the field is longer."""
    is_single = block.ends(lines, field) - block.starts(lines, field) == 1
    return (block.leading_bytes(lines, field) | _LOWER_CASE) * is_single


def _check_last_decimals(block: Block, lines: Integers, field: int) -> None:
    """Detect a truncated last number by its count of decimals, since these tables have no exponents."""
    if not block.unterminated or lines[-1] != block.last_line:
        return
    *above, last = (len(text.partition(".")[2]) for text in block.texts(lines[-_ROWS_COMPARED:], field))
    if len(above) > 2 and len(set(above)) == 1 and last < above[0]:
        block.flag(rules.DATA_NUMBER, lines[-1:], "Its last number has fewer decimals than those above it.", field)


def _values(block: Block, lines: Integers, is_short: Mask, layout: Layout) -> Floats:
    if is_short.any():
        values = np.zeros((len(lines), layout.values))
        values[is_short, :-1] = block.numbers(lines[is_short], layout.values_at, layout.values - 1)
        if not is_short.all():
            values[~is_short] = _values(block, lines[~is_short], is_short[~is_short], layout)
        return values
    values = block.numbers(lines, layout.values_at, layout.values)
    fitting = ~(np.abs(values) >= _OVERRUNS_NT).any(axis=1)
    if layout.values_at > layout.degree_at and fitting.any():
        check_numbers(block, lines[fitting], layout.values_at, values[fitting])
        _check_last_decimals(block, lines, layout.fields - 1)
    return values


def _parse(block: Block, layout: Layout, max_degree: int) -> Scanned:
    found = Scanned()
    drop_comments(block)
    block.separate_signs()
    filled = np.flatnonzero(block.counts)
    is_row = np.isin(_letters(block, filled, 0), (_G, _H)) if layout.letter_at == 0 else block.is_numeric(filled)
    is_row &= block.counts[filled] > 1
    found.keep_text(block, filled[~is_row])
    lines = filled[is_row]
    counts = [layout.fields + extra for extra in layout.extras]
    fits = np.isin(block.counts[lines], [*counts, layout.fields - 1] if layout.short_rows else counts)
    block.flag_field_count(lines[~fits], " or ".join(map(str, counts)))
    lines = lines[fits]
    if not len(lines):
        return found
    pairs = block.numbers(lines, layout.degree_at, 2)
    is_h = pairs[:, 1] < 0
    if layout.signed:
        np.abs(pairs[:, 1], out=pairs[:, 1])
    good = block.indices(lines, pairs, max_degree, layout.degree_at)
    if layout.letter_at is not None:
        letters = _letters(block, lines, layout.letter_at)
        is_h = letters == _H
        block.flag(rules.DATA_NUMBER, lines[~is_h & (letters != _G)], "The row is neither g nor h.", layout.letter_at)
    is_short = block.counts[lines] < layout.fields
    values = _values(block, lines, is_short, layout)
    kept = slice(None) if good.all() else good
    found.rows["rows"] = {
        "line": lines[kept].astype(np.int32),
        "degree": pairs[kept, 0].astype(np.int32),
        "order": pairs[kept, 1].astype(np.int32),
        "is_h": is_h[kept],
        "is_short": is_short[kept],
        "values": values[kept],
    }
    return found


def scan_rows(reading: Reading, head: Head, layout: Layout) -> Rows:
    report, file = reading.report, head.source.name
    parse = partial(_parse, layout=layout, max_degree=reading.job.limits.max_degree)
    found = scan(head.source, head.first_row.start, head.first_row.number, parse, report)
    if not found.rows:
        report.stop(rules.DATA_TRUNCATED.at(head.at(head.first_row), "No whole row follows the header."))
    rows = Rows(file, **found.rows["rows"], others=found.others, open_line=found.open_line)
    ends_with_value = layout.values_at > layout.degree_at and not any(layout.extras)
    if ends_with_value and rows.line[-1] == rows.open_line:
        warn_of_unterminated_row(reading, rows.at(-1))
    return rows


def warn_of_unterminated_row(reading: Reading, location: Location) -> None:
    message = "The last row has no line end, so its last number may have lost digits."
    remedy = "Compare the row with the original, and end the line."
    reading.report.add(rules.RECORD_LINE_ENDS.at(location, message, remedy, severity="warning"))


def report_others(reading: Reading, rows: Rows) -> None:
    """Report the non-row lines among and after the rows. A fragment of a last row is reported as truncation."""
    last_row = int(rows.line[-1])
    others = []
    for line, text in rows.others:
        if line == rows.open_line and (text.strip().isdigit() or text.strip().lower() in ("g", "h")):
            reading.report.tally(rules.DATA_TRUNCATED.at(Location(rows.file, line, 1), "The file ends inside a row."))
        else:
            others.append((line, text))
    report_other_lines(others, last_row, rows.file, reading.report, ("g", "h"))


def report_short_rows(reading: Reading, rows: Rows, allowed: Mask) -> None:
    """Report the rows that lack their last value, except those marked in `allowed`."""
    if len(faulty := np.flatnonzero(rows.is_short & ~allowed)):
        rule = rules.DATA_TRUNCATED if faulty[0] == len(rows.line) - 1 else rules.DATA_NUMBER
        message = f"The row of coefficient {rows.name(faulty[0])} has one number too few."
        reading.report.tally(rule.at(rows.at(faulty[0]), message, occurrences=len(faulty)))
