"""Convert a plan's anomalies to metres of equivalent water, and write the notes that go with the result."""

from dataclasses import dataclass

import numpy as np

from sharchive.analysis.fields.quantities import chosen_quantity
from sharchive.analysis.loading import EARTH_OVER_WATER_DENSITY, love_number_notes, water_height_weights
from sharchive.analysis.series import seasons
from sharchive.analysis.series.plan import Plan
from sharchive.analysis.series.record import Record
from sharchive.analysis.series.stacks import Stacks
from sharchive.analysis.series.steps.low_degrees import GEOCENTRE_LOVE_NUMBER, Degree1
from sharchive.analysis.spectra.power import per_year
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import warning
from sharchive.harmonics.tables import Floats

# Over fewer years than this, the trend and the annual wave leak into each other.
_SURE_YEARS = 2.5


def water_weights(radius_m: float, min_degree: int, max_degree: int, has_geocentre: bool) -> Floats:
    """Return per-degree factors from coefficients to metres of water. They are 0 below `min_degree`."""
    weights = water_height_weights(radius_m, max_degree)
    if has_geocentre:
        weights[1:2] = radius_m * EARTH_OVER_WATER_DENSITY / (1 + GEOCENTRE_LOVE_NUMBER)
    weights[:min_degree] = 0
    return weights


@dataclass(frozen=True, slots=True)
class Water:
    """A plan, with the per-degree factors that convert its anomalies to metres of water."""

    plan: Plan
    min_degree: int
    by_degree: Floats

    @classmethod
    def of(cls, plan: Plan, min_degree: int | None) -> "Water":
        first, has_geocentre = plan.record.first, plan.choices.step(Degree1).is_asked
        chosen_quantity(first, "water_height", "sphere")
        if min_degree is None:
            min_degree = 1 if has_geocentre else 2
        if min_degree > plan.degree:
            raise Impossible(f"min_degree is {min_degree}, but the sum ends at degree {plan.degree}. Lower it.")
        return cls(plan, min_degree, water_weights(first.radius_m, min_degree, plan.degree, has_geocentre))

    @property
    def key(self) -> str:
        return f"{self.plan.key} {self.min_degree}"

    @property
    def unit(self) -> str:
        return per_year("m", self.plan.record.first)

    def notes(self, stacks: Stacks) -> list[str]:
        plan = self.plan
        count = plan.is_baseline.sum()
        notes = [
            f"Summed to degree {plan.degree}, less the mean of the {count} members.",
            *stacks.notes,
            *plan.cautions(),
        ]
        if plan.choices.step(Degree1).is_asked and self.min_degree > 1:
            notes.append(warning(f"min_degree is {self.min_degree}, so degree1 plays no part."))
        notes += love_number_notes(plan.degree)
        ending = "so filtered signal is too weak, and some is its neighbours'. No ocean product is restored."
        return [*notes, f"The sum begins at degree {self.min_degree}. No correction is made for leakage, {ending}"]


def fit_notes(record: Record) -> list[str]:
    """Say why a record has no fit, or a weak one."""
    if not record.can_be_fitted:
        return [f"A fit needs {seasons.FEWEST_MEMBERS} members, spread over the seasons of a year or more."]
    if np.ptp(record.years) < _SURE_YEARS:
        return [warning(f"over less than {_SURE_YEARS} years, a trend is hard to tell from the seasons.")]
    return []
