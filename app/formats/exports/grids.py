"""Write a global grid as CF netCDF or as CSV."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from app.analysis.fields import Grid
from app.formats.exports.tabular import csv_stream, to_batch
from app.formats.writing import netcdf
from app.formats.writing.credit import credit_attributes, one_line
from app.formats.writing.writer import plain
from app.harmonics.model import ModelInfo
from app.harmonics.tables import Floats

_CF_UNITS = {"m2/s2": "m2 s-2", "m/s2": "m s-2"}


def _variables(grid: Grid) -> dict[str, Floats]:
    name = grid.field.quantity
    if grid.values.ndim == 2:
        return {name: grid.values}
    return {f"{name}_{part}": grid.values[..., axis] for axis, part in enumerate(("up", "north", "east"))}


def grid_csv(grid: Grid) -> Iterator[bytes]:
    width, step = len(grid.longitude_deg), max(1, 65_536 // len(grid.longitude_deg))

    def batch(rows: slice) -> Any:
        latitude = grid.latitude_deg[rows]
        places = {"lat": np.repeat(latitude, width), "lon": np.tile(grid.longitude_deg, len(latitude))}
        return to_batch(places | {name: values[rows].ravel() for name, values in _variables(grid).items()})

    return csv_stream(batch(slice(first, first + step)) for first in range(0, len(grid.latitude_deg), step))


def _credit(model: ModelInfo, minus: ModelInfo | None) -> dict[str, str]:
    """The grid has a title of its own, so the model's is `model_title`. A subtracted model's names begin `minus_`."""
    found = {"model_title" if name == "title" else name: text for name, text in credit_attributes(model).items()}
    found["frame"] = one_line(model.frame or "")
    if minus is None:
        return found | netcdf.references(model)
    found["minus_frame"] = one_line(minus.frame or "")
    return found | credit_attributes(minus, "minus_") | netcdf.references(model, minus)


def grid_netcdf(grid: Grid, source: str, model: ModelInfo, minus: ModelInfo | None) -> Iterator[bytes]:
    field, info = grid.field, grid.field.model.info
    unit, per_year, _ = field.unit.partition("/yr")

    def fill(dataset: Any) -> None:
        axes = (("latitude", grid.latitude_deg, "degrees_north"), ("longitude", grid.longitude_deg, "degrees_east"))
        for name, values, units in axes:
            netcdf.add_coordinate(dataset, name[:3], values, units=units, standard_name=name, long_name=name)
        sphere = dataset.create_variable("crs", (), np.int8)
        sphere.attrs.update({"grid_mapping_name": "latitude_longitude", "earth_radius": info.radius_m})
        sphere.attrs["long_name"] = "reference sphere"
        for name, values in _variables(grid).items():
            variable = dataset.create_variable(name, ("lat", "lon"), data=values)
            units = _CF_UNITS.get(unit, unit) + " year-1" * bool(per_year)
            variable.attrs.update({"units": units, "long_name": name.replace("_", " "), "grid_mapping": "crs"})

    attributes = {
        "Conventions": "CF-1.8",
        "title": plain(f"{field.quantity} of {info.target} from {info.id}"),
        "source": plain(source),
        "history": plain(f"Synthesized by SHArchive from {source}."),
        "comment": plain(" ".join(field.notes)),
        "min_degree": field.min_degree,
        "max_degree": field.max_degree,
        "altitude_m": grid.altitude_m,
        "smoothing_km": field.smoothing_km,
        "remove_flattening": int(field.remove_flattening),
        "epoch": info.epoch,
    }
    return netcdf.netcdf_stream(attributes | _credit(model, minus), fill)
