"""The physical quantities of a model, each as a weight by degree on its 4-pi normalized sum."""

import math
from typing import Literal

import numpy as np

from app.harmonics.errors import Impossible
from app.harmonics.model import ModelInfo
from app.harmonics.tables import Floats

Quantity = Literal[
    "geoid", "gravity_anomaly", "gravity_disturbance", "potential", "acceleration", "topography", "water_height"
]
UNITS: dict[Quantity, str] = {
    "gravity_anomaly": "mGal",
    "gravity_disturbance": "mGal",
    "geoid": "m",
    "potential": "m2/s2",
    "acceleration": "m/s2",
    "water_height": "m",
    "topography": "m",
}

# Load Love numbers by degree (Wahr, Molenaar and Bryan 1998, table 1).
LOAD_LOVE_NUMBERS = {
    0: 0.0, 1: 0.027, 2: -0.303, 3: -0.194, 4: -0.132, 5: -0.104, 6: -0.089, 7: -0.081, 8: -0.076, 9: -0.072,
    10: -0.069, 12: -0.064, 15: -0.058, 20: -0.051, 30: -0.040, 40: -0.033, 50: -0.027, 70: -0.020,
    100: -0.014, 150: -0.010, 200: -0.007,
}  # fmt: skip
LAST_LOVE_DEGREE = max(LOAD_LOVE_NUMBERS)
EARTH_OVER_WATER_DENSITY = 5517 / 1000
_MGAL_PER_M_S2 = 1e5
# Continuing downward multiplies by (R/r)^n. Up to this power of ten, sums and their squares stay in float64.
_LARGEST_GAIN_DIGITS = 100


def quantities_of(info: ModelInfo) -> list[Quantity]:
    """Return the quantities that make sense for a model, the most telling first."""
    if info.kind == "topography":
        return ["topography"]
    if info.kind != "gravity":
        return []
    return [name for name in UNITS if name != "topography" and (name != "water_height" or info.target == "EARTH")]


def degree_weights(quantity: Quantity, info: ModelInfo, altitude_m: float) -> Floats:
    """Return what each degree's sum is multiplied by to give `quantity` in its unit, above the reference sphere.

    docs/science.md has the formulas. For an acceleration it is GM/r^2 (R/r)^n, which the gradient then takes.
    """
    degree = np.arange(info.degree + 1)
    on_the_sphere = _on_the_sphere(quantity, info.radius_m, degree)
    if on_the_sphere is not None:
        if altitude_m:
            raise Impossible(f"{quantity} is defined on the reference sphere. Leave out altitude_m.")
        return on_the_sphere
    assert info.gm_m3_s2
    radius = info.radius_m + altitude_m
    if radius <= 0 or info.degree * math.log10(info.radius_m / radius) > _LARGEST_GAIN_DIGITS:
        raise Impossible(f"altitude_m is {altitude_m:g}, so deep that the series diverges. Give a higher one.")
    attraction = info.gm_m3_s2 / radius / radius * (info.radius_m / radius) ** degree
    if quantity == "gravity_anomaly":
        return _MGAL_PER_M_S2 * (degree - 1) * attraction
    if quantity == "gravity_disturbance":
        return _MGAL_PER_M_S2 * (degree + 1) * attraction
    return radius * attraction if quantity == "potential" else attraction


def _on_the_sphere(quantity: Quantity, radius_m: float, degree: np.ndarray) -> Floats | None:
    if quantity == "topography":
        return np.ones(len(degree))
    if quantity == "geoid":
        return np.full(len(degree), radius_m)
    if quantity == "water_height":
        love = np.interp(degree, list(LOAD_LOVE_NUMBERS), list(LOAD_LOVE_NUMBERS.values()))
        return radius_m * EARTH_OVER_WATER_DENSITY / 3 * (2 * degree + 1) / (1 + love)
    return None
