"""A grid with the metadata for its file, independent of how it was computed."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sharchive.analysis.fields.answers import Answer
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.summation.sites import Sites
from sharchive.formats.writing import netcdf
from sharchive.formats.writing.credit import credit_attributes
from sharchive.formats.writing.writer import plain
from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.tables import Floats
from sharchive.validation.report import one_line

# Just above the Earth's flattening. The usual projections for other bodies assume a sphere.
_NOTED_FLATTENING = 0.004


@dataclass(frozen=True, slots=True)
class Sources:
    """The models that a grid comes from. `text` names their versions."""

    text: str
    model: ModelInfo
    minus: ModelInfo | None = None
    topography: ModelInfo | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Raster:
    """`values` has a last axis if there are several `bands`. Without an ellipsoid, it lies on the sphere of `model`.

    `name` is the file's stem, and an attribute that is None is absent. `converts_heights` says that the values
    are the offset between heights above the ellipsoid and physical heights.
    """

    name: str
    sites: Sites
    values: Floats
    bands: list[str]
    unit: str
    model: ModelInfo
    attributes: dict[str, Any]
    notes: list[str]
    ellipsoid: Ellipsoid | None = None
    is_global: bool
    converts_heights: bool = False

    def columns(self) -> dict[str, Floats]:
        return dict(zip(self.bands, np.moveaxis(np.atleast_3d(self.values), -1, 0), strict=True))


def extremes(values: Floats) -> Floats:
    """Return the least and the greatest value that is not NaN."""
    return np.array([np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)])


def raster_of(grid: Answer, sources: Sources, is_global: bool) -> Raster:
    field = grid.field
    notes = _warping_notes(field.ellipsoid)
    if field.definition.converts_heights and field.ellipsoid and _overlaps_itself(grid.sites):
        notes.append("PROJ cannot convert heights with this box, which holds one meridian twice. Begin it at -180.")
    grid = replace(grid, notes=[*grid.notes, *notes])
    return Raster(
        name=f"{sources.model.id}_{field.quantity}{'_sigma' if grid.values is None else ''}",
        sites=grid.sites,
        values=grid.shown,
        bands=list(grid.columns()),
        unit=field.unit,
        model=field.model.info,
        attributes=_attributes(grid, sources),
        notes=[grid.heading(), *grid.notes],
        ellipsoid=field.ellipsoid,
        is_global=is_global,
        converts_heights=_converts_heights(grid, sources),
    )


def _converts_heights(grid: Answer, sources: Sources) -> bool:
    """A sigma, a difference, a band of degrees or a geoid on the sphere would give wrong heights."""
    field = grid.field
    is_whole = field.model.info.full_field and sources.minus is None and field.min_degree <= 2
    is_height = field.definition.converts_heights and grid.values is not None
    return is_height and is_whole and field.ellipsoid is not None and not _overlaps_itself(grid.sites)


def _overlaps_itself(sites: Sites) -> bool:
    """PROJ wraps longitudes by the count of columns, so it reads a box from 0 to 360 a column off in the west."""
    west, east = sites.longitude_deg[0, [0, -1]]
    return bool(west != -180 and east - west + (sites.step_deg or 0) > 360 + 1e-9)


def _warping_notes(ellipsoid: Ellipsoid | None) -> list[str]:
    if ellipsoid is None or ellipsoid.flattening < _NOTED_FLATTENING:
        return []
    shift_deg = 90 - 2 * math.degrees(math.atan(1 - ellipsoid.flattening))
    return [
        Note.of(
            "GDAL does not convert geodetic latitudes when it warps to a sphere, which misplaces values by up to "
            "{:.2g} degrees. For a projection of the sphere, leave out `ellipsoid`.",
            shift_deg,
        )
    ]


def credit_of(sources: Sources) -> dict[str, str]:
    """Return the credit. `title` is the grid's, so the model's is `model_title`; other models get a prefix."""
    own = credit_attributes(sources.model)
    found = {"model_title" if name == "title" else name: text for name, text in own.items()}
    found["frame"] = one_line(sources.model.frame or "")
    others = {role: info for role, info in (("minus", sources.minus), ("topography", sources.topography)) if info}
    for role, info in others.items():
        found |= {f"{role}_frame": one_line(info.frame or "")} | credit_attributes(info, f"{role}_")
    return found | netcdf.references(sources.model, *others.values())


def _attributes(grid: Answer, sources: Sources) -> dict[str, Any]:
    field, info = grid.field, grid.field.model.info
    is_sigma = grid.values is None
    attributes = {
        "title": plain(f"{'sigma of ' if is_sigma else ''}{field.quantity} of {info.target} from {info.id}"),
        "source": plain(sources.text),
        "history": plain(f"Synthesized by SHArchive from {sources.text}."),
        "comment": plain(" ".join(grid.notes)),
        "min_degree": field.min_degree,
        "max_degree": field.max_degree,
        "max_order": info.order,
        "altitude_m": float(field.at_valid_heights(grid.sites).height_m[0, 0]),
        "smoothing_km": field.smoothing_km,
        "remove_flattening": int(field.remove_flattening),
        "epoch": info.epoch,
        "sigma_source": field.budget.source if field.budget else None,
    }
    return attributes | grid.datum.flat() | credit_of(sources)
