"""Read the IGRF table: `g/h n m`, the epochs and a span; then rows with a value for each epoch, and a last rate."""

import re
from dataclasses import replace

import numpy as np

from sharchive.formats.magnetic import timeline
from sharchive.formats.magnetic.assembly import settle
from sharchive.formats.magnetic.claims import assume_earth, claims_of
from sharchive.formats.magnetic.head import Line, is_modern_year, lines_in, numbers_in, read_head
from sharchive.formats.magnetic.lists import is_lettered
from sharchive.formats.magnetic.pairs import Pairs, checked_pairs, paired
from sharchive.formats.magnetic.rows import Layout, report_others, report_short_rows, scan_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.harmonics.tables import Floats
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

_INDICES = 3
_INDEX_TITLES = r"g/?h[\s,;\"]{1,20}(?:n|deg|degree)[\s,;\"]{1,20}(?:m|ord|order)"
_TITLES = re.compile(rf'^[\s#,;"]{{0,20}}{_INDEX_TITLES}[\s,;"]{{1,20}}\d{{4}}'.encode(), re.IGNORECASE | re.MULTILINE)
_SPAN = re.compile(r"(\d{4})(?:\.0)?[-\u2013](\d\d|\d{4})(?:\.0)?|SV", re.IGNORECASE)
_DECLARED_DEGREE = re.compile(r"degree n ?= ?1, ?(\d{1,4})\b")
# Some generations leave the rate blank above this degree.
_LAST_DEGREE_WITH_RATES = 8
# The table has this degree since its ninth generation, and had 10 before.
_USUAL_DEGREES = (13, 10)
# The largest rate is about 0.1% of the dipole, and the dipole has never changed by 1% in five years.
_SHARE_OF_RATES = 0.01


def _titles(line: Line) -> list[str]:
    """Return what follows `g/h n m`, if this is the line of epochs."""
    fields = " ".join(line.fields).lstrip("# ").split()
    is_titles = len(fields) > _INDICES and re.fullmatch(_INDEX_TITLES, " ".join(fields[:_INDICES]), re.IGNORECASE)
    return fields[_INDICES:] if is_titles and is_modern_year(fields[_INDICES]) else []


def _recognises(head: bytes) -> Score:
    return Score.SIGNATURE if _TITLES.search(head) and any(map(_titles, lines_in(head))) else Score.NONE


def _knots(titles: list[str], location: Location, report: Report) -> tuple[Floats, bool]:
    """Return the epochs and whether the last column holds rates. If it does, the span's end is the last epoch."""
    span = _SPAN.fullmatch(titles[-1])
    if span and [title.upper() for title in titles[-2:-1]] == ["SV"]:
        titles = [*titles[:-2], titles[-1]]
    epochs = numbers_in(titles[:-1] if span else titles)
    if not epochs or (span and span[1] and int(span[1]) != epochs[-1]):
        message = "The titles are not epochs followed by a span that begins at the last of them, such as 2025-30."
        report.stop(rules.HEADER_COLUMNS.at(location, message, "Restore the line that begins with g/h."))
    if span:
        years = (int(span[2]) - int(span[1])) % 100 if span[1] else timeline.FORECAST_YEARS
        epochs.append(epochs[-1] + years)
    return timeline.checked_epochs(epochs, location, report), bool(span)


def _is_numbered(line: Line) -> bool:
    """Pandas and R put the number of each row before it."""
    return line.fields[0].isdigit() and is_lettered(line, 1)


def _refuse_rates_as_epoch(pairs: Pairs, location: Location, report: Report) -> None:
    """Some users retitle the rates column with a plain year, so that their programs can parse it."""
    before, last = np.abs(pairs.g[:, -2:]).max(axis=0)
    if last < _SHARE_OF_RATES * before:
        message = "The last column is titled as an epoch, but its values are as small as yearly rates."
        remedy = "Title it SV, or with its span, such as 2025-30."
        report.stop(rules.HEADER_COLUMNS.at(location, message, remedy))


def _read(reading: Reading) -> None:
    report = reading.report
    head = read_head(reading, lambda line, _: is_lettered(line) or _is_numbered(line))
    line = next(filter(_titles, head.lines), None)
    if line is None:
        message = "A row stands before the line of epochs."
        report.stop(rules.HEADER_COLUMNS.at(head.at(head.first_row), message, "Move the rows below that line."))
    claims = claims_of(reading, replace(head, lines=[line for line in head.lines if line.is_comment]))
    knots, has_rates = _knots(_titles(line), head.at(line), report)
    at = 1 if _is_numbered(head.first_row) else 0
    layout = Layout(len(knots), degree_at=at + 1, values_at=at + _INDICES, letter_at=at, short_rows=has_rates)
    rows = scan_rows(reading, head, layout)
    report_others(reading, rows)
    high = rows.degree > _LAST_DEGREE_WITH_RATES
    report_short_rows(reading, rows, high & rows.is_short[high].all())
    declared = _DECLARED_DEGREE.search(head.text)
    pairs = checked_pairs(reading, paired(rows, report), head.at(), 1, int(declared[1]) if declared else None)
    if not declared and rows.degree.max() not in _USUAL_DEGREES:
        message = f"The rows end at degree {rows.degree.max()}, where IGRF has 13, so the table may be cut."
        report.add(rules.HEADER_DEGREE.at(rows.at(-1), message, "Compare it with the original.", severity="warning"))
    assume_earth(reading, claims)
    if len(knots) == 1:
        settle(reading, claims, timeline.static(pairs, claims, knots[0]), pairs)
        return
    if has_rates:
        for values in (pairs.g, pairs.h):
            values[:, -1] = values[:, -2] + values[:, -1] * np.diff(knots)[-1]
    else:
        _refuse_rates_as_epoch(pairs, head.at(line), report)
    settle(reading, claims, timeline.piecewise(pairs, timeline.slopes(pairs, knots), claims, knots), pairs)


READER = Reader("igrf", _read, _recognises, highest=Score.SIGNATURE)
