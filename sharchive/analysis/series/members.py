"""Convert the members of a series to common conventions, read a coefficient from each, and find gaps in time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sharchive.analysis.spectra.power import static_field
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.evolution import missing_epoch_notes
from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.permanent_tide import change_tide_system, converts_to
from sharchive.harmonics.tables import Floats, Integers
from sharchive.harmonics.technical_notes import Times
from sharchive.harmonics.transform import Transform

# A few days between members are normal. A longer pause than this is a missing month.
LONGEST_PAUSE = np.timedelta64(25, "D")
NO_MEMBER = -1
TIDES_DIFFER = Note("The members' tide systems differ and cannot be converted, so C20 may jump.", subject="tides")


@dataclass(frozen=True, slots=True)
class Timeline:
    """Spans in the order of time, UTC. `member` is an index into the members, or NO_MEMBER for a gap."""

    start: Times
    stop: Times
    member: Integers

    def middle(self) -> Times:
        """Return the time half way through each span."""
        return self.start + (self.stop - self.start) // 2

    def spread(self, values: Floats) -> Floats:
        """Map one value per member onto the spans, with NaN in the gaps."""
        return np.where(self.member == NO_MEMBER, np.nan, values[self.member])


def timeline(start: Times, stop: Times) -> Timeline:
    """Return the members' spans (given sorted by `start`), with a gap wherever more than 25 days are uncovered."""
    reached = np.maximum.accumulate(stop)[:-1]
    before_gap = np.flatnonzero(start[1:] - reached > LONGEST_PAUSE)
    after_gap = before_gap + 1
    return Timeline(
        start=np.insert(start, after_gap, reached[before_gap]),
        stop=np.insert(stop, after_gap, start[after_gap]),
        member=np.insert(np.arange(len(start)), after_gap, NO_MEMBER),
    )


def to_common_conventions(member: Model, first: ModelInfo, max_degree: int) -> tuple[Model, list[str]]:
    """Return a member 4-pi normalized, on the radius, GM and tide system of the first, and notes on that."""
    info = member.info
    if (info.rates_only, info.coefficient_unit) != (first.rates_only, first.coefficient_unit):
        raise Impossible(f"{info.id} and {first.id} have different units, so they form no series of values.")
    converts = first.full_field and converts_to(info, first.tide_system)
    common = Transform(
        max_degree=min(max_degree, info.degree),
        normalization="4pi",
        radius_m=first.radius_m,
        gm_m3_s2=first.gm_m3_s2,
    ).apply(member)
    if converts:
        # As in a comparison, the permanent tide is that of the first model's radius and GM.
        common = change_tide_system(common, first.tide_system)
    notes = missing_epoch_notes([common.info])
    if converts or (info.radius_m, info.gm_m3_s2) != (first.radius_m, first.gm_m3_s2):
        notes.append(f"Some members are converted to the radius, GM and tide system of {first.id}.")
    if common.info.tide_system != first.tide_system:
        notes.append(TIDES_DIFFER)
    return common, notes


def coefficient_of(model: Model, term: Literal["c", "s"], degree: int, order: int) -> tuple[float, float]:
    """Return one coefficient and its sigma, in the model's unit and normalization. What is absent is NaN."""
    rows = static_field(model).coefficients.between(degree, degree)
    values = rows.take(rows.order == order).values()
    value, sigma = (values.get(name, ()) for name in (term, f"sigma_{term}"))
    return float(next(iter(value), np.nan)), float(next(iter(sigma), np.nan))
