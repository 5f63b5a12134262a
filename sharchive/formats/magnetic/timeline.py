"""Convert a model's values at its epochs into time-variable terms. Epochs are decimal years; rates are per year."""

from dataclasses import replace

import numpy as np

from sharchive.formats.facts.assembly import Tables
from sharchive.formats.facts.claims import Claims
from sharchive.formats.magnetic.head import FIRST_YEAR, LAST_YEAR
from sharchive.formats.magnetic.pairs import Pairs
from sharchive.harmonics.epochs import from_decimal_year, iso
from sharchive.harmonics.tables import Coefficients, Floats, Term, Variations
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

# IGRF and WMM are issued every five years, and their rates are a forecast for that long.
FORECAST_YEARS = 5.0


def checked_epochs(epochs: list[float], location: Location, report: Report) -> Floats:
    years = np.array(epochs)
    if not ((years >= FIRST_YEAR) & (years <= LAST_YEAR)).all() or (np.diff(years) <= 0).any():
        message = f"The epochs must be ascending decimal years from {FIRST_YEAR:g} to {LAST_YEAR:g}, and are not."
        report.stop(rules.DATA_EPOCH.at(location, message, "Restore the epochs from the original.", severity="fatal"))
    return years


def _state_span(claims: Claims, first: float, last: float) -> None:
    claims.details.start_time = iso(from_decimal_year(first))
    claims.details.stop_time = iso(from_decimal_year(last))


def _terms(pairs: Pairs, g: Floats, h: Floats, term: list[Term], epoch: Floats, end: Floats) -> Variations:
    """Give each pair the same terms, one for each column of `g` and `h`."""
    count = len(pairs.degree)
    return Variations(
        degree=np.repeat(pairs.degree, len(term)),
        order=np.repeat(pairs.order, len(term)),
        c=g.ravel(),
        s=h.ravel(),
        sigma_c=None,
        sigma_s=None,
        term=np.tile(np.array(term, np.int8), count),
        epoch=np.tile(epoch, count),
        end=np.tile(end, count),
        period=np.zeros(g.size),
    )


def static(pairs: Pairs, claims: Claims, epoch: float | None) -> Tables:
    claims.details.epoch = None if epoch is None else iso(from_decimal_year(epoch))
    return Tables(pairs.column(0))


def with_rates(pairs: Pairs, claims: Claims, epoch: float, last: float) -> Tables:
    """Build tables from a column of values and one of rates, which are meant for the years up to `last`."""
    _state_span(claims, epoch, last)
    terms = _terms(pairs, pairs.g[:, 1], pairs.h[:, 1], [Term.TREND], np.array([epoch]), np.array([np.inf]))
    return Tables(pairs.column(0), terms)


def slopes(pairs: Pairs, knots: Floats) -> Pairs:
    """Return the rates that lead from each column of values to the next."""
    return replace(pairs, g=np.diff(pairs.g) / np.diff(knots), h=np.diff(pairs.h) / np.diff(knots))


def piecewise(values: Pairs, rates: Pairs, claims: Claims, knots: Floats) -> Tables:
    """Build tables from a column of values for each knot, and one of rates for each interval.

    A piece excludes its end, so the last knot has a piece of its own, which lasts an instant.
    """
    _state_span(claims, knots[0], knots[-1])
    ends = np.append(knots[1:], np.nextafter(knots[-1], np.inf))
    terms = _terms(
        values,
        np.hstack([values.g, rates.g]),
        np.hstack([values.h, rates.h]),
        [Term.OFFSET] * len(knots) + [Term.TREND] * (len(knots) - 1),
        np.append(knots, knots[:-1]),
        np.append(ends, knots[1:]),
    )
    return Tables(replace(values.column(0), rows=Coefficients.zeros(values.degree, values.order)), terms)
