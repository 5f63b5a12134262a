"""Sums of harmonics on rings that each have their own radius, by pyharm.

ducc0 takes one radius at a time, so without pyharm, which has no wheel for Linux on Arm, they take far longer.
"""

import importlib.util
import math
import threading
from functools import cache

import numpy as np

from app.analysis.sites import Places
from app.harmonics.tables import Floats

# pyharm steps along a ring by a recurrence, whose error grows as the square of the count: here to 4e-9 of the
# terms that vary with longitude.
LONGEST_RUN = 4096
# pyharm refuses steps that rounding has made unequal, so a fine one is made a whole number of these.
_EXACT_RAD = 2.0**-48
_FINE_STEP_DEG = 0.01
# FFTW, which pyharm calls for grids, must not plan in two threads at once.
_ONE_GRID_AT_A_TIME = threading.Lock()


@cache
def is_available() -> bool:
    """Tell whether pyharm is installed."""
    return importlib.util.find_spec("pyharm") is not None


def summed(c: Floats, s: Floats, degree: int, radius_m: float, places: Places, gradient: bool = False) -> Floats:
    """Return the sum of (R/r)^(n+1) Yn, shaped (1, rings, nodes), for coefficients that are stored by order.

    With `gradient`, return its derivatives upward, northward and eastward, per metre. pyharm's northward one is
    wrong at a pole.
    """
    import pyharm

    coefficients = pyharm.shc.Shc.from_arrays(degree, c, s, float(radius_m), float(radius_m))
    latitude = np.radians(places.latitude_deg[:, 0])
    radius = np.array(places.radius_m[:, 0])

    def at(nodes: object) -> Floats:
        if not gradient:
            return pyharm.shs.point(nodes, coefficients, degree)[None]
        north, west, up = pyharm.shs.point_grad1(nodes, coefficients, degree)
        return np.stack([up, north, -west])

    if places.step_deg is None:
        longitude = np.radians(places.longitude_deg[:, 0])
        return at(pyharm.crd.PointSctr.from_arrays(latitude, longitude, radius))[..., None]
    runs = np.split(places.longitude_deg[0], range(LONGEST_RUN, places.shape[1], LONGEST_RUN))
    with _ONE_GRID_AT_A_TIME:
        parts = [
            at(pyharm.crd.PointGrid.from_arrays(latitude, _evenly(run[0], places.step_deg, len(run)), radius))
            for run in runs
        ]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)


def _evenly(first_deg: float, step_deg: float, count: int) -> Floats:
    first, step = math.radians(first_deg), math.radians(step_deg)
    if step_deg < _FINE_STEP_DEG:
        first, step = (round(angle / _EXACT_RAD) * _EXACT_RAD for angle in (first, step))
    return first + step * np.arange(count)
