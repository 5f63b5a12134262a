"""Time series of one coefficient, of the water height at a point, or of the mean water height over a region."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NotRequired

import numpy as np
from typing_extensions import TypedDict

from sharchive.analysis.fields import cost
from sharchive.analysis.series import arrays, cautions, seasons
from sharchive.analysis.series.members import NO_MEMBER, coefficient_of, to_common_conventions
from sharchive.analysis.series.plan import StepReport, members_step, not_taken, plan_of
from sharchive.analysis.series.record import Record
from sharchive.analysis.series.regions import Region, region_integrals, region_work
from sharchive.analysis.series.request import Choices
from sharchive.analysis.series.stacks import Stacks
from sharchive.analysis.series.steps.smoothing import Smoothing
from sharchive.analysis.series.water import Water, fit_notes
from sharchive.analysis.spectra.power import per_year
from sharchive.analysis.summation import synthesis
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import warning
from sharchive.harmonics.tables import Floats

_GT_PER_M_KM2 = 1e-3
_METRES_PER_KM = 1000
# Approximate size of one member's value, sigma and share of the notes.
_BYTES_A_MEMBER = 50


class _Mass(TypedDict):
    mass_gt: NotRequired[list[float | None]]


class Columns(_Mass):
    """A curve's rows in the order of time. `time` is the middle of a span, and a gap has a row of nulls."""

    time: list[str]
    start_time: list[str]
    stop_time: list[str]
    model_id: list[str | None]
    value: list[float | None]
    sigma: list[float | None]
    version: list[int | None]


@dataclass(frozen=True, slots=True)
class Curve:
    """One value and sigma for each member of `record`; NaN where there is none."""

    record: Record
    quantity: str
    unit: str
    values: Floats
    sigmas: Floats
    notes: list[str]
    steps: list[StepReport]
    not_taken: list[StepReport] = field(default_factory=list)
    fit: seasons.Fit | None = None
    region: str | None = None
    area_km2: float | None = None

    def __len__(self) -> int:
        """Its size in bytes, for the cache. It keeps its record alive."""
        return len(self.record) + _BYTES_A_MEMBER * len(self.values)

    def in_gigatonnes(self, metres: Floats) -> Floats:
        assert self.area_km2
        return metres * self.area_km2 * _GT_PER_M_KM2

    @property
    def fit_gt(self) -> seasons.Fit | None:
        """The same fit, to a region's mass."""
        return seasons.fit(self.record.years, self.in_gigatonnes(self.values))

    def summary(self) -> list[str]:
        """Describe the area and the fit in sentences, for output formats that only allow text there."""
        said = [f"The region has {self.area_km2:.0f} km2."] if self.area_km2 else []
        for fit, unit in ((self.fit, self.unit), (self.fit_gt if self.area_km2 else None, "Gt")):
            if fit:
                said.append(
                    f"The trend is {fit.trend_per_year:.6g} {unit}/yr with a sigma of {fit.trend_sigma:.2g}, and the "
                    f"annual wave {fit.annual_amplitude:.6g} {unit} at a phase of {fit.annual_phase_deg:.1f} degrees."
                )
        return said

    def columns(self) -> Columns:
        spans = self.record.spans
        members = [None if place == NO_MEMBER else self.record.members[place] for place in spans.member.tolist()]

        def with_gaps(values: Floats) -> list[float | None]:
            return [None if math.isnan(value) else value for value in spans.spread(values).tolist()]

        return {
            "time": np.datetime_as_string(spans.middle()).tolist(),
            "start_time": np.datetime_as_string(spans.start).tolist(),
            "stop_time": np.datetime_as_string(spans.stop).tolist(),
            "model_id": [member.id if member else None for member in members],
            "value": with_gaps(self.values),
            "sigma": with_gaps(self.sigmas),
            **(_Mass(mass_gt=with_gaps(self.in_gigatonnes(self.values))) if self.area_km2 else _Mass()),
            "version": [member.version if member else None for member in members],
        }


def coefficient(record: Record, choices: Choices, term: Literal["c", "s"], degree: int, order: int) -> Curve:
    """Return one 4-pi normalized coefficient per member. Only a baseline or filter makes it an anomaly."""
    highest = record.highest_degree if choices.max_degree is None else min(record.highest_degree, choices.max_degree)
    if not order <= degree <= highest:
        raise Impossible(f"The degree is {degree} and the order {order}; the series has order <= degree <= {highest}.")

    def measure() -> Curve:
        found = _coefficient(record, choices, term, degree, order)
        notes = [note for note in cautions.as_notes(record, choices.max_degree) if note not in found.notes]
        if lacking := np.count_nonzero(np.isnan(found.values)):
            notes.append(
                f"{lacking} of the {len(found.values)} members do not hold {found.quantity}, and have no value."
            )
        return replace(found, notes=[*notes, *found.notes])

    return record.source.cache.get(("coefficient", record.digest, choices.key, term, degree, order), measure)


def _coefficient(record: Record, choices: Choices, term: Literal["c", "s"], degree: int, order: int) -> Curve:
    name, unit = f"{term.upper()}({degree},{order})", per_year(record.first.coefficient_unit, record.first)
    measured = []
    if not choices.asked:
        notes: set[str] = set()
        for member in record.models():
            model, own_notes = to_common_conventions(member, record.first, degree)
            measured.append(coefficient_of(model, term, degree, order))
            notes.update(own_notes)
        values, sigmas = np.array(measured).T
        return Curve(record, name, unit, values, sigmas, sorted(notes), [members_step(record)], not_taken(record, []))
    if degree > record.lowest_degree:
        raise Impossible(cautions.beyond_members(record, f"The degree is {degree}"))
    reach = choices if any(step.mixes_degrees for step in choices.asked) else replace(choices, max_degree=degree)
    plan = plan_of(record, reach, choices.wants_anomalies)
    stacks = Stacks(plan)
    for place, member in enumerate(record.models()):
        measured.append(coefficient_of(stacks.member(place, member), term, degree, order))
    values, sigmas = np.array(measured).T
    return Curve(record, name, unit, values, sigmas, [*stacks.notes, *plan.cautions()], plan.steps, plan.not_taken)


def at_point(water: Water, latitude_deg: float, longitude_deg: float) -> Curve:
    """Return the equivalent water height at a point."""
    harmonics = partial(synthesis.harmonics_at, latitude_deg, longitude_deg, water.plan.degree)
    key = ("point", water.key, latitude_deg, longitude_deg)
    return water.plan.record.source.cache.get(key, partial(_weighted, water, harmonics))


def in_region(water: Water, region: Region) -> Curve:
    """Return the mean water height over a region."""
    plan = water.plan
    plan.record.source.require_work(plan.degree, cost.Work(region_work(region, plan.degree)))
    integrals = region_integrals(region, plan.degree)
    key = ("region", water.key, hashlib.sha256(integrals.tobytes()).digest())
    found = plan.record.source.cache.get(key, partial(_weighted, water, lambda: integrals / integrals[0, 0]))
    radius_km = plan.record.first.radius_m / _METRES_PER_KM
    area = radius_km**2 * float(integrals[0, 0])
    smoothing_km = plan.choices.step(Smoothing).smoothing_km
    resolved = max(math.pi * smoothing_km**2, (math.pi * radius_km / max(plan.degree, 1)) ** 2)
    notes = [*found.notes, *region.notes]
    if area < resolved:
        notes.append(
            warning(
                f"the region has {area:,.0f} km2, smaller than the {resolved:,.0f} km2 that this degree and "
                "filter resolve. Its values are mostly those of its surroundings."
            )
        )
    return replace(found, notes=notes, region=region.name, area_km2=area)


def _weighted(water: Water, harmonics: Callable[[], Floats]) -> Curve:
    plan, record = water.plan, water.plan.record
    stacks = Stacks(plan)
    weights = arrays.weighted(harmonics(), water.by_degree).ravel()
    values = np.concatenate([stack.reshape(len(stack), -1) @ weights for _, stack in stacks.anomalies()])
    notes = [*water.notes(stacks), *fit_notes(record)]
    no_sigmas, fit = np.full(len(values), np.nan), seasons.fit(record.years, values)
    return Curve(record, "water_height", water.unit, values, no_sigmas, notes, plan.steps, plan.not_taken, fit)
