"""What the numbers themselves say of a fact."""

import math

import numpy as np

from app.harmonics.normalization import log_factor
from app.harmonics.tables import Floats, Harmonics


def looks_unnormalized(coefficients: Harmonics) -> bool | None:
    """Tell from the coefficients whether they are unnormalized; None if they cannot tell.

    Within a degree, unnormalized values fall with order as the normalization factor does, and
    normalized ones stay level. The slope of log |value| against log factor is thus 1 or 0. Zonal
    terms are left out, because rotation makes them large under any normalization.
    """
    rows = coefficients.between(3, 40)
    size = np.hypot(rows.c, rows.s)
    used = (rows.order > 0) & (size > 0) & np.isfinite(size)
    degree = rows.degree[used]
    if len(degree) < 10:
        return None

    def within_degree(values: Floats) -> Floats:
        return values - (np.bincount(degree, values) / np.maximum(np.bincount(degree), 1))[degree]

    x, y = within_degree(log_factor(degree, rows.order[used])), within_degree(np.log(size[used]))
    leverage = float(x @ x)
    if leverage < 1:
        return None
    slope = float(x @ y) / leverage
    error = max(float(np.std(y - slope * x)), 0.7) / math.sqrt(leverage)
    if abs(slope - 1) < 0.3 and slope > 6 * error:
        return True
    return False if slope < 0.3 and 1 - slope > 6 * error else None
