"""The Earth's elastic response to a load of water on its surface."""

import numpy as np

from sharchive.harmonics.tables import Floats

# Load Love numbers by degree (Wahr, Molenaar and Bryan 1998, table 1).
LOAD_LOVE_NUMBERS = {
    0: 0.0, 1: 0.027, 2: -0.303, 3: -0.194, 4: -0.132, 5: -0.104, 6: -0.089, 7: -0.081, 8: -0.076, 9: -0.072,
    10: -0.069, 12: -0.064, 15: -0.058, 20: -0.051, 30: -0.040, 40: -0.033, 50: -0.027, 70: -0.020,
    100: -0.014, 150: -0.010, 200: -0.007,
}  # fmt: skip
_LAST_LOVE_DEGREE = max(LOAD_LOVE_NUMBERS)
EARTH_OVER_WATER_DENSITY = 5517 / 1000


def water_height_weights(radius_m: float, max_degree: int) -> Floats:
    """Return per-degree factors from Stokes coefficients to metres of equivalent water (Wahr et al. 1998)."""
    degree = np.arange(max_degree + 1)
    love = np.interp(degree, list(LOAD_LOVE_NUMBERS), list(LOAD_LOVE_NUMBERS.values()))
    return radius_m * EARTH_OVER_WATER_DENSITY / 3 * (2 * degree + 1) / (1 + love)


def love_number_notes(max_degree: int) -> list[str]:
    """Return a note if `max_degree` is beyond the table of Love numbers."""
    note = f"Load Love numbers above degree {_LAST_LOVE_DEGREE} are taken as that of degree {_LAST_LOVE_DEGREE}."
    return [note] * (max_degree > _LAST_LOVE_DEGREE)
