"""From a plan's anomalies to metres of water, and what an answer must say of that."""

from dataclasses import dataclass

import numpy as np

from app.archive.serving.monthly.plan import Plan
from app.archive.serving.monthly.record import Record
from app.archive.serving.monthly.stacks import Stacks
from sharchive.analysis.fields.quantities import chosen_quantity
from sharchive.analysis.loading import love_number_notes
from sharchive.analysis.series import seasons
from sharchive.analysis.series.chain import water_weights
from sharchive.analysis.spectra.power import per_year
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

# Under this, a trend and the year's wave each take up some of the other.
_SURE_YEARS = 2.5


@dataclass(frozen=True, slots=True)
class Water:
    """The metres of water for a unit of each degree of a plan's anomalies."""

    plan: Plan
    min_degree: int
    by_degree: Floats

    @classmethod
    def of(cls, plan: Plan, min_degree: int | None) -> "Water":
        first, has_geocentre = plan.record.first, plan.choices.degree1 is not None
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
        count = plan.chain.is_baseline.sum()
        notes = [
            f"Summed to degree {plan.degree}, less the mean of the {count} members.",
            *stacks.notes,
            *plan.cautions(),
        ]
        if plan.choices.degree1 and self.min_degree > 1:
            notes.append(f"Warning: min_degree is {self.min_degree}, so degree1 plays no part.")
        notes += love_number_notes(plan.degree)
        ending = "so filtered signal is too weak, and some is its neighbours'. No ocean product is restored."
        return [*notes, f"The sum begins at degree {self.min_degree}. No correction is made for leakage, {ending}"]


def fit_notes(record: Record) -> list[str]:
    """Say why a record has no fit, or a weak one."""
    if not record.can_be_fitted:
        return [f"A fit needs {seasons.FEWEST_MEMBERS} members, spread over the seasons of a year or more."]
    if np.ptp(record.years) < _SURE_YEARS:
        return [f"Warning: over less than {_SURE_YEARS} years, a trend is hard to tell from the seasons."]
    return []
