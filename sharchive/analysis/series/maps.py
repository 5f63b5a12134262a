"""Maps of a series: a term of the fit, one member's anomaly, or every member's anomaly.

The fit is linear, so it is done on the coefficients, and mapping a term takes only one or two syntheses.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sharchive.analysis.fields import cost
from sharchive.analysis.series import arrays, seasons
from sharchive.analysis.series.stacks import Stacks
from sharchive.analysis.series.water import Water, fit_notes
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

Term = Literal["trend", "annual_amplitude", "annual_phase", "anomaly"]
# The colour range, in multiples of the global RMS. The signal covers a third of the globe, and peaks in a few basins.
_REACH_IN_RMS = 6
_MEANINGS: dict[Term, str] = {
    "trend": "The trend of water height",
    "annual_amplitude": "The amplitude of the annual wave of water height",
    "annual_phase": "The phase of the annual wave of water height, from 1 January to its peak,",
    "anomaly": "The anomaly of water height",
}


@dataclass(frozen=True, slots=True)
class Surface:
    """A term as coefficients of water height: one member of a stack, or the annual wave's cosine and sine."""

    water: Water
    term: Term
    member: str | None
    stack: Floats
    notes: list[str]

    def __len__(self) -> int:
        """Its size in bytes, for the cache."""
        return self.stack.nbytes

    @property
    def unit(self) -> str:
        return {"trend": f"{self.water.unit}/yr", "annual_phase": "deg"}.get(self.term, self.water.unit)

    @property
    def heading(self) -> str:
        of = f" in {self.member}" if self.member else ""
        return (
            f"{_MEANINGS[self.term]}{of} in {self.unit}, degrees {self.water.min_degree} to {self.water.plan.degree}."
        )

    def work_on(self, sites: Sites) -> cost.Work:
        return cost.Work(len(self.stack) * cost.plain_work(self.water.plan.degree, sites))

    def values(self, sites: Sites) -> Floats:
        sums = [arrays.summed(member, sites) for member in self.stack]
        if self.term == "annual_amplitude":
            return np.hypot(*sums)
        return seasons.phase_deg(*sums) if self.term == "annual_phase" else sums[0]


def surface(water: Water, term: Term, member: str | None = None) -> Surface:
    """Return the coefficients of one term. `member` is required for the term `anomaly`, and rejected otherwise."""
    record = water.plan.record
    if member and term != "anomaly":
        raise Impossible(f"member is for term=anomaly, and {term} is fitted to all members. Leave one of them out.")

    if term == "anomaly" and not member:
        raise Impossible("A map of the anomaly is of one member. Give member, its id.")

    def make() -> Surface:
        stacks = Stacks(water.plan)
        if member:
            place = record.place_of(member)
            stack, notes, named = stacks.anomaly(place)[None], [], record.members[place].id
        else:
            stack, notes, named = _fitted(stacks, term), fit_notes(record), None
        return Surface(water, term, named, arrays.weighted(stack, water.by_degree), [*water.notes(stacks), *notes])

    return record.source.cache.get(("surface", water.key, term, member), make)


def _fitted(stacks: Stacks, term: Term) -> Floats:
    record = stacks.plan.record
    terms = seasons.design(record.years)
    if terms is None:
        raise Impossible(f"{fit_notes(record)[0]} Widen the series with join, from and to, or ask for term=anomaly.")
    wanted = [seasons.TREND] if term == "trend" else [seasons.ANNUAL_COSINE, seasons.ANNUAL_SINE]
    solver = np.linalg.pinv(terms)[wanted]
    return sum((np.tensordot(solver[:, part], stack, 1) for part, stack in stacks.anomalies()), np.zeros(1))


def default_colour_range(water: Water) -> float:
    """Return a default colour range: a multiple of the members' median global RMS, found by Parseval's theorem."""

    def measure() -> bytes:
        stacks = (arrays.weighted(stack, water.by_degree) for _, stack in Stacks(water.plan).anomalies())
        rms = np.concatenate([np.sqrt(np.sum(stack**2, axis=(1, 2))) for stack in stacks])
        return f"{_REACH_IN_RMS * np.median(rms):.1g}".encode()

    return float(water.plan.record.source.cache.get(("usual reach", water.key), measure)) or 1.0


def each_anomaly(stacks: Stacks, water: Water, sites: Sites) -> Iterator[Floats]:
    """Yield each member's water height at the sites, in the order of the record."""
    for _, stack in stacks.anomalies():
        for member in arrays.weighted(stack, water.by_degree):
            yield arrays.summed(member, sites)
