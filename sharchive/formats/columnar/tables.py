"""Validate named columns and build tables from them: coefficients, their rates, or tide waves."""

from dataclasses import replace
from typing import Any

import numpy as np

from sharchive.formats.columnar.cells import Cells
from sharchive.formats.columnar.names import INDICES, PLAIN, POLAR, RATE_EPOCH, RATES
from sharchive.formats.facts.assembly import Tables
from sharchive.formats.reading.product import Job
from sharchive.harmonics.tables import Coefficients, Floats, Integers, Mask, Term, TideTerms, Variations
from sharchive.harmonics.tides import DIRECTIONS, SOURCES
from sharchive.validation import rules
from sharchive.validation.extent import Extent, checked_extent
from sharchive.validation.report import Location, Unreadable
from sharchive.validation.rows import Located, check_values, checked_coefficients, sorted_unique

# The years that a date can have.
_YEARS = (1, 9999)
_DOODSON_SCALE = 1000


def _stop_if_fatal(cells: Cells) -> None:
    if cells.report.counts["fatal"]:
        raise Unreadable


def _indices(cells: Cells, max_degree: int) -> tuple[Integers, Integers]:
    every = np.ones(cells.count, dtype=bool)
    degree, order = (cells.required(name, cells.numbers(name), every) for name in INDICES)
    _stop_if_fatal(cells)
    for name, values in zip(INDICES, (degree, order), strict=True):
        cells.flag(
            rules.DATA_ORDER, name, (values < 0) | (values != np.floor(values)), "which is negative or not whole"
        )
    cells.flag(rules.DATA_ORDER, "order", order > degree, "which is above its degree")
    cells.flag(rules.LIMIT_DEGREE, "degree", degree > max_degree, f"and the limit is {max_degree}")
    _stop_if_fatal(cells)
    return degree.astype(np.int32), order.astype(np.int32)


def _given(columns: list[Floats]) -> Mask:
    return ~np.logical_and.reduce([np.isnan(column) for column in columns])


def _values(cells: Cells, names: tuple[str, ...], columns: list[Floats], rows: Mask, needs_s: Mask) -> list[Any]:
    """Return C, S and their sigmas, or None for sigmas that no row has. Only `needs_s` rows must have an S."""
    wanted = (rows, rows & needs_s) * 2
    count = 4 if _given(columns[2:]).any() else 2
    values = [cells.required(names[at], columns[at], wanted[at]) for at in range(count)]
    return values + [None] * (4 - count)


def _tides(cells: Cells, degree: Integers, order: Integers) -> Located[TideTerms]:
    every = np.ones(cells.count, dtype=bool)
    plain, polar = ([cells.numbers(name) for name in names] for names in (PLAIN, POLAR))
    is_polar = _given(polar)
    cells.flag(rules.DATA_NUMBER, "c", is_polar & _given(plain), "beside an amplitude or phase")
    forms = _values(cells, PLAIN, plain, ~is_polar, every), _values(cells, POLAR, polar, is_polar, every)
    values: list[Any] = [sum(form[at] for form in forms if form[at] is not None) for at in range(4)]
    values = [column if isinstance(column, np.ndarray) else None for column in values]
    wave = cells.required("wave", cells.numbers("wave"), every)
    cells.flag(rules.DATA_NUMBER, "wave", (wave < 0) | (wave >= 1000) | (wave.round(3) != wave), "no Doodson number")
    direction, source = cells.choices("direction", DIRECTIONS), cells.choices("source", SOURCES)
    _stop_if_fatal(cells)
    doodson = np.rint(wave * _DOODSON_SCALE).astype(np.int32)
    c, s, sigma_c, sigma_s = values
    terms = TideTerms(degree, order, c, s, sigma_c, sigma_s, doodson, direction, source, is_polar.astype(np.int8))
    return Located(terms, cells.document.file, cells.lines)


def _rates(cells: Cells, degree: Integers, order: Integers) -> Located[Variations] | None:
    """A row without a rate has empty rate cells, or zeros and no epoch."""
    columns, epoch = [cells.numbers(name) for name in RATES], cells.numbers(RATE_EPOCH)
    cells.flag(rules.DATA_EPOCH, RATE_EPOCH, (epoch < _YEARS[0]) | (epoch >= _YEARS[1]), "which is no decimal year")
    dated = ~np.isnan(epoch)
    c, s, sigma_c, sigma_s = _values(cells, RATES, columns, _given(columns) | dated, order > 0)
    has_rate = np.logical_or.reduce(
        [dated, *(column != 0 for column in (c, s, sigma_c, sigma_s) if column is not None)]
    )
    if not has_rate.any():
        return None
    term = np.full(cells.count, Term.TREND, dtype=np.int8)
    end, period = np.full(cells.count, np.inf), np.zeros(cells.count)
    rows = Variations(degree, order, c, s, sigma_c, sigma_s, term, epoch, end, period)
    table = Located(rows, cells.document.file, cells.lines).take(has_rate)
    message = f"The rate of ({{n}}, {{m}}) has no {RATE_EPOCH}, so the model has no value at an epoch."
    undated = replace(rules.DATA_EPOCH, severity="warning", remedy=f"Give a decimal year in {RATE_EPOCH}.")
    table.flag(cells.report, undated, np.isnan(table.rows.epoch), message)
    return table


def _check_lengths(cells: Cells, location: Location) -> None:
    for name, column in cells.document.columns.items():
        if len(column) != cells.count:
            message = f"The column {name} has {len(column)} values, and another has {cells.count}."
            cells.report.stop(rules.DATA_TRUNCATED.at(location, message))
    if not cells.count:
        cells.report.stop(rules.DATA_TRUNCATED.at(location, "The table has no row."))


def tables_of(cells: Cells, declared_degree: int | None, job: Job) -> Tables:
    document, report = cells.document, cells.report
    location = Location(document.file, 1, 1)
    _check_lengths(cells, location)
    degree, order = _indices(cells, job.limits.max_degree)
    if declared_degree not in (None, degree.max()):
        # Only a warning, because max_order can leave a sparse model without a row at its degree.
        message = f"The file gives degree {declared_degree}, but the rows end at degree {degree.max()}."
        report.add(rules.HEADER_DEGREE.at(location, message, severity="warning"))
    no_rows = Located(Coefficients.zeros(degree[:0], order[:0]), document.file, cells.lines[:0])
    extent = Extent(location, None, None, document.is_closed, job.hints.keep_to_degree, document.open_line)
    if "wave" in document.columns:
        tides = _tides(cells, degree, order)
        check_values(tides, report, zonal_sine=False)
        rows = tides.rows
        return Tables(
            no_rows, tides=sorted_unique(tides, report, rows.polar, rows.source, rows.direction, rows.doodson).rows
        )
    if document.columns.keys() & POLAR:
        message = "The table has amplitudes and phases, but nothing names their wave."
        remedy = "Add the columns wave, direction and source, or take the whole model's download."
        report.stop(rules.HEADER_COLUMNS.at(location, message, remedy))
    columns = [cells.numbers(name) for name in PLAIN]
    rates = _rates(cells, degree, order) if document.columns.keys() & RATES else None
    rates_only = rates is not None and not _given(columns).any()
    wanted = np.full(cells.count, not rates_only)
    values = _values(cells, PLAIN, columns, wanted, order > 0)
    _stop_if_fatal(cells)
    table = Located(Coefficients(degree, order, *values), document.file, cells.lines)
    table, rates = checked_extent(table, extent, report, rates)
    if rates_only:
        report.add(rules.DATA_RATES_ONLY.at(location, "The table holds rates and nothing else."))
    table = no_rows if rates_only else checked_coefficients(table, None, report)
    if rates is None:
        return Tables(table)
    check_values(rates, report)
    return Tables(table, sorted_unique(rates, report).rows)
