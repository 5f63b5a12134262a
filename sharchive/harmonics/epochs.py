"""Time in calendar-fraction years, and a time-variable model's value at an epoch."""

import calendar
import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Coefficients, Floats, Term, Variations

_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(?=T|$)")
_DECIMAL_YEAR = re.compile(r"(?!0000|9999)\d{4}\.\d*", re.ASCII)
# A stamp yyyymmdd.hhmm has eight digits before its point. A run of nines is a fill value.
_FIRST_STAMP = 1e7
_NO_DATE_STAMP = 9.9e7


def _year_length(year: int) -> timedelta:
    return timedelta(days=365 + calendar.isleap(year))


def decimal_year(moment: datetime) -> float:
    """Return a naive UTC time as its year plus the elapsed fraction of that year's 365 or 366 days."""
    return moment.year + (moment - datetime(moment.year, 1, 1)) / _year_length(moment.year)


def from_decimal_year(years: float) -> datetime:
    """Invert `decimal_year`, to the second."""
    year = int(years)
    return datetime(year, 1, 1) + timedelta(seconds=round((years - year) * _year_length(year).total_seconds()))


def parse_decimal_year(text: str) -> datetime | None:
    """Read a year with a decimal point, to the microsecond, so that `decimal_year` gives the same double back."""
    if not _DECIMAL_YEAR.fullmatch(text.strip()):
        return None
    year, share = divmod(float(text), 1)
    return datetime(int(year), 1, 1) + share * _year_length(int(year))


def day_of_year(year: int, day: int) -> datetime | None:
    """Return the midnight that begins a day, counted from 1, or None if the year has no such day."""
    if not (1 <= year < 9999 and 1 <= day <= _year_length(year).days):
        return None
    return datetime(year, 1, 1) + timedelta(days=day - 1)


def parse_time(text: str) -> datetime | None:
    """Parse an ISO 8601 date or time, by month or day of year, as naive UTC. A date without a time is midnight."""
    text = text.strip().upper().removesuffix("Z")
    if match := _DAY_OF_YEAR.match(text):
        day = day_of_year(int(match[1]), int(match[2]))
        text = day.date().isoformat() + text[match.end() :] if day else ""
    try:
        moment = datetime.fromisoformat(re.sub(r":59:60(\.\d*)?$", ":59:59", text))
        return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        return None


def iso(moment: datetime | None) -> str | None:
    """Return a naive UTC time in ISO 8601, to the second and without a zone."""
    return moment.isoformat(timespec="seconds") if moment else None


def parse_stamp(stamp: float) -> datetime | None:
    """Read `yyyymmdd.hhmm` held as a number. Minute 60 occurs in published files and is accepted."""
    if not _FIRST_STAMP <= stamp < _NO_DATE_STAMP:
        return None
    day, clock = divmod(round(stamp * 10_000), 10_000)
    hour, minute = divmod(clock, 100)
    try:
        midnight = datetime.combine(date(day // 10_000, day // 100 % 100, day % 100), datetime.min.time())
    except ValueError:
        return None
    return midnight + timedelta(hours=hour, minutes=minute) if hour <= 24 and minute <= 60 else None


def stamps_to_years(stamps: Floats) -> Floats:
    """Convert a column of `yyyymmdd.hhmm` numbers to decimal years. Invalid dates become NaN."""
    constant = len(stamps) and bool((stamps == stamps[0]).all())
    distinct, where = (stamps[:1], np.zeros(len(stamps), np.intp)) if constant else np.unique_inverse(stamps)
    moments = [parse_stamp(float(stamp)) for stamp in distinct]
    return np.array([decimal_year(moment) if moment else np.nan for moment in moments])[where]


def at_epoch(rows: Coefficients, terms: Variations, years: float) -> Coefficients:
    """Add the terms that are valid at `years`. Sigmas add in quadrature, as for uncorrelated terms.

    With dt in calendar-fraction years since a term's epoch, and p its period, the terms of the ICGEM format are
    offset + trend dt + acos cos(2 pi dt / p) + asin sin(2 pi dt / p). A step is added while dt < 0.
    """
    if np.isnan(terms.epoch).any():
        raise Impossible.of(
            "The product gives rates without a reference epoch, so it has no value at an epoch. "
            "Leave out `epoch` to get the rates."
        )
    holds = np.isinf(terms.end) | ((terms.epoch <= years) & (years < terms.end))
    pieces = terms.term == Term.OFFSET
    uncovered = np.setdiff1d(terms.position[pieces], terms.position[pieces & holds])
    if len(uncovered):
        row = int(np.searchsorted(rows.position, uncovered[0]))
        raise Impossible(
            f"No interval of coefficient ({rows.degree[row]}, {rows.order[row]}) covers "
            f"{iso(from_decimal_year(years))}. Choose another epoch."
        )
    terms = terms.take(holds)
    elapsed = years - terms.epoch
    angle = 2 * np.pi * elapsed / np.where(terms.is_periodic, terms.period, 1.0)
    factors = [np.ones(len(terms)), elapsed, np.cos(angle), np.sin(angle), elapsed < 0]
    terms = terms.scaled(np.choose(terms.term, factors))
    where = np.searchsorted(rows.position, terms.position)

    def total(values: Floats) -> Floats:
        return np.bincount(where, values, len(rows)).astype(np.float64)

    def spread(own: Floats | None, added: Floats | None) -> Floats | None:
        return own if own is None or added is None else np.hypot(own, np.sqrt(total(added**2)))

    return replace(
        rows,
        c=rows.c + total(terms.c),
        s=rows.s + total(terms.s),
        sigma_c=spread(rows.sigma_c, terms.sigma_c),
        sigma_s=spread(rows.sigma_s, terms.sigma_s),
    )


def rates_beside(rows: Coefficients, terms: Variations) -> tuple[Coefficients, Floats]:
    """Return the linear rates (per year) and their epochs, aligned with `rows`. A row without a rate gets 0."""
    trends = terms.take(terms.term == Term.TREND)
    where = np.searchsorted(rows.position, trends.position)
    rates = Coefficients.zeros(rows.degree, rows.order, trends.sigma_c is not None)
    for name, column in rates.columns().items():
        column[where] = getattr(trends, name)
    epoch = np.full(len(rows), np.nan)
    epoch[where] = trends.epoch
    return rates, epoch
