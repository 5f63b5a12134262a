"""Maps, and pictures of coefficients and correlations, as cached PNG files."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving import computing
from app.pictures.globe import FieldMap, centre_of, paint_globe, pixel_centres
from app.pictures.maps import Picture, paint
from sharchive.analysis.fields.cost import work_of
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.quantities import chosen_quantity
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.spectra.power import static_field
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.covariance import to_correlation
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.shown_epoch import shown_epoch

_TRIANGLE_ROWS, CORRELATION_ROWS = 360, 480
_THUMBNAIL_WIDTH, _THUMBNAIL_DEGREE = 288, 72
# An error map uses the largest of these widths that costs at most _ERROR_WORK, which is about a second.
_ERROR_WIDTHS = (360, 180, 120, 72)
_ERROR_WORK = 1_000_000_000
_MARS_MAGNETIC_ALTITUDE_M = 150_000.0


def default_epoch(entry: Entry) -> datetime | None:
    """Return the epoch to show for a model that cannot be evaluated without one."""
    return shown_epoch(entry.info)


def first_degree(info: ModelInfo) -> int:
    """Return the lowest degree to draw, skipping gravity's mass and centre terms and other kinds' degree 0."""
    return 2 if info.kind == "gravity" else 1


def usual_altitude_m(info: ModelInfo) -> float:
    """The magnetic field of Mars is that of its crust, which is shown near the height at which it was measured."""
    return _MARS_MAGNETIC_ALTITUDE_M if (info.kind, info.target) == ("magnetic", "MARS") else 0.0


def field_map(
    archive: Archive, evaluation: computing.Evaluation, width: int, altitude_m: float = 0.0, part: str | None = None
) -> FieldMap:
    """Return an equirectangular map, evaluated at pixel centres. Error maps have a lower resolution."""
    centre = centre_of(evaluation.entry.info)

    def draw() -> FieldMap:
        field = computing.open_field(archive, evaluation)
        widths = _ERROR_WIDTHS if field.budget else (width,)
        *finer, coarsest = (pixel_centres(pixels, centre, altitude_m) for pixels in widths)
        sites = next((sites for sites in finer if is_affordable(archive, field, sites)), coarsest)
        return paint_globe(computing.evaluate(archive.limits, field, sites), part)

    return archive.cache.get(evaluation.digest("map", width, altitude_m, part), draw)


def is_affordable(archive: Archive, field: Field, sites: Sites) -> bool:
    """Tell whether a map of errors takes about a second or less."""
    cost, limits = work_of(field, sites), archive.limits
    return cost.units <= min(_ERROR_WORK, limits.max_synthesis_work) and cost.partials <= limits.max_partials


def thumbnail(archive: Archive, entry: Entry) -> Picture:
    """Return a small map of the model's default quantity, on the sphere."""
    info = entry.info
    shown = FieldRequest(
        min_degree=first_degree(info),
        max_degree=min(info.degree, _THUMBNAIL_DEGREE),
        remove_flattening=True,
        epoch=default_epoch(entry),
    )
    evaluation = computing.Evaluation(entry, shown)
    part = chosen_quantity(info, None, "sphere").usual_part
    return field_map(archive, evaluation, _THUMBNAIL_WIDTH, usual_altitude_m(info), part)


def triangle(archive: Archive, entry: Entry, epoch: datetime | None) -> Picture:
    """Return log10 of the coefficients' size: degree downward, S to the left of order 0, C to the right."""

    def draw() -> Picture:
        model = static_field(computing.at_epoch(archive, entry, epoch))
        step = -(-(entry.info.degree + 1) // _TRIANGLE_ROWS)
        size = entry.info.degree // step + 1
        power, counts = np.zeros((2, size * (2 * size - 1)))
        for rows in model.bands():
            centre = rows.degree // step * (2 * size - 1) + size - 1
            for values, cells in ((rows.c, centre + rows.order // step), (rows.s, centre - rows.order // step)):
                used = (values != 0) & (rows.degree > 0)
                power += np.bincount(cells[used], values[used] ** 2, len(power))
                counts += np.bincount(cells[used], minlength=len(power))
        with np.errstate(all="ignore"):
            logs = np.where((power > 0) & np.isfinite(power), 0.5 * np.log10(power / counts), np.nan).reshape(size, -1)
        low, high = np.nanpercentile(logs, [1, 99.8]) if np.isfinite(logs).any() else (0.0, 1.0)
        picture = paint(logs, "sequential", float(np.floor(low)), float(max(np.ceil(high), np.floor(low) + 1)))
        return replace(picture, notes=(f"Each cell is the RMS of {step} by {step} coefficients.",) * (step > 1))

    return archive.cache.get(entry.digest("triangle", epoch), draw)


def correlations(archive: Archive, entry: Entry) -> Picture:
    """Return the correlations of the parameters of lowest degree."""

    def draw() -> Picture:
        covariance = entries.load(archive, entry).covariance
        if covariance is None:
            raise Impossible(f"{entry.info.id} has no covariance. Search with has_covariance=true for models that do.")
        names = covariance.parameters
        rows = names.by_degree()[:CORRELATION_ROWS]
        matrix = covariance.symmetric_block(rows)
        first, last = names.names[rows[0]], names.names[rows[-1]]
        note = f"{len(rows)} of {len(names)} parameters, by degree and order, from {first} to {last}."
        return replace(
            paint(to_correlation(matrix, np.diag(matrix), np.diag(matrix)), "diverging", -1, 1), notes=(note,)
        )

    return archive.cache.get(entry.digest("correlations"), draw)
