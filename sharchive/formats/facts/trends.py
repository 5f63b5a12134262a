"""Measure how coefficients vary in size with order and degree, to distinguish unnormalized from normalized ones.

Within a degree, unnormalized values fall with order as the normalization factor does, and normalized ones stay level:
the slope of log |value| against log factor is 1 or 0. A normalized signal near a pole falls with order too. But it
does not follow the factors closely, and normalizing it once more makes its spectrum rise, where a body's falls.
"""

import math
from dataclasses import dataclass

import numpy as np

from sharchive.harmonics.normalization import log_factor
from sharchive.harmonics.tables import Floats, Harmonics, Integers

# Rotation and tides distort degree 2. By degree 40 the factors span 58 powers of ten, which is enough evidence.
_DEGREES = (3, 40)
# With fewer values than degrees 3 to 5 have, the slope is mostly chance.
_FEWEST_VALUES = 10
# The logarithm of a random pair's size scatters by 0.64, so no fit is trusted to be better than this.
_LEAST_SCATTER = 0.7
# Published fields scatter about the factors by under 0.8, and polar loads of degree 12 and more by over 1.4.
_MOST_SCATTER = 1.1
# For a normal distribution, the median absolute deviation is this fraction of the standard deviation.
_MEDIAN_DEVIATION = 0.6745
_SLOPE_TOLERANCE = 0.3
_STANDARD_ERRORS = 6
# Spectra of bodies go as n^-1 to n^-3, and white noise as n^0. Polar loads, normalized twice, go as n^1 or more.
_RISING_POWER = 0.5
# No published spectrum climbs this much within 40 degrees.
_SOARING = math.log(100)


@dataclass(frozen=True, slots=True)
class Trend:
    """All false where the coefficients are too few to tell."""

    falls_with_order: bool = False
    follows_the_factors: bool = False
    level_with_order: bool = False
    rises_if_normalized: bool = False
    soars_if_normalized: bool = False


def _within_degree(degree: Integers, values: Floats) -> Floats:
    return values - (np.bincount(degree, values) / np.maximum(np.bincount(degree), 1))[degree]


def _log_spectrum(degree: Integers, log_size: Floats) -> tuple[Floats, Floats]:
    """Return log n, and the log of the RMS of each degree."""
    degrees, starts, counts = np.unique(degree, return_index=True, return_counts=True)
    return np.log(degrees), (np.logaddexp.reduceat(2 * log_size, starts) - np.log(counts)) / 2


def _climb(spectrum: Floats) -> float:
    return float((spectrum - np.minimum.accumulate(spectrum)).max())


def trend_of(coefficients: Harmonics) -> Trend:
    """Zonal terms are left out, because rotation makes them large under any normalization."""
    rows = coefficients.between(*_DEGREES)
    with np.errstate(over="ignore"):
        size = np.hypot(rows.c, rows.s)
    used = (rows.order > 0) & (size > 0) & np.isfinite(size)
    degree = rows.degree[used]
    if len(degree) < _FEWEST_VALUES or degree[0] == degree[-1]:
        return Trend()
    log_size, factors = np.log(size[used]), log_factor(degree, rows.order[used])
    x, y = _within_degree(degree, factors), _within_degree(degree, log_size)
    leverage = float(x @ x)
    if leverage < 1:
        return Trend()
    slope = float(x @ y) / leverage
    margin = _STANDARD_ERRORS * max(float(np.std(y - slope * x)), _LEAST_SCATTER) / math.sqrt(leverage)
    log_degree, normalized = _log_spectrum(degree, log_size - factors)
    rises = np.polyfit(log_degree, normalized, 1)[0] > _RISING_POWER
    return Trend(
        falls_with_order=abs(slope - 1) < _SLOPE_TOLERANCE and slope > margin,
        follows_the_factors=bool(np.median(np.abs(y - x)) / _MEDIAN_DEVIATION < _MOST_SCATTER),
        level_with_order=slope < _SLOPE_TOLERANCE and 1 - slope > margin,
        rises_if_normalized=bool(rises),
        soars_if_normalized=bool(rises) and _climb(normalized) - _climb(_log_spectrum(degree, log_size)[1]) > _SOARING,
    )
