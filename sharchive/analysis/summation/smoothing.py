"""The Gaussian filter on a sphere."""

import math

import numpy as np

from sharchive.harmonics.tables import Floats

# The smallest half width used, so that its square does not vanish. It is 6 mm on the Earth.
_NARROWEST_RAD = 1e-9
# Above this sharpness b, the planar Gaussian is accurate to about 1/b, and the recurrence would take too many steps.
_PLANAR_SHARPNESS = 1e8
# An error at the recurrence's start shrinks as exp(-steps^2 / b), so these steps take it far below rounding.
_STEPS_PER_ROOT_SHARPNESS = 8
_SPARE_STEPS = 30


def gaussian_weights(max_degree: int, half_width_rad: float) -> Floats:
    """Return Jekeli's (1981) Gaussian filter by degree, for a kernel that falls to one half at `half_width_rad`.

    The weight of degree 0 is 1. The weights are ratios of modified spherical Bessel functions. Their usual
    upward recurrence blows up as the weights near zero, so the ratios are found downward.
    """
    half_width_rad = min(max(half_width_rad, _NARROWEST_RAD), math.pi)
    sharpness = math.log(2) / (2 * math.sin(half_width_rad / 2) ** 2)
    if sharpness > _PLANAR_SHARPNESS:
        degree = np.arange(max_degree + 1.0)
        return np.exp(-degree * (degree + 1) / (2 * sharpness))
    ratios = np.ones(max_degree + 1)
    ratio = 0.0
    for n in range(max_degree + int(_STEPS_PER_ROOT_SHARPNESS * math.sqrt(sharpness)) + _SPARE_STEPS, 0, -1):
        ratio = 1 / ((2 * n + 1) / sharpness + ratio)
        if n <= max_degree:
            ratios[n] = ratio
    return np.cumprod(ratios, dtype=np.float64)
