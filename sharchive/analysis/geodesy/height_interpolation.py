"""Evaluate a field at a different height for each node, such as on the geoid.

Scattered points are evaluated directly. A grid is evaluated at a few constant heights ("sheets") and interpolated
between them, so that synthesis can still work ring by ring.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from sharchive.analysis.summation.exterior import Exterior
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

Column = Callable[[Floats], Floats]

# Relative to the full field: 6 micrometres of the Earth's geoid, or a millionth of a mGal.
_TOLERANCE = 1e-12
_MOST_SHEETS = 32


def sheets_needed(series: Exterior, whole: float, lowest_radius_m: float, span_m: float) -> int:
    """Return how many sheets interpolate a series and its gradient over `span_m` of height, to 1e-12 of `whole`.

    Degree n varies with height no faster than exp(-n h / r), and K Chebyshev nodes follow a function to
    2 (span / 4)^K / K! times its K-th derivative.
    """
    degree = np.arange(series.degree + 1)
    size = series.largest_by_degree * (degree + 1) * (series.radius_m / lowest_radius_m) ** (degree + 1)
    for count in range(2, _MOST_SHEETS + 1):
        rate = (degree + count + 1) * span_m / (4 * lowest_radius_m)
        if 2 * np.sum(size * rate**count) / math.factorial(count) <= _TOLERANCE * whole:
            return count
    raise Impossible.of(
        "The level surface spans {:.3g} m of height, over which the series changes too fast for a grid. "
        "Ask for a lower `max_degree`, a smaller `bbox`, an ellipsoid nearer to that surface, or points.",
        span_m,
    )


def interpolated(evaluate: Callable[[Sites], Floats], sites: Sites, low_m: float, high_m: float, sheets: int) -> Column:
    """Return `evaluate` as a function of each node's own height, between `low_m` and `high_m`."""
    middle, half = (low_m + high_m) / 2, (high_m - low_m) / 2
    nodes = chebyshev.chebpts1(sheets)
    values = np.array([evaluate(sites.at_height(middle + half * node)) for node in nodes])
    terms = np.tensordot(np.linalg.inv(chebyshev.chebvander(nodes, sheets - 1)), values, axes=1)
    return lambda height_m: np.asarray(chebyshev.chebval((height_m - middle) / half, terms, tensor=False), np.float64)
