"""Write a grid as CF netCDF or as CSV."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.analysis.answers import Answer
from app.analysis.fields import Field
from app.formats.exports.tabular import csv_stream, to_batch
from app.formats.writing import netcdf
from app.formats.writing.credit import credit_attributes, one_line
from app.formats.writing.writer import plain
from app.harmonics.model import ModelInfo

_CF_UNITS = {"m2/s2": "m2 s-2", "m/s2": "m s-2", "E": "1e-9 s-2", "arcsec": "arc_second"}


@dataclass(frozen=True, slots=True)
class Sources:
    """The models that a grid comes from. `text` names their versions."""

    text: str
    model: ModelInfo
    minus: ModelInfo | None = None
    topography: ModelInfo | None = None


def grid_csv(grid: Answer) -> Iterator[bytes]:
    latitudes, longitudes = grid.sites.latitude_deg[:, 0], grid.sites.longitude_deg[0]
    step = max(1, 65_536 // len(longitudes))

    def batch(rows: slice) -> Any:
        latitude = latitudes[rows]
        places = {"lat": np.repeat(latitude, len(longitudes)), "lon": np.tile(longitudes, len(latitude))}
        return to_batch(places | {name: values[rows].ravel() for name, values in grid.columns().items()})

    return csv_stream(batch(slice(first, first + step)) for first in range(0, len(latitudes), step))


def _credit(sources: Sources) -> dict[str, str]:
    """The grid has a title of its own, so the model's is `model_title`. Another model's names begin with its role."""
    own = credit_attributes(sources.model)
    found = {"model_title" if name == "title" else name: text for name, text in own.items()}
    found["frame"] = one_line(sources.model.frame or "")
    others = {role: info for role, info in (("minus", sources.minus), ("topography", sources.topography)) if info}
    for role, info in others.items():
        found |= {f"{role}_frame": one_line(info.frame or "")} | credit_attributes(info, f"{role}_")
    return found | netcdf.references(sources.model, *others.values())


def grid_attributes(grid: Answer, sources: Sources) -> dict[str, Any]:
    """Return what a grid's file says of itself. An absent fact is None."""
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
    return attributes | grid.datum.flat() | _credit(sources)


def _figure(field: Field) -> dict[str, Any]:
    ellipsoid = field.ellipsoid
    if ellipsoid is None:
        return {"earth_radius": field.model.info.radius_m, "long_name": "reference sphere"}
    name = {"long_name": f"reference ellipsoid {ellipsoid.name}"}
    if not ellipsoid.flattening:
        return {"earth_radius": ellipsoid.a_m} | name
    return {"semi_major_axis": ellipsoid.a_m, "inverse_flattening": ellipsoid.inverse_flattening} | name


def grid_netcdf(grid: Answer, sources: Sources) -> Iterator[bytes]:
    unit, per_year, _ = grid.field.unit.partition("/yr")

    def fill(dataset: Any) -> None:
        axes = (
            ("latitude", grid.sites.latitude_deg[:, 0], "degrees_north"),
            ("longitude", grid.sites.longitude_deg[0], "degrees_east"),
        )
        for name, values, units in axes:
            netcdf.add_coordinate(dataset, name[:3], values, units=units, standard_name=name, long_name=name)
        figure = dataset.create_variable("crs", (), np.int8)
        figure.attrs.update({"grid_mapping_name": "latitude_longitude"} | _figure(grid.field))
        for name, values in grid.columns().items():
            variable = dataset.create_variable(name, ("lat", "lon"), data=values)
            units = _CF_UNITS.get(unit, unit) + " year-1" * bool(per_year)
            variable.attrs.update({"units": units, "long_name": name.replace("_", " "), "grid_mapping": "crs"})

    return netcdf.netcdf_stream({"Conventions": "CF-1.8"} | grid_attributes(grid, sources), fill)
