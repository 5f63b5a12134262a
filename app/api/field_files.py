"""Turn a field's values at points or on a grid into a response body."""

from app.api.http.payloads import Payload
from app.pictures.grid_files import grid_file
from sharchive.analysis.fields.answers import Answer
from sharchive.analysis.fields.requests import GridFormat
from sharchive.formats.exports.field_files import points_file
from sharchive.formats.exports.rasters import Raster, Sources, raster_of
from sharchive.formats.exports.tracks import Track


def of_points(found: Answer, format: str, track: Track | None = None) -> Payload:
    return Payload(*points_file(found, format, track))


def of_grid(found: Answer, format: GridFormat, sources: Sources, is_global: bool) -> Payload:
    return of_raster(raster_of(found, sources, is_global), format)


def of_raster(grid: Raster, format: GridFormat) -> Payload:
    return Payload(*grid_file(grid, format))
