"""Paint a field over the whole of its body."""

from dataclasses import replace

import numpy as np

from app.analysis.answers import Answer
from app.analysis.sites import Sites
from app.harmonics.model import ModelInfo
from app.pictures.maps import Picture, paint_field


def centre_of(info: ModelInfo) -> float:
    """The Earth and the Moon's near side are centred on longitude 0; other bodies run from 0 to 360 degrees."""
    return 0.0 if info.target in ("EARTH", "MOON") else 180.0


def pixel_centres(width: int, centre_deg: float) -> Sites:
    """Return the sites of an equirectangular map's pixels."""
    height = width // 2
    return Sites.rings(90 - (np.arange(height) + 0.5) * 180 / height, centre_deg - 180 + 180 / width, width)


def paint_globe(found: Answer) -> Picture:
    """Return the map of an answer at `pixel_centres`."""
    return replace(paint_field(found.shown, found.field.unit), notes=tuple(found.notes))
