"""An answer at points or on a grid, in the format that is asked for."""

from dataclasses import asdict

import numpy as np

from app.api.http.payloads import Payload
from app.api.http.responses import json_body
from app.api.routes.data import NPY
from app.pictures.maps import paint_field
from sharchive.analysis.fields.answers import Answer
from sharchive.formats.exports import geotiff
from sharchive.formats.exports.arrays import npy_header
from sharchive.formats.exports.grids import grid_csv, grid_netcdf
from sharchive.formats.exports.rasters import Raster, Sources, raster_of
from sharchive.formats.exports.track_notes import notes_on_unread
from sharchive.formats.exports.tracks import Track, track_csv
from sharchive.formats.writing import netcdf


def of_points(found: Answer, format: str, track: Track | None = None) -> Payload:
    """Return JSON, or CSV. Points that came as a table keep its columns."""
    field = found.field
    notes = [*notes_on_unread(track.unread, field), *found.notes, *track.notes] if track else found.notes
    if format == "csv":
        name = f"{field.model.info.id}_{field.quantity}.csv"
        return Payload("text/csv", [track_csv(found, track)], name, [found.heading(), *notes])
    body = {"quantity": field.quantity, "unit": field.unit, "values": found.values}
    if field.budget and found.sigmas is not None:
        body |= {"sigmas": found.sigmas, "sigma_source": field.budget.source}
    degrees = {"min_degree": field.min_degree, "max_degree": field.max_degree}
    return json_body({**body, "parts": field.definition.parts, **degrees, **asdict(found.datum), "notes": notes})


def of_grid(found: Answer, format: str, sources: Sources, is_global: bool) -> Payload:
    return of_raster(raster_of(found, sources, is_global), format)


def of_raster(grid: Raster, format: str) -> Payload:
    """Return netCDF, GeoTIFF, CSV, NumPy's format or a picture."""
    name, notes, values = grid.name, list(grid.notes), np.ascontiguousarray(grid.values)
    if format == "png":
        picture = paint_field(values, grid.unit)
        if len(grid.bands) > 1:
            notes.append(f"The picture shows the root of the sum of squares of {', '.join(grid.bands)}.")
        notes.append(f"Colours run from {picture.low:g} to {picture.high:g}.")
        return Payload("image/png", [picture.png], None, notes)
    if format == "npy":
        return Payload(NPY, [npy_header(values.dtype, values.shape), values.tobytes()], f"{name}.npy", notes)
    if format == "csv":
        return Payload("text/csv", grid_csv(grid), f"{name}.csv", notes, values.nbytes)
    if format == "geotiff":
        return Payload(geotiff.MEDIA_TYPE, [geotiff.grid_geotiff(grid)], f"{name}.tif", notes)
    return Payload(netcdf.MEDIA_TYPE, grid_netcdf(grid), f"{name}.nc", notes, values.nbytes)
