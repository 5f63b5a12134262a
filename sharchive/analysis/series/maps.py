"""Maps of a series: a term of the fit, one member's anomaly, or those of all.

The fit is linear, so it is made to the coefficients, and a map of it is one synthesis or two.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from app.archive.archive import Archive
from app.archive.serving.monthly.stacks import Stacks
from app.archive.serving.monthly.water import Water, fit_notes
from app.archive.serving.science import require_nodes, require_work
from app.pictures.globe import pixel_centres
from app.pictures.maps import Picture, paint, paint_field
from sharchive.analysis.fields import cost
from sharchive.analysis.series import seasons, steps
from sharchive.analysis.summation.lattice import Lattice
from sharchive.analysis.summation.sites import Sites
from sharchive.formats.exports.grids import Frames
from sharchive.formats.exports.rasters import Raster, Sources, credit_of
from sharchive.formats.writing.writer import plain
from sharchive.harmonics.errors import Impossible, TooMuch
from sharchive.harmonics.tables import Floats

Term = Literal["trend", "annual_amplitude", "annual_phase", "anomaly"]
# Water moves on a third of the globe, and most of it in a few basins.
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
        sums = [steps.summed(member, sites) for member in self.stack]
        if self.term == "annual_amplitude":
            return np.hypot(*sums)
        return seasons.phase_deg(*sums) if self.term == "annual_phase" else sums[0]


def surface(archive: Archive, water: Water, term: Term, member: str | None = None) -> Surface:
    """`member` is for the term anomaly, which needs one."""
    record = water.plan.record
    if member and term != "anomaly":
        raise Impossible(f"member is for term=anomaly, and {term} is fitted to all members. Leave one of them out.")

    if term == "anomaly" and not member:
        raise Impossible("A map of the anomaly is of one member. Give member, its id.")

    def make() -> Surface:
        stacks = Stacks(archive, water.plan)
        if member:
            place = record.place_of(member)
            stack, notes, named = stacks.anomaly(place)[None], [], record.members[place].id
        else:
            stack, notes, named = _fitted(stacks, term), fit_notes(record), None
        return Surface(water, term, named, steps.smoothed(stack, water.by_degree), [*water.notes(stacks), *notes])

    return archive.cache.get(("surface", water.key, term, member), make)


def _fitted(stacks: Stacks, term: Term) -> Floats:
    record = stacks.plan.record
    terms = seasons.design(record.years)
    if terms is None:
        raise Impossible(f"{fit_notes(record)[0]} Widen the series with join, from and to, or ask for term=anomaly.")
    wanted = [seasons.TREND] if term == "trend" else [seasons.ANNUAL_COSINE, seasons.ANNUAL_SINE]
    solver = np.linalg.pinv(terms)[wanted]
    return sum((np.tensordot(solver[:, part], stack, 1) for part, stack in stacks.anomalies()), np.zeros(1))


def grid(archive: Archive, found: Surface, nodes: Lattice) -> Raster:
    require_nodes(archive.limits, nodes)
    plan, sites = found.water.plan, nodes.sites()
    require_work(archive.limits, plan.degree, found.work_on(sites))
    record, first = plan.record, plan.record.first
    sphere = f"The values are spherical: at geocentric latitude, on a radius of {first.radius_m:.10g} m."
    done, notes = [str(step) for step in plan.steps], [*found.notes, sphere, *nodes.notes]
    source = " and ".join(record.scope.series)
    attributes = credit_of(Sources(source, first)) | {
        "title": plain(f"{found.heading.removesuffix('.')}, from {source}"),
        "source": source,
        "history": plain(f"Synthesized by SHArchive from {source}."),
        "steps": "\n".join(map(plain, done)),
        "steps_not_taken": ", ".join(step.name for step in plan.not_taken),
        "comment": plain(" ".join(notes)),
        "min_degree": found.water.min_degree,
        "max_degree": plan.degree,
        "smoothing_km": plan.choices.smoothing_km,
        "model_title": None,
    }
    return Raster(
        name=f"{found.member or record.id}_{found.term}",
        sites=sites,
        values=found.values(sites),
        bands=["water_height" if found.term == "anomaly" else found.term],
        unit=found.unit,
        model=first,
        attributes=attributes,
        notes=[found.heading, *notes, *done],
        is_global=nodes.is_global,
    )


def picture(archive: Archive, found: Surface, width: int, centre_deg: float) -> Picture:
    """Return an equirectangular map. The anomalies of all members share one scale, so that they can be compared."""

    def draw() -> Picture:
        sites = pixel_centres(width, centre_deg)
        require_work(archive.limits, found.water.plan.degree, found.work_on(sites))
        values = found.values(sites)
        if found.term == "annual_phase":
            return replace(paint(values, "cyclic", 0, 360), unit=found.unit)
        if found.term == "anomaly":
            reach = usual_reach(archive, found.water)
            return replace(paint(values, "diverging", -reach, reach), unit=found.unit)
        return paint_field(values, found.unit)

    return archive.cache.get(("series map", found.water.key, found.term, found.member, width, centre_deg), draw)


def usual_reach(archive: Archive, water: Water) -> float:
    """Return some times the global RMS of the median member, which by Parseval needs no synthesis."""

    def measure() -> bytes:
        stacks = (steps.smoothed(stack, water.by_degree) for _, stack in Stacks(archive, water.plan).anomalies())
        rms = np.concatenate([np.sqrt(np.sum(stack**2, axis=(1, 2))) for stack in stacks])
        return f"{_REACH_IN_RMS * np.median(rms):.1g}".encode()

    return float(archive.cache.get(("usual reach", water.key), measure)) or 1.0


def monthly_grids(archive: Archive, water: Water, nodes: Lattice) -> tuple[Raster, Frames]:
    """Return what the grids of all members are, and the grids, which are made as they are read."""
    plan, record = water.plan, water.plan.record
    count, limit = len(record.members), archive.limits.max_series_values
    require_nodes(archive.limits, nodes)
    if (size := count * nodes.rows * nodes.columns) > limit:
        raise TooMuch(
            f"The {count} grids would have {size} values, and the limit is {limit}. "
            "Ask for a larger step_deg or a smaller bbox, or take the series in parts with from, to and a baseline."
        )
    sites = nodes.sites()
    require_work(archive.limits, plan.degree, cost.Work(count * cost.plain_work(plan.degree, sites)))
    stacks = Stacks(archive, plan)
    # Every member is read before the first byte, so that each is noted and none is refused later.
    last = [stack[-1:].copy() for _, stack in stacks.anomalies()][-1]
    described = grid(archive, Surface(water, "anomaly", None, last, water.notes(stacks)), nodes)
    order = np.argsort(record.epochs, kind="stable")
    places = np.argsort(order)

    def values() -> Iterator[tuple[int, Floats]]:
        for part, stack in stacks.anomalies():
            for place, member in zip(places[part], steps.smoothed(stack, water.by_degree), strict=True):
                yield int(place), steps.summed(member, sites)

    members, (start, stop) = [record.members[at] for at in order], record.edges
    ids, versions = [member.id for member in members], [member.version for member in members]
    return described, Frames(start[order], stop[order], record.epochs[order], ids, versions, values())
