"""A coefficient, a point's water or a region's, against time."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.serving.monthly import cautions
from app.archive.serving.monthly.plan import Choices, Step, members_step, not_taken, plan_of
from app.archive.serving.monthly.record import Record
from app.archive.serving.monthly.stacks import Stacks
from app.archive.serving.monthly.water import Water, fit_notes
from app.archive.serving.science import require_work
from sharchive.analysis.fields import cost
from sharchive.analysis.series import seasons, steps
from sharchive.analysis.series.members import NO_MEMBER, coefficient_of, on_common_terms
from sharchive.analysis.series.regions import Region, region_integrals, region_work
from sharchive.analysis.spectra.power import per_year
from sharchive.analysis.summation import synthesis
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

_GT_PER_M_KM2 = 1e-3
_METRES_PER_KM = 1000
# A member's value, sigma and share of the notes.
_BYTES_A_MEMBER = 50


@dataclass(frozen=True, slots=True)
class Curve:
    """One value and sigma for each member of `record`; NaN where there is none."""

    record: Record
    quantity: str
    unit: str
    values: Floats
    sigmas: Floats
    notes: list[str]
    steps: list[Step]
    not_taken: list[Step] = field(default_factory=list)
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
        """Say the area and the fit, for an answer that has only room for text."""
        said = [f"The region has {self.area_km2:.0f} km2."] if self.area_km2 else []
        for fit, unit in ((self.fit, self.unit), (self.fit_gt if self.area_km2 else None, "Gt")):
            if fit:
                said.append(
                    f"The trend is {fit.trend_per_year:.6g} {unit}/yr with a sigma of {fit.trend_sigma:.2g}, and the "
                    f"annual wave {fit.annual_amplitude:.6g} {unit} at a phase of {fit.annual_phase_deg:.1f} degrees."
                )
        return said

    def columns(self) -> dict[str, list[Any]]:
        """Return the rows in the order of time, with a row of nulls in each gap. `time` is the middle of the span."""
        spans = self.record.spans
        members = [None if place == NO_MEMBER else self.record.members[place] for place in spans.member.tolist()]
        times = {"time": spans.middle(), "start_time": spans.start, "stop_time": spans.stop}
        numbers = {"value": self.values, "sigma": self.sigmas}
        if self.area_km2:
            numbers["mass_gt"] = self.in_gigatonnes(self.values)
        return {
            **{name: np.datetime_as_string(column).tolist() for name, column in times.items()},
            "model_id": [member and member.id for member in members],
            **{name: _with_nulls(spans.spread(column)) for name, column in numbers.items()},
            "version": [member and member.version for member in members],
        }


def _with_nulls(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def coefficient(
    archive: Archive, record: Record, choices: Choices, term: Literal["c", "s"], degree: int, order: int
) -> Curve:
    """Return one 4-pi normalized coefficient of each member: whole, unless a baseline or a filter is asked for."""
    highest = record.highest_degree if choices.max_degree is None else min(record.highest_degree, choices.max_degree)
    if not order <= degree <= highest:
        raise Impossible(f"The degree is {degree} and the order {order}; the series has order <= degree <= {highest}.")

    def measure() -> Curve:
        found = _coefficient(archive, record, choices, term, degree, order)
        notes = [note for note in cautions.as_notes(record, choices.max_degree) if note not in found.notes]
        if lacking := np.count_nonzero(np.isnan(found.values)):
            notes.append(
                f"{lacking} of the {len(found.values)} members do not hold {found.quantity}, and have no value."
            )
        return replace(found, notes=[*notes, *found.notes])

    return archive.cache.get(("coefficient", record.digest, choices.key(), term, degree, order), measure)


def _coefficient(
    archive: Archive, record: Record, choices: Choices, term: Literal["c", "s"], degree: int, order: int
) -> Curve:
    name, unit = f"{term.upper()}({degree},{order})", per_year(record.first.coefficient_unit, record.first)
    measured = []
    if not choices.changes_coefficients:
        notes: set[str] = set()
        for entry in record.entries(archive):
            model, own_notes = on_common_terms(entries.load(archive, entry), record.first, degree)
            measured.append(coefficient_of(model, term, degree, order))
            notes.update(own_notes)
        values, sigmas = np.array(measured).T
        return Curve(record, name, unit, values, sigmas, sorted(notes), [members_step(record)], not_taken(record, []))
    if degree > record.lowest_degree:
        raise Impossible(cautions.beyond_members(record, f"The degree is {degree}"))
    # Only destriping looks at other degrees.
    reach = choices if choices.destripe else replace(choices, max_degree=degree)
    plan = plan_of(archive, record, reach, choices.wants_anomalies)
    stacks = Stacks(archive, plan)
    for place, entry in enumerate(record.entries(archive)):
        measured.append(coefficient_of(stacks.member(place, entry), term, degree, order))
    values, sigmas = np.array(measured).T
    return Curve(record, name, unit, values, sigmas, [*stacks.notes, *plan.cautions()], plan.steps, plan.not_taken)


def at_point(archive: Archive, water: Water, latitude_deg: float, longitude_deg: float) -> Curve:
    """Return the equivalent water height at a point."""
    harmonics = partial(synthesis.harmonics_at, latitude_deg, longitude_deg, water.plan.degree)
    key = ("point", water.key, latitude_deg, longitude_deg)
    return archive.cache.get(key, partial(_weighted, archive, water, harmonics))


def in_region(archive: Archive, water: Water, region: Region) -> Curve:
    """Return the mean water height over a region."""
    plan = water.plan
    require_work(archive.limits, plan.degree, cost.Work(region_work(region, plan.degree)))
    integrals = region_integrals(region, plan.degree)
    key = ("region", water.key, hashlib.sha256(integrals.tobytes()).digest())
    found = archive.cache.get(key, partial(_weighted, archive, water, lambda: integrals / integrals[0, 0]))
    radius_km = plan.record.first.radius_m / _METRES_PER_KM
    area = radius_km**2 * float(integrals[0, 0])
    resolved = max(math.pi * plan.choices.smoothing_km**2, (math.pi * radius_km / max(plan.degree, 1)) ** 2)
    notes = [*found.notes, *region.notes]
    if area < resolved:
        notes.append(
            f"Warning: the region has {area:,.0f} km2, smaller than the {resolved:,.0f} km2 that this degree and "
            "filter resolve. Its values are mostly those of its surroundings."
        )
    return replace(found, notes=notes, region=region.name, area_km2=area)


def _weighted(archive: Archive, water: Water, harmonics: Callable[[], Floats]) -> Curve:
    plan, record = water.plan, water.plan.record
    stacks = Stacks(archive, plan)
    weights = steps.smoothed(harmonics(), water.by_degree).ravel()
    values = np.concatenate([stack.reshape(len(stack), -1) @ weights for _, stack in stacks.anomalies()])
    notes = [*water.notes(stacks), *fit_notes(record)]
    no_sigmas, fit = np.full(len(values), np.nan), seasons.fit(record.years, values)
    return Curve(record, "water_height", water.unit, values, no_sigmas, notes, plan.steps, plan.not_taken, fit)
