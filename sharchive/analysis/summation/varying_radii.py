"""Sums of harmonics on rings that each have their own radius, by pyharm.

pyharm has no wheel for Linux on Arm. Without it these sums use ducc0, one radius at a time, which is far slower.

pyharm's own OpenMP threads are not used. They add up the orders as they finish, so the last bits would differ from call
to call, and a resumed download would mix two results. They also busy-wait, which starves a shared machine.
Instead the rings are split into bands that do not depend on the number of cores, and one thread sums each band.
"""

import importlib.util
import math
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache

import numpy as np

from sharchive.analysis.summation.sites import Places
from sharchive.harmonics.checkpoints import checkpoint
from sharchive.harmonics.tables import Floats, Integers

# pyharm steps along a ring by a recurrence, whose error grows as the square of the count: here to 4e-9 of the
# terms that vary with longitude.
LONGEST_RUN = 4096
# pyharm rejects longitude steps that rounding has made unequal, so a fine step is rounded to a multiple of this.
_EXACT_RAD = 2.0**-48
_FINE_STEP_DEG = 0.01
# FFTW must not plan in two threads at once.
_ONE_FFT_AT_A_TIME = threading.Lock()
# A multiple of pyharm's SIMD vector length. It fills the vectors with pairs of rings mirrored about the equator.
_BAND_RINGS = 128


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
    values = np.empty((3 if gradient else 1, *places.shape))

    def at(nodes: object) -> Floats:
        if not gradient:
            return pyharm.shs.point(nodes, coefficients, degree)[None]
        north, west, up = pyharm.shs.point_grad1(nodes, coefficients, degree)
        return np.stack([up, north, -west])

    def fill(rings: Integers) -> None:
        latitude = np.radians(places.latitude_deg[rings, 0])
        radius = places.radius_m[rings, 0]
        if places.step_deg is None:
            longitude = np.radians(places.longitude_deg[rings, 0])
            values[:, rings, 0] = at(pyharm.crd.PointSctr.from_arrays(latitude, longitude, radius))
            return
        for first in range(0, places.shape[1], LONGEST_RUN):
            run = places.longitude_deg[0, first : first + LONGEST_RUN]
            nodes = pyharm.crd.PointGrid.from_arrays(latitude, _evenly(run[0], places.step_deg, len(run)), radius)
            with _ONE_FFT_AT_A_TIME if _may_take_fft(run, places.step_deg, degree) else nullcontext():
                values[:, rings, first : first + LONGEST_RUN] = at(nodes)

    with ThreadPoolExecutor(_cores(), initializer=_without_openmp) as threads:
        try:
            for _ in threads.map(fill, places.blocks(_BAND_RINGS)):
                checkpoint()
        finally:
            threads.shutdown(cancel_futures=True)
    return values


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _without_openmp() -> None:
    """Limit OpenMP to one thread, for the calling thread only. The wheel bundles OpenMP, so call it through pyharm."""
    import pyharm

    if set_threads := getattr(pyharm._libcharm, "omp_set_num_threads", None):
        set_threads(1)


def _may_take_fft(longitude_deg: Floats, step_deg: float, degree: int) -> bool:
    """pyharm calls FFTW only for nodes that fill a ring and resolve its last order."""
    return len(longitude_deg) >= 2 * degree and (len(longitude_deg) + 1) * step_deg > 360


def _evenly(first_deg: float, step_deg: float, count: int) -> Floats:
    first, step = math.radians(first_deg), math.radians(step_deg)
    if step_deg < _FINE_STEP_DEG:
        first, step = (round(angle / _EXACT_RAD) * _EXACT_RAD for angle in (first, step))
    return first + step * np.arange(count)
