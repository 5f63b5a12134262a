"""Check the estimates read from a note's rows, and store them as terms that are piecewise in time."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from sharchive.formats.facts.assembly import Tables
from sharchive.harmonics.epochs import decimal_year
from sharchive.harmonics.tables import Coefficients, Term, Variations
from sharchive.validation import rules
from sharchive.validation.report import Location, Report
from sharchive.validation.rows import Located

# A monthly solution covers two months at most.
_LONGEST_SPAN = timedelta(days=93)
# The Earth's values. During the missions, none has varied by more than a fiftieth of _MARGIN.
_USUAL = {(1, 0): 0.0, (1, 1): 0.0, (2, 0): -4.841695e-4, (3, 0): 9.5716e-7}
_MARGIN = 1e-7


@dataclass(frozen=True, slots=True)
class Estimate:
    """Full 4-pi normalized values (not differences) from `start` up to but excluding `stop`. An absent sigma is NaN."""

    location: Location
    pair: tuple[int, int]
    start: datetime
    stop: datetime
    c: float
    s: float
    sigma_c: float
    sigma_s: float

    @property
    def name(self) -> str:
        return f"C{self.pair[0]}{self.pair[1]}"

    @property
    def span(self) -> str:
        return f"{self.start.date()} to {self.stop.date()}"

    @property
    def numbers(self) -> tuple[float, float, float, float]:
        return self.c, self.s, self.sigma_c, self.sigma_s


def _check(one: Estimate, report: Report) -> None:
    if one.stop <= one.start:
        message = f"The span {one.span} does not end after it begins."
        report.tally(rules.DATA_EPOCH.at(one.location, message, "Restore the row's dates.", severity="fatal"))
    elif one.stop - one.start > _LONGEST_SPAN:
        message = f"The span {one.span} has {(one.stop - one.start).days} days, which is no monthly solution's."
        report.tally(rules.NOTE_SPAN.at(one.location, message))
    if one.sigma_c < 0 or one.sigma_s < 0:
        report.tally(rules.DATA_SIGMA.at(one.location, f"A sigma of {one.name} is negative."))
    if one.pair[1] == 0 and one.s:
        report.tally(rules.DATA_ZONAL_SINE.at(one.location, f"S{one.pair[0]}0 is {one.s:g}."))
    for name, value, usual in ((one.name, one.c, _USUAL[one.pair]), (f"S{one.name[1:]}", one.s, 0.0)):
        if abs(value - usual) > _MARGIN:
            message = f"{name} is {value:g}, and the Earth's is within {_MARGIN:g} of {usual:g}."
            report.tally(rules.NOTE_VALUE.at(one.location, message))


def checked(estimates: list[Estimate], report: Report) -> list[Estimate]:
    """Return one estimate for each pair and span, by pair and then by time."""
    kept: dict[tuple[tuple[int, int], datetime, datetime], Estimate] = {}
    latest: dict[tuple[int, int], Estimate] = {}
    for one in estimates:
        _check(one, report)
        first = kept.setdefault((one.pair, one.start, one.stop), one)
        before = latest.get(one.pair, one)
        latest[one.pair] = one
        if first is not one:
            message = f"{one.name} of {one.span} stands in line {first.location.line} too"
            if np.array_equal(first.numbers, one.numbers, equal_nan=True):
                report.tally(rules.DATA_REPEATED.at(one.location, f"{message}."))
            else:
                remedy = "Keep one row for each span, from one issue of the note."
                report.tally(rules.DATA_DUPLICATE.at(one.location, f"{message}, with other values.", remedy))
        elif one.start < before.start:
            report.tally(rules.NOTE_ORDER.at(one.location, f"The span {one.span} follows {before.span}."))
    return [kept[key] for key in sorted(kept)]


def tables_of(estimates: list[Estimate], file: str) -> Tables:
    """Turn each of the sorted estimates into an offset over its span, added to a static coefficient of zero."""
    degree, order = np.array([one.pair for one in estimates], np.int32).reshape(-1, 2).T
    c, s, sigma_c, sigma_s = np.array([one.numbers for one in estimates]).reshape(-1, 4).T
    pieces = Variations(
        degree=degree,
        order=order,
        c=c,
        s=s,
        sigma_c=sigma_c,
        sigma_s=sigma_s,
        term=np.full(len(estimates), Term.OFFSET, np.int8),
        epoch=np.array([decimal_year(one.start) for one in estimates]),
        end=np.array([decimal_year(one.stop) for one in estimates]),
        period=np.zeros(len(estimates)),
    )
    _, first = np.unique(pieces.position, return_index=True)
    lines = np.array([estimates[row].location.line for row in first], np.int64)
    return Tables(Located(Coefficients.zeros(degree[first], order[first]), file, lines), pieces)
