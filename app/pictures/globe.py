"""Paint a global map of a field."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.pictures.maps import Picture, paint, paint_field
from sharchive.analysis.fields.answers import Answer, Datum
from sharchive.analysis.summation.sites import Sites
from sharchive.analysis.uncertainty.budget import SigmaSource
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.tables import Floats

# A colour scale's minimum span, so that a nearly constant map looks uniform: in harmonic degrees, and as a fraction.
_MIN_SPAN_DEGREES = 10
_MIN_SPAN_FRACTION = 0.2
# A relative difference below this is rounding error.
_ROUNDING = 1e-9
# A symmetric tensor holds each of these twice.
_OFF_DIAGONAL = ("xy", "xz", "yz")


@dataclass(frozen=True, slots=True, kw_only=True)
class FieldMap(Picture):
    """A global map. `notes` are cautions about these models, and `method` holds the general notes on the method.

    `least` and `most` are the extremes over all pixels. `gain` is the factor by which the highest degree is amplified
    at the lowest point.
    """

    method: tuple[str, ...]
    datum: Datum
    sigma_source: SigmaSource | None
    least: float
    most: float
    gain: float
    step_deg: float


def centre_of(info: ModelInfo) -> float:
    """The Earth and the Moon's near side are centred on longitude 0; other bodies run from 0 to 360 degrees."""
    return 0.0 if info.target in ("EARTH", "MOON") else 180.0


def pixel_centres(width: int, centre_deg: float, altitude_m: float = 0.0) -> Sites:
    """Return the sites of an equirectangular map's pixels."""
    height = width // 2
    latitude = 90 - (np.arange(height) + 0.5) * 180 / height
    return Sites.rings(latitude, centre_deg - 180 + 180 / width, width, altitude_m)


def paint_globe(found: Answer, part: str | None = None) -> FieldMap:
    """Paint values evaluated at `pixel_centres`. A vector or tensor shows its magnitude, or the component `part`."""
    field, values = found.field, one_part(found, part)
    picture = _painted(found, values)
    return FieldMap(
        picture.png,
        picture.scale,
        picture.low,
        picture.high,
        field.unit,
        tuple(found.cautions),
        method=tuple(note for note in found.notes if note not in found.cautions),
        datum=found.datum,
        sigma_source=field.budget.source if field.budget else None,
        least=float(values.min()),
        most=float(values.max()),
        gain=10 ** field.gain_digits(field.at_valid_heights(found.sites)),
        step_deg=360 / values.shape[1],
    )


def one_part(found: Answer, part: str | None) -> Floats:
    """Return the component named `part`, or by default the magnitude."""
    parts = found.field.definition.parts
    if part and part in parts:
        return found.shown[..., parts.index(part)]
    if part not in (None, "magnitude"):
        others = f"Ask for {', '.join(parts)} or magnitude." if parts else "Leave out part."
        raise Impossible(f"{found.field.quantity} has no part {part}. {others}")
    if not parts:
        return found.shown
    return magnitude(found.shown, parts)


def magnitude(values: Floats, parts: Sequence[str]) -> Floats:
    """Return the length of a vector, or the Frobenius norm of a symmetric tensor. The last axis holds the `parts`."""
    counts = [2 if name in _OFF_DIAGONAL else 1 for name in parts]
    return np.linalg.norm(values * np.sqrt(counts), axis=-1)


def _painted(found: Answer, values: Floats) -> Picture:
    least, most = float(values.min()), float(values.max())
    if found.field.definition.from_errors:
        return paint(values, "sequential", max(0.0, min(least, most - _MIN_SPAN_DEGREES)), max(most, 1.0))
    if found.values is None:
        low, high = map(float, np.percentile(values, [0.2, 99.8]))
        return _paint_with_min_span(values, low, high)
    if found.field.ellipsoid and most - least < _ROUNDING * abs(most):
        return _paint_with_min_span(values, least, most)
    return paint_field(values, found.field.unit)


def _paint_with_min_span(values: Floats, low: float, high: float) -> Picture:
    middle = (low + high) / 2
    half_span = max(high - low, _MIN_SPAN_FRACTION * abs(middle)) / 2
    return paint(values, "sequential", middle - half_span, middle + half_span)
