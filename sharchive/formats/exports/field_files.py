"""Write a field evaluated at points or on a grid as a file in the requested format."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
import orjson
from pydantic import BaseModel, GetPydanticSchema, SkipValidation

from sharchive.analysis.fields.answers import Answer
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.uncertainty.budget import SigmaSource
from sharchive.formats.exports import geotiff
from sharchive.formats.exports.arrays import npy_header
from sharchive.formats.exports.grids import grid_csv, grid_netcdf
from sharchive.formats.exports.rasters import Raster
from sharchive.formats.exports.track_notes import notes_on_unread
from sharchive.formats.exports.tracks import Track, track_csv
from sharchive.formats.writing import netcdf
from sharchive.harmonics.model import TideSystem
from sharchive.harmonics.tables import Floats

# An array, which JSON writes as a number or a list of numbers for each point, and NaN as null.
_ByPoint = Annotated[
    Floats,
    GetPydanticSchema(
        lambda _, schema_of: schema_of(Annotated[list[float | list[float | None] | None], SkipValidation])
    ),
]


class Points(BaseModel):
    """A quantity at points. `sigmas` and `sigma_source` are present only if they were asked for."""

    quantity: str
    unit: str
    values: _ByPoint
    sigmas: _ByPoint | None = None
    sigma_source: SigmaSource | None = None
    parts: list[str]
    min_degree: int
    max_degree: int
    ellipsoid: Ellipsoid | None
    w0_m2_s2: float | None
    tide_system: TideSystem | None
    degree_0: Literal["included", "omitted"]
    degree_0_m: float | None
    notes: list[str]


class FieldFile(NamedTuple):
    """Without a `file_name`, the result is displayed rather than saved. `notes` are shown beside the file.

    `array_bytes` is the size of the arrays that stay in memory until the last chunk is made.
    """

    media_type: str
    chunks: Iterable[bytes]
    file_name: str | None = None
    notes: Sequence[str] = ()
    array_bytes: int = 0


def points_file(found: Answer, format: str, track: Track | None = None) -> FieldFile:
    """Return JSON, or CSV. Points that came as a table keep its columns."""
    field, datum = found.field, found.datum
    notes = [*notes_on_unread(track.unread, field), *found.notes, *track.notes] if track else found.notes
    if format == "csv":
        name = f"{field.model.info.id}_{field.quantity}.csv"
        return FieldFile("text/csv", [track_csv(found, track)], name, [found.heading(), *notes])
    points = Points(
        quantity=field.quantity,
        unit=field.unit,
        values=found.shown,
        parts=list(field.definition.parts),
        min_degree=field.min_degree,
        max_degree=field.max_degree,
        notes=notes,
        **{name: getattr(datum, name) for name in datum.__slots__},
    )
    if field.budget and found.sigmas is not None:
        points.sigmas, points.sigma_source = found.sigmas, field.budget.source
    body = {name: value for name, value in points if name in points.model_fields_set}
    return FieldFile("application/json", [orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY)])


def raster_file(grid: Raster, format: Literal["netcdf", "csv", "npy", "geotiff"]) -> FieldFile:
    """Return a grid's numbers as a file."""
    name, notes, values = grid.name, grid.notes, np.ascontiguousarray(grid.values)
    match format:
        case "npy":
            chunks = [npy_header(values.dtype, values.shape), values.tobytes()]
            return FieldFile("application/octet-stream", chunks, f"{name}.npy", notes)
        case "csv":
            return FieldFile("text/csv", grid_csv(grid), f"{name}.csv", notes, values.nbytes)
        case "geotiff":
            return FieldFile(geotiff.MEDIA_TYPE, [geotiff.grid_geotiff(grid)], f"{name}.tif", notes)
        case "netcdf":
            return FieldFile(netcdf.MEDIA_TYPE, grid_netcdf(grid), f"{name}.nc", notes, values.nbytes)
