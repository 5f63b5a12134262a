"""The gravitational potential and its derivatives, which are linear on both the sphere and the ellipsoid."""

import numpy as np

from sharchive.analysis.fields.derivatives import Derivatives, along, ones, plain_sum
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.quantity import Method, Quantity
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.tables import Floats


def potential_weights(info: ModelInfo) -> Floats:
    """Return GM / R for each degree."""
    assert info.gm_m3_s2
    return np.full(info.degree + 1, info.gm_m3_s2 / info.radius_m)


def _gradient(field: Field, sites: Sites) -> Derivatives:
    places = field.places(sites)
    return [along(1, 0, sites, places), along(0, 1, sites, places), {"e": ones(sites)}]


def _tensor(_: Field, sites: Sites) -> Derivatives:
    """x is north, y west and z along the radius, on an ellipsoid too."""
    one = ones(sites)
    return [{"nn": one}, {"ne": -one}, {"un": one}, {"ee": one}, {"ue": -one}, {"uu": one}]


RADIAL_ATTRACTION = Method(
    weights=lambda info: potential_weights(info) * (np.arange(info.degree + 1.0) + 1),
    partials=lambda field, sites: [{"value": 1 / field.places(sites).radius_m}],
)
_POTENTIAL = Method(weights=potential_weights, partials=plain_sum)
_ACCELERATION = Method(weights=potential_weights, partials=_gradient)
_TENSOR = Method(weights=potential_weights, partials=_tensor, passes=5)

QUANTITIES = (
    Quantity(name="potential", kind="gravity", unit="m2/s2", on_sphere=_POTENTIAL, on_ellipsoid=_POTENTIAL),
    Quantity(
        name="acceleration",
        kind="gravity",
        unit="m/s2",
        parts=("up", "north", "east"),
        usual_part="magnitude",
        first_degree=0,
        on_sphere=_ACCELERATION,
        on_ellipsoid=_ACCELERATION,
    ),
    Quantity(
        name="gravity_gradient",
        kind="gravity",
        unit="E",
        per_si_unit=1e9,
        parts=("xx", "xy", "xz", "yy", "yz", "zz"),
        usual_part="zz",
        first_degree=0,
        extra_series=5,
        on_sphere=_TENSOR,
        on_ellipsoid=_TENSOR,
    ),
)
