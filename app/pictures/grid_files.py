"""Write a grid in any format: the library's formats, and PNG, which only the service can paint."""

from app.pictures.maps import paint_field
from sharchive.analysis.fields.requests import GridFormat
from sharchive.formats.exports.field_files import FieldFile, raster_file
from sharchive.formats.exports.rasters import Raster


def grid_file(grid: Raster, format: GridFormat) -> FieldFile:
    if format != "png":
        return raster_file(grid, format)
    picture, notes = paint_field(grid.values, grid.unit), list(grid.notes)
    if len(grid.bands) > 1:
        notes.append(f"The picture shows the root of the sum of squares of {', '.join(grid.bands)}.")
    notes.append(f"Colours run from {picture.low:g} to {picture.high:g}.")
    return FieldFile("image/png", [picture.png], None, notes)
