"""A shape model's radius or height."""

import numpy as np

from sharchive.analysis.fields.derivatives import plain_sum
from sharchive.analysis.fields.quantity import Method, Quantity

QUANTITIES = (
    Quantity(
        name="topography",
        is_default=True,
        kind="topography",
        unit="m",
        first_degree=0,
        on_surface=True,
        on_sphere=Method(weights=lambda info: np.ones(info.degree + 1), partials=plain_sum),
        on_ellipsoid=None,
    ),
)
