"""The degree up to which a model of any kind can be trusted at each place."""

import numpy as np

from sharchive.analysis.fields.derivatives import plain_sum
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.quantity import Method, Quantity
from sharchive.analysis.spectra.power import power_by_degree
from sharchive.analysis.summation.sites import Sites
from sharchive.analysis.uncertainty.trusted_degree import trusted_degree
from sharchive.harmonics.tables import Floats


def _values(field: Field, sites: Sites) -> Floats:
    assert field.budget
    return trusted_degree(field.linearized(sites), field.budget, power_by_degree(field.model))


QUANTITIES = (
    Quantity(
        name="trusted_degree",
        kind=None,
        unit="1",
        on_surface=True,
        from_errors=True,
        on_sphere=Method(weights=lambda info: np.ones(info.degree + 1), partials=plain_sum, values=_values),
        on_ellipsoid=None,
    ),
)
