"""Colour scales whose lightness changes evenly, interpolated in Oklab (Ottosson 2020)."""

from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Scale = Literal["diverging", "sequential", "cyclic"]

# Lightness, chroma and hue in degrees, at equal distances along the scale.
_STOPS = {
    "diverging": [
        (0.33, 0.11, 265),
        (0.54, 0.13, 250),
        (0.755, 0.09, 232),
        (0.97, 0.005, 160),
        (0.755, 0.12, 58),
        (0.54, 0.17, 32),
        (0.33, 0.12, 18),
    ],
    "sequential": [
        (0.25, 0.09, 290),
        (0.39, 0.11, 260),
        (0.53, 0.09, 215),
        (0.67, 0.12, 165),
        (0.81, 0.15, 120),
        (0.95, 0.11, 100),
    ],
    "cyclic": [
        (0.92, 0.02, 300),
        (0.76, 0.08, 235),
        (0.6, 0.13, 260),
        (0.44, 0.15, 290),
        (0.28, 0.08, 325),
        (0.44, 0.13, 5),
        (0.6, 0.13, 40),
        (0.76, 0.09, 65),
        (0.92, 0.02, 300),
    ],
}
_TO_CONES = np.array(
    [[1, 0.3963377774, 0.2158037573], [1, -0.1055613458, -0.0638541728], [1, -0.0894841775, -1.291485548]]
)
_TO_RGB = np.array(
    [
        [4.0767416621, -3.3077115913, 0.2309699292],
        [-1.2684380046, 2.6097574011, -0.3413193965],
        [-0.0041960863, -0.7034186147, 1.707614701],
    ]
)


@cache
def palette(scale: Scale) -> NDArray[np.uint8]:
    """Return 255 sRGB colours."""
    lightness, chroma, hue = np.array(_STOPS[scale]).T
    stops = lightness, chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))
    oklab = np.array([np.interp(np.linspace(0, 1, 255), np.linspace(0, 1, len(axis)), axis) for axis in stops])
    linear = np.clip(_TO_RGB @ (_TO_CONES @ oklab) ** 3, 0, 1).T
    encoded = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    return np.ascontiguousarray(np.rint(255 * encoded), dtype=np.uint8)
