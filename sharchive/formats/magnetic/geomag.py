"""Read geomag's `.COF`: models in sequence, each a header line and rows `n m g h gdot hdot [name index]`.

A header is `name epoch degree degree_of_rates degree_of_acceleration first_year last_year lowest_km highest_km`.
A model with rates follows them; one without is interpolated to the next.
"""

from dataclasses import dataclass, replace

import numpy as np

from sharchive.formats.facts.assembly import Tables
from sharchive.formats.facts.claims import Claims
from sharchive.formats.magnetic import timeline
from sharchive.formats.magnetic.assembly import settle
from sharchive.formats.magnetic.claims import assume_earth, claims_of
from sharchive.formats.magnetic.head import Line, from_header, is_modern_year, numbers_in, read_head
from sharchive.formats.magnetic.pairs import Pairs, checked_pairs, side_by_side
from sharchive.formats.magnetic.rows import Layout, Rows, report_others, scan_rows
from sharchive.formats.magnetic.wmm import without_nines
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.text.decoding import decimal_commas_in, fields_of
from sharchive.harmonics.tables import Floats
from sharchive.validation import rules
from sharchive.validation.report import Location

_LAYOUT = Layout(4, extras=(0, 1, 2))
_HEADER_FIELDS = 9
# Every model is padded to the highest degree. This caps the growth in memory; for IGRF the factor is under 2.
_MOST_PADDING = 20


@dataclass(frozen=True, slots=True)
class _Header:
    location: Location
    epoch: float
    degree: int
    has_rates: bool
    has_acceleration: bool
    last_year: float


def _header(fields: list[str], location: Location) -> _Header | None:
    numbers = numbers_in(fields[1:_HEADER_FIELDS])
    if len(numbers) < _HEADER_FIELDS - 1 or numbers_in(fields[:1]):
        return None
    if not all(is_modern_year(fields[at]) for at in (1, 5, 6)):
        return None
    return _Header(location, numbers[0], int(numbers[1]), numbers[2] > 0, numbers[3] > 0, numbers[5])


def _is_header(line: Line) -> bool:
    return _header(line.fields, Location("")) is not None


def _recognises(head: bytes) -> Score:
    return Score.SIGNATURE if from_header(head, _is_header) else Score.NONE


def _models(reading: Reading, rows: Rows, headers: list[_Header]) -> list[Pairs]:
    report = reading.report
    edges = [*np.searchsorted(rows.line, [header.location.line or 0 for header in headers]), len(rows.line)]
    models = []
    for header, start, stop in zip(headers, edges, edges[1:], strict=False):
        if header.has_acceleration:
            message = "The geomag model has secular acceleration, which is not read."
            report.stop(rules.FILE_UNRECOGNIZED.at(header.location, message, "Leave that model out.", severity="fatal"))
        if start == stop:
            report.stop(rules.DATA_TRUNCATED.at(header.location, "No row follows this model's header."))
        pairs = side_by_side(rows.take(slice(start, stop)), report)
        models.append(checked_pairs(reading, pairs, header.location, 1, header.degree))
    return models


def _stacked(models: list[Pairs], column: int) -> Pairs:
    """Return one column of each model side by side, with zeros above its degree."""
    largest = max(models, key=lambda pairs: len(pairs.degree))
    g, h = np.zeros((2, len(largest.degree), len(models)))
    for at, pairs in enumerate(models):
        where = np.searchsorted(largest.column(0).rows.position, pairs.column(0).rows.position[pairs.degree > 0])
        g[where, at] = pairs.g[pairs.degree > 0, column]
        h[where, at] = pairs.h[pairs.degree > 0, column]
    return replace(largest, g=g, h=h)


def _piecewise_tables(models: list[Pairs], headers: list[_Header], claims: Claims, knots: Floats) -> Tables:
    values, given = _stacked(models, 0), _stacked(models, 1)
    if headers[-1].has_rates:
        years = knots[-1] - knots[-2]
        g = np.column_stack([values.g, values.g[:, -1] + years * given.g[:, -1]])
        h = np.column_stack([values.h, values.h[:, -1] + years * given.h[:, -1]])
        values = replace(values, g=g, h=h)
    rates = timeline.slopes(values, knots)
    own = np.flatnonzero([header.has_rates for header in headers])
    rates.g[:, own] = given.g[:, own]
    rates.h[:, own] = given.h[:, own]
    return timeline.piecewise(values, rates, claims, knots)


def _headers_among(rows: Rows) -> dict[int, _Header]:
    found = {}
    for line, text in rows.others:
        fields = fields_of(text.encode(), decimal_commas_in(text.encode()))
        if header := _header(fields, Location(rows.file, line, 1)):
            found[line] = header
    return found


def _read(reading: Reading) -> None:
    report = reading.report
    head = read_head(reading, lambda line, _: True, _is_header)
    claims = claims_of(reading, head)
    rows, _ = without_nines(reading, scan_rows(reading, head, _LAYOUT))
    by_line = _headers_among(rows)
    report_others(reading, replace(rows, others=[other for other in rows.others if other[0] not in by_line]))
    if head.first_row.number not in by_line:
        report.stop(rules.HEADER_VALUE.at(head.at(head.first_row), "The first model's header is unreadable."))
    headers = list(by_line.values())
    models = _models(reading, rows, headers)
    last = headers[-1]
    if len(models) * max(len(pairs.degree) for pairs in models) > _MOST_PADDING * len(rows.line):
        message = "The models differ too much in degree to be one model in time."
        report.stop(rules.HEADER_DEGREE.at(last.location, message, "Upload them one by one.", severity="fatal"))
    epochs = [header.epoch for header in headers]
    knots = timeline.checked_epochs([*epochs, last.last_year] if last.has_rates else epochs, last.location, report)
    if not last.has_rates and last.last_year > last.epoch:
        message = f"The last model is meant to hold until {last.last_year:g}, but has neither rates nor a successor."
        remedy = f"Get the whole file again, or set its last year to {last.epoch:g}."
        report.add(
            rules.DATA_TRUNCATED.at(last.location, message, remedy, severity="fatal" if epochs[1:] else "warning")
        )
    assume_earth(reading, claims)
    if len(models) > 1:
        tables = _piecewise_tables(models, headers, claims, knots)
    elif last.has_rates:
        tables = timeline.with_rates(models[0], claims, last.epoch, last.last_year)
    else:
        tables = timeline.static(models[0], claims, last.epoch)
    settle(reading, claims, tables, models[0])


READER = Reader("geomag", _read, _recognises, counts_as="wmm", highest=Score.SIGNATURE)
