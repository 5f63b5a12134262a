"""The maps of a series as grids and pictures, within the archive's limits."""

from dataclasses import replace

import numpy as np

from app.archive.archive import Archive
from app.archive.serving.computing import require_nodes, require_work
from app.pictures.globe import pixel_centres
from app.pictures.maps import Picture, paint, paint_field
from sharchive.analysis.fields import cost
from sharchive.analysis.series.maps import Surface, default_colour_range, each_anomaly
from sharchive.analysis.series.stacks import Stacks
from sharchive.analysis.series.steps.smoothing import Smoothing
from sharchive.analysis.series.water import Water
from sharchive.analysis.summation.lattice import Lattice
from sharchive.formats.exports.grids import Frames
from sharchive.formats.exports.rasters import Raster, Sources, credit_of
from sharchive.formats.writing.writer import plain
from sharchive.harmonics.errors import TooMuch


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
        "smoothing_km": plan.choices.step(Smoothing).smoothing_km,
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
            reach = default_colour_range(found.water)
            return replace(paint(values, "diverging", -reach, reach), unit=found.unit)
        return paint_field(values, found.unit)

    return archive.cache.get(("series map", found.water.key, found.term, found.member, width, centre_deg), draw)


def monthly_grids(archive: Archive, water: Water, nodes: Lattice) -> tuple[Raster, Frames]:
    """Return the metadata shared by all members' grids, and the grids themselves, which are computed lazily."""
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
    stacks = Stacks(plan)
    # Read every member before sending anything, so that the notes are complete and no error comes mid-stream.
    last = [stack[-1:].copy() for _, stack in stacks.anomalies()][-1]
    described = grid(archive, Surface(water, "anomaly", None, last, water.notes(stacks)), nodes)
    order = np.argsort(record.epochs, kind="stable")
    values = zip(np.argsort(order).tolist(), each_anomaly(stacks, water, sites), strict=True)
    members, (start, stop) = [record.members[at] for at in order], record.edges
    ids, versions = [member.id for member in members], [member.version for member in members]
    return described, Frames(start[order], stop[order], record.epochs[order], ids, versions, values)
