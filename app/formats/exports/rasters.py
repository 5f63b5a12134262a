"""A grid with all that its file says of it, whatever it was worked out from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.analysis.answers import Answer
from app.analysis.geodesy.ellipsoid import Ellipsoid
from app.analysis.sites import Sites
from app.formats.writing import netcdf
from app.formats.writing.credit import credit_attributes, one_line
from app.formats.writing.writer import plain
from app.harmonics.model import ModelInfo
from app.harmonics.tables import Floats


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

    `name` is the file's stem, and an attribute that is None is absent.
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

    def columns(self) -> dict[str, Floats]:
        return dict(zip(self.bands, np.moveaxis(np.atleast_3d(self.values), -1, 0), strict=True))


def raster_of(grid: Answer, sources: Sources, is_global: bool) -> Raster:
    field = grid.field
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
    )


def credit_of(sources: Sources) -> dict[str, str]:
    """The grid has a title of its own, so the model's is `model_title`. Another model's names begin with its role."""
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
        "altitude_m": float(field.settled(grid.sites).height_m[0, 0]),
        "smoothing_km": field.smoothing_km,
        "remove_flattening": int(field.remove_flattening),
        "epoch": info.epoch,
        "sigma_source": field.budget.source if field.budget else None,
    }
    return attributes | grid.datum.flat() | credit_of(sources)
