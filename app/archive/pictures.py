"""Maps, and pictures of coefficients and correlations, as cached PNG files."""

import io
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from app.analysis.spectra import static_field
from app.archive import catalog, science
from app.archive.archive import Archive
from app.archive.catalog import Entry
from app.archive.colours import Scale, palette
from app.harmonics.covariance import to_correlation
from app.harmonics.errors import Impossible
from app.harmonics.tables import Floats

_TRIANGLE_ROWS, _CORRELATION_ROWS = 360, 480


@dataclass(frozen=True, slots=True)
class Picture:
    """`low` and `high` are the values at the ends of the colour scale; beyond them, colours saturate."""

    png: bytes
    scale: Scale
    low: float
    high: float
    unit: str = ""
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.png)


def paint(values: Floats, scale: Scale, low: float, high: float) -> Picture:
    """NaN is transparent."""
    from PIL import Image, PngImagePlugin

    with np.errstate(invalid="ignore"):
        levels = np.clip(np.rint((values - low) / ((high - low) or 1.0) * 254), 0, 254)
    image, file, text = (
        Image.fromarray(np.where(np.isnan(values), 255, levels).astype(np.uint8)),
        io.BytesIO(),
        PngImagePlugin.PngInfo(),
    )
    image.putpalette(palette(scale).tobytes() + bytes(3))
    text.add_text("Comment", f"The {scale} colour scale runs from {low!r} to {high!r}.")
    image.save(file, "PNG", transparency=255, pnginfo=text, compress_level=3)
    return Picture(file.getvalue(), scale, low, high)


def blank() -> Picture:
    return paint(np.full((1, 2), np.nan), "sequential", 0, 1)


def paint_field(values: Floats, unit: str) -> Picture:
    """Centre the colours on zero if the values lie on both sides of it. The extreme 0.2 per cent saturate."""
    values = np.linalg.norm(values, axis=-1) if values.ndim == 3 else values
    low, high = map(
        float, np.percentile(values[:: max(1, len(values) // 200), :: max(1, len(values) // 200)], [0.2, 99.8])
    )
    if low <= 0 <= high:
        reach = float(f"{max(-low, high):.2g}") or 1.0
        return replace(paint(values, "diverging", -reach, reach), unit=unit)
    return replace(paint(values, "sequential", low, high), unit=unit)


def default_epoch(entry: Entry) -> datetime | None:
    """Return the middle of the span of a model that has no value without an epoch."""
    if not (entry.info.valid_from and entry.info.valid_to):
        return None
    start, stop = (datetime.fromisoformat(time) for time in (entry.info.valid_from, entry.info.valid_to))
    return (
        (start + (stop - start) / 2).replace(hour=0, minute=0, second=0, microsecond=0)
        if (stop - start).days > 2
        else start
    )


def field_map(archive: Archive, evaluation: science.Evaluation, width: int, centre_deg: float) -> Picture:
    """Return an equirectangular map whose pixels hold the values at their centres."""

    def draw() -> Picture:
        field, height = science.open_field(archive, evaluation), width // 2
        science.require_work(archive.limits, field.max_degree, 3 * height)
        latitude = 90 - (np.arange(height) + 0.5) * 180 / height
        values = field.on_grid(latitude, centre_deg - 180 + 180 / width, width)
        return replace(paint_field(values, field.unit), notes=tuple(field.notes))

    return archive.pictures.get(evaluation.digest("map", width, centre_deg), draw)


def triangle(archive: Archive, entry: Entry, epoch: datetime | None) -> Picture:
    """Return log10 of the coefficients' size: degree downward, S to the left of order 0, C to the right."""

    def draw() -> Picture:
        model = static_field(science.at_epoch(archive, entry, epoch))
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

    return archive.pictures.get(entry.digest("triangle", epoch), draw)


def correlations(archive: Archive, entry: Entry) -> Picture:
    """Return the correlations of the parameters of lowest degree."""

    def draw() -> Picture:
        covariance = catalog.load(archive, entry).covariance
        if covariance is None:
            raise Impossible(f"{entry.info.id} has no covariance. Search with has_covariance=true for models that do.")
        names = covariance.parameters
        rows = np.lexsort([names.prefix, names.order, names.degree])[:_CORRELATION_ROWS]
        matrix = covariance.symmetric_block(rows)
        first, last = names.names[rows[0]], names.names[rows[-1]]
        note = f"{len(rows)} of {len(names)} parameters, by degree and order, from {first} to {last}."
        return replace(
            paint(to_correlation(matrix, np.diag(matrix), np.diag(matrix)), "diverging", -1, 1), notes=(note,)
        )

    return archive.pictures.get(entry.digest("correlations"), draw)
