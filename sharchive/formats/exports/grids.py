"""Write a grid as CF netCDF or as CSV."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sharchive.formats.exports.crs import figure_of
from sharchive.formats.exports.rasters import Raster, extremes
from sharchive.formats.exports.tabular import csv_stream, to_batch
from sharchive.formats.writing import netcdf
from sharchive.harmonics.tables import Floats
from sharchive.harmonics.technical_notes import Times

_CF_UNITS = {"m2/s2": "m2 s-2", "m/s2": "m s-2", "E": "1e-9 s-2", "arcsec": "arc_second", "deg": "degree"}
_TIME_ZERO = np.datetime64("2002-01-01T00:00:00")


@dataclass(frozen=True, slots=True)
class Frames:
    """Grids sorted by their `middle` times, each covering one model's time span. `values` is iterated once."""

    start: Times
    stop: Times
    middle: Times
    ids: list[str]
    versions: list[int]
    values: Iterable[tuple[int, Floats]]


def grid_csv(grid: Raster) -> Iterator[bytes]:
    latitudes, longitudes = grid.sites.latitude_deg[:, 0], grid.sites.longitude_deg[0]
    step = max(1, 65_536 // len(longitudes))

    def batch(rows: slice) -> Any:
        latitude = latitudes[rows]
        places = {"lat": np.repeat(latitude, len(longitudes)), "lon": np.tile(longitudes, len(latitude))}
        return to_batch(places | {name: values[rows].ravel() for name, values in grid.columns().items()})

    return csv_stream(batch(slice(first, first + step)) for first in range(0, len(latitudes), step))


def grid_netcdf(grid: Raster) -> Iterator[bytes]:
    def fill(dataset: Any) -> None:
        _add_coordinates_and_crs(dataset, grid)
        for name, values in grid.columns().items():
            variable = dataset.create_variable(name, ("lat", "lon"), data=values, fillvalue=np.nan)
            netcdf.set_attributes(variable, _described(name, grid) | _range_of(values) | _for_pyshtools(grid))

    return netcdf.netcdf_stream({"Conventions": "CF-1.8"} | grid.attributes, fill)


def frames_netcdf(grid: Raster, frames: Frames) -> Iterator[bytes]:
    """Write a time series of grids, one in memory at a time. `grid` gives only the metadata; its values are unused."""

    def fill(dataset: Any) -> None:
        _add_coordinates_and_crs(dataset, grid)
        _add_times(dataset, frames)
        variable = dataset.create_variable(grid.bands[0], ("time", "lat", "lon"), np.float64, fillvalue=np.nan)
        ranges = []
        for place, values in frames.values:
            variable[place] = values
            ranges.append(extremes(values))
        meaning = _described(grid.bands[0], grid) | {"cell_methods": "time: mean"}
        netcdf.set_attributes(variable, meaning | _range_of(np.array(ranges)))

    return netcdf.netcdf_stream({"Conventions": "CF-1.8"} | grid.attributes, fill)


def _described(name: str, grid: Raster) -> dict[str, str]:
    unit, *per_year = grid.unit.split("/yr")
    units = _CF_UNITS.get(unit, unit) + (f" year-{len(per_year)}" if per_year else "")
    return {"units": units, "long_name": name.replace("_", " "), "grid_mapping": "crs"}


def _range_of(values: Floats) -> dict[str, Floats]:
    """GMT reads the extremes from this attribute, and uses that of the axes to detect node or cell registration."""
    return {"actual_range": extremes(values)}


def _for_pyshtools(grid: Raster) -> dict[str, str]:
    """SHGrid.from_netcdf takes a file with one variable beside the coordinates, and assumes its layout.

    So `crs` counts as a coordinate only in a grid from pole to pole and from 0 to 360 degrees, both included.
    """
    latitudes, longitudes = grid.sites.latitude_deg[:, 0], grid.sites.longitude_deg[0]
    edges = (longitudes[0], latitudes[-1], longitudes[-1], latitudes[0])
    return {"coordinates": "crs"} if edges == (0, -90, 360, 90) else {}


def _add_coordinates_and_crs(dataset: Any, grid: Raster) -> None:
    axes = (
        ("latitude", grid.sites.latitude_deg[:, 0], "degrees_north", "Y"),
        ("longitude", grid.sites.longitude_deg[0], "degrees_east", "X"),
    )
    for name, values, units, axis in axes:
        meaning = {"units": units, "standard_name": name, "long_name": name, "axis": axis}
        netcdf.add_coordinate(dataset, name[:3], values, **meaning, **_range_of(values))
    figure = dataset.create_variable("crs", (), np.int8)
    for_gdal = figure_of(grid.model, grid.ellipsoid)
    wkt = {"crs_wkt": for_gdal.wkt() if for_gdal.has_iau_datum else None}
    netcdf.set_attributes(figure, {"grid_mapping_name": "latitude_longitude"} | _figure(grid) | wkt)


def _add_times(dataset: Any, frames: Frames) -> None:
    def seconds(times: Times) -> Floats:
        return (times - _TIME_ZERO) / np.timedelta64(1, "s")

    meaning = {"units": f"seconds since {_TIME_ZERO}", "calendar": "proleptic_gregorian", "bounds": "time_bounds"}
    netcdf.add_coordinate(dataset, "time", seconds(frames.middle), standard_name="time", **meaning)
    dataset.dimensions["bounds"] = 2
    spans = np.column_stack([seconds(frames.start), seconds(frames.stop)])
    dataset.create_variable("time_bounds", ("time", "bounds"), data=spans)
    letters = np.array(frames.ids, dtype=np.bytes_)
    dataset.dimensions["letters"] = letters.itemsize
    ids = dataset.create_variable("model_id", ("time", "letters"), data=letters.view("S1").reshape(len(letters), -1))
    netcdf.set_attributes(ids, {"long_name": "member", "_Encoding": "utf-8"})
    versions = dataset.create_variable("version", ("time",), data=np.array(frames.versions, dtype=np.int32))
    netcdf.set_attributes(versions, {"long_name": "version of the member"})


def _figure(grid: Raster) -> dict[str, Any]:
    ellipsoid = grid.ellipsoid
    if ellipsoid is None:
        return {"earth_radius": grid.model.radius_m, "long_name": "reference sphere"}
    name = {"long_name": f"reference ellipsoid {ellipsoid.name}"}
    if not ellipsoid.flattening:
        return {"earth_radius": ellipsoid.a_m} | name
    return {"semi_major_axis": ellipsoid.a_m, "inverse_flattening": ellipsoid.inverse_flattening} | name
