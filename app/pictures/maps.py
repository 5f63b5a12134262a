"""Paint arrays as PNG files."""

import io
from dataclasses import dataclass, replace

import numpy as np

from app.pictures.colours import Scale, palette
from sharchive.harmonics.tables import Floats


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
        half_span = float(f"{max(-low, high):.2g}") or 1.0
        return replace(paint(values, "diverging", -half_span, half_span), unit=unit)
    return replace(paint(values, "sequential", low, high), unit=unit)
