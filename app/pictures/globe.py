"""Paint a field over the whole of its body."""

from dataclasses import replace

import numpy as np

from app.analysis.fields import Field
from app.harmonics.model import ModelInfo
from app.pictures.maps import Picture, paint_field


def centre_of(info: ModelInfo) -> float:
    """The Earth and the Moon's near side are centred on longitude 0; other bodies run from 0 to 360 degrees."""
    return 0.0 if info.target in ("EARTH", "MOON") else 180.0


def paint_globe(field: Field, width: int, centre_deg: float) -> Picture:
    """Return an equirectangular map whose pixels hold the values at their centres."""
    height = width // 2
    latitude = 90 - (np.arange(height) + 0.5) * 180 / height
    values = field.on_grid(latitude, centre_deg - 180 + 180 / width, width)
    return replace(paint_field(values, field.unit), notes=tuple(field.notes))
