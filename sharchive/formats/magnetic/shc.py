"""Read `.shc`: `nmin nmax epochs spline_order step [first last]`, the epochs, and rows `n m` with a value for each."""

import re
from dataclasses import replace

import numpy as np

from sharchive.formats.magnetic import timeline
from sharchive.formats.magnetic.assembly import settle
from sharchive.formats.magnetic.claims import assume_earth, claims_of
from sharchive.formats.magnetic.head import Head, Line, from_header, is_modern_year, read_head, sample
from sharchive.formats.magnetic.pairs import checked_pairs, paired
from sharchive.formats.magnetic.rows import Layout, Rows, report_others, scan_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.harmonics.tables import Floats
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

# This comment means that the two epochs encode a value and a rate, which are valid at any time.
RATES_MARK = "Linear in time, beyond its two epochs too."
# This note means that a static model's epoch is only a placeholder.
NO_EPOCH_MARK = "The model has no epoch;"
# A header and its epochs, after a row. No row begins with a decimal year.
_NEXT_BLOCK = re.compile(rb"\n[ \t]*+\d++(?:[ \t]++\d++){4}(?:[ \t]++[\d.]++){0,2}\s++\d{4}\.\d")
# Far more than the first block of a published model.
_SEARCHED_BYTES = 1 << 24
_LINEAR = 2
_COUNTS = 5
# Splines in use have order 6 at most; a larger number belongs to some other table.
_HIGHEST_ORDER = 12


def _is_header(line: Line) -> bool:
    counts = line.fields[:_COUNTS]
    if len(line.fields) not in (_COUNTS, _COUNTS + 2) or not line.numbers or not all(map(str.isdigit, counts)):
        return False
    first, last, epochs, order, _ = line.numbers[:_COUNTS]
    return first <= last and min(last, epochs) >= 1 and order <= _HIGHEST_ORDER


def _recognises(head: bytes) -> Score:
    lines = from_header(head, _is_header)
    # Below a title, a line of five integers could belong to any format, so epochs must follow it.
    is_sure = lines and (lines[0] == sample(head, 1)[0] or is_modern_year(lines[-1].fields[0]))
    return Score.SIGNATURE if is_sure else Score.NONE


def _begins_rows(_: Line, records: list[Line]) -> bool:
    """The epochs may take several lines."""
    return len(records) > 1 and sum(len(line.fields) for line in records[1:]) >= records[0].numbers[2]


def _epochs(head: Head, report: Report) -> Floats:
    header, *lines = head.records
    count, order = map(int, header.numbers[2:4])
    epochs = [number for line in lines for number in line.numbers]
    if len(epochs) != count:
        message = f"The header declares {count} epochs, but {len(epochs)} numbers stand in their place."
        report.stop(rules.DATA_EPOCH.at(head.at(lines[0]), message, "Restore the line of epochs.", severity="fatal"))
    if count > 1 and order != _LINEAR:
        shape = "a B-spline" if order > _LINEAR else "a step function, a spline"
        message = f"The shc model is {shape} of order {order} in time, and only order 2, piecewise linear, is read."
        remedy = "Evaluate it at the epochs that you need, with chaosmagpy for example, and upload those."
        report.stop(rules.FILE_UNRECOGNIZED.at(head.at(header), message, remedy, severity="fatal"))
    return timeline.checked_epochs(epochs, head.at(lines[0]), report)


def _with_repeats_as_h(rows: Rows) -> Rows:
    """Where no order is negative, the second row of an order is its h."""
    if rows.is_h.any():
        return rows
    repeats = (np.diff(rows.degree) == 0) & (np.diff(rows.order) == 0)
    return replace(rows, is_h=np.append(False, repeats) & (rows.order > 0))


def _refuse_blocks(head: Head, report: Report) -> None:
    """A core and a crustal field may follow each other in one file, each under its own header."""
    rows = head.source.read(head.first_row.start, _SEARCHED_BYTES)
    if found := _NEXT_BLOCK.search(rows):
        line = head.first_row.number + rows.count(b"\n", 0, found.start() + 1)
        report.withdraw(rules.DATA_NUMBER)
        message = "The shc file has several blocks, each with its own header, and only files of one are read."
        location = Location(head.source.name, line, 1)
        report.stop(rules.FILE_UNRECOGNIZED.at(location, message, "Upload each block as a file.", severity="fatal"))


def _read(reading: Reading) -> None:
    head = read_head(reading, _begins_rows, _is_header)
    header = head.records[0]
    claims = claims_of(reading, head)
    epochs = _epochs(head, reading.report)
    rows = scan_rows(reading, head, Layout(len(epochs), signed=True))
    if reading.report.fatal:
        _refuse_blocks(head, reading.report)
    report_others(reading, rows)
    pairs = paired(_with_repeats_as_h(rows), reading.report)
    pairs = checked_pairs(reading, pairs, head.at(header), int(header.numbers[0]), int(header.numbers[1]))
    assume_earth(reading, claims)
    rates = timeline.slopes(pairs, epochs)
    if len(epochs) == 1:
        tables = timeline.static(pairs, claims, None if NO_EPOCH_MARK in head.text else epochs[0])
    elif len(epochs) == 2 and RATES_MARK in head.text:
        both = replace(pairs, g=np.hstack([pairs.g[:, :1], rates.g]), h=np.hstack([pairs.h[:, :1], rates.h]))
        tables = timeline.with_rates(both, claims, epochs[0], epochs[1])
    else:
        tables = timeline.piecewise(pairs, rates, claims, epochs)
    settle(reading, claims, tables, pairs)


READER = Reader("shc", _read, _recognises, highest=Score.SIGNATURE)
