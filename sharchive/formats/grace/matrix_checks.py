"""Check the layout of a correlation matrix's records (GRACE Level-2, sections 3 and 5)."""

from collections.abc import Iterator

import numpy as np

from sharchive.formats.grace.layout import NAME_WIDTH, NAMES_PER_RECORD, VALUES_PER_RECORD
from sharchive.formats.grace.record_checks import is_day
from sharchive.formats.text.block import Block
from sharchive.harmonics.tables import Integers
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

_VALUE_WIDTH = 6
_EPOCH_OFFSET = 9


def check_value_columns(block: Block, lines: Integers) -> None:
    """Each value is F6.2, so check where each one ends and where its decimal point is."""
    counts = block.counts[lines]
    line_of = np.repeat(lines, counts)
    index = np.arange(len(line_of)) - np.repeat(np.cumsum(counts) - counts, counts)
    ends = block.free.edges[2 * (block.free.first[line_of] + index) + 1]
    off = ends - block.breaks[line_of] - 1 != _VALUE_WIDTH * (index + 1)
    off |= block.bytes[ends - len(".00")] != ord(".")
    if off.any():
        first = int(np.argmax(off))
        start = _VALUE_WIDTH * int(index[first])
        found = block.line_text(line_of[first])[start : start + _VALUE_WIDTH]
        message = f"{found!r} stands where a correlation is: F6.2, in columns {start + 1} to {start + _VALUE_WIDTH}."
        location = Location(block.file, int(line_of[first]) + 1, start + 1)
        block.report.tally(rules.SHM_COLUMNS.at(location, message, occurrences=len(np.unique(line_of[off]))))


def check_value_records(lines: Integers, diagonal: Integers, file: str) -> Iterator[Finding]:
    """`lines` is the line of each value, and `diagonal` the index of the value that ends each row of the matrix."""
    last = np.flatnonzero(np.diff(lines, append=lines[-1] + 1))
    counts = np.diff(last, prepend=-1)
    wrong = (counts > VALUES_PER_RECORD) | ((counts < VALUES_PER_RECORD) & ~np.isin(last, diagonal))
    if wrong.any():
        at = int(np.argmax(wrong))
        message = f"The record has {counts[at]} correlations; it has {VALUES_PER_RECORD}, or fewer where a row ends."
        location = Location(file, int(lines[last[at]]), 1)
        yield rules.SHM_LENGTH.at(location, message, f"Write {VALUES_PER_RECORD} to a record.", wrong.sum())


def check_names_between(records: list[tuple[int, str]], order: Location, first_value: int) -> Iterator[Finding]:
    for line, _ in records:
        if not (order.line or 0) < line < first_value:
            message = f"The names belong between ORDER, on line {order.line}, and the values, from line {first_value}."
            yield rules.SHM_ORDER.at(Location(order.file, line, 1), message)


def check_name_records(records: list[tuple[int, str]], has_epochs: bool, file: str) -> Iterator[Finding]:
    for line, text in records:
        starts = range(0, len(text), NAME_WIDTH)
        if len(starts) > NAMES_PER_RECORD or (len(starts) < NAMES_PER_RECORD and line != records[-1][0]):
            message = f"The record has {len(starts)} names; all but the last have {NAMES_PER_RECORD}."
            yield rules.SHM_LENGTH.at(Location(file, line, 1), message, f"Write {NAMES_PER_RECORD} to a record.")
        if text != text.upper():
            message = f"The names {text[:40]!r} have small letters; they are written in capitals."
            yield rules.DATA_NAMES.at(Location(file, line, 1), message, "Write capitals.", severity="error")
        epochs = {text[at + _EPOCH_OFFSET : at + NAME_WIDTH].strip(): at for at in reversed(starts) if has_epochs}
        for epoch, start in epochs.items():
            location = Location(file, line, start + _EPOCH_OFFSET + 1)
            if not epoch:
                yield rules.DATA_EPOCH.at(location, "The name does not give the coefficient's epoch.", severity="info")
            elif not is_day(epoch):
                yield rules.DATA_EPOCH.at(location, f"The name's epoch is {epoch!r}, which is no date.")
