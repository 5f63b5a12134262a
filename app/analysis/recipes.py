"""Each quantity as derivatives of one series, the sum over n of a weight times (R/r)^(n+1) Yn.

For a linear quantity the recipe gives both its values and its partials. For one of a level ellipsoid that is not
linear it gives the first-order change about the normal field, which is all that errors need.
"""

from collections.abc import Mapping

import numpy as np

from app.analysis.exterior import Exterior
from app.analysis.geodesy.ellipsoid import Ellipsoid
from app.analysis.quantities import Quantity, water_height_weights
from app.analysis.sites import Places, Sites
from app.analysis.uncertainty.partials import Derivative
from app.harmonics.model import ModelInfo
from app.harmonics.tables import Floats

Recipe = list[dict[Derivative, Floats]]

# On the sphere these are the radial derivative, and that less twice the potential over r.
_DEGREE_OFFSETS: Mapping[Quantity, int] = {"gravity_anomaly": -1, "gravity_disturbance": 1, "bouguer_disturbance": 1}
_AXES = "une"
# The share of the radius over which normal gravity is differenced. It leaves ten digits.
_STEP = 1e-5


def series_weights(quantity: Quantity, info: ModelInfo, on_ellipsoid: bool) -> Floats:
    """Return the weight of each degree of the 4-pi normalized coefficients, for a series in SI units or nT m."""
    degree = np.arange(info.degree + 1.0)
    if quantity in ("topography", "trusted_degree"):
        return np.ones_like(degree)
    if quantity == "water_height":
        return water_height_weights(info.radius_m, info.degree)
    if quantity == "magnetic_field" or (quantity == "geoid" and not on_ellipsoid):
        return np.full_like(degree, info.radius_m)
    assert info.gm_m3_s2
    potential = np.full_like(degree, info.gm_m3_s2 / info.radius_m)
    if quantity in _DEGREE_OFFSETS and not on_ellipsoid:
        return potential * (degree + _DEGREE_OFFSETS[quantity])
    return potential


def linear_recipe(quantity: Quantity, sites: Sites, places: Places) -> Recipe:
    """Return a quantity of the sphere, or one that is linear on an ellipsoid too."""
    one = np.ones_like(places.radius_m)
    if quantity == "gravity_gradient":
        # x is north, y west and z along the radius, on an ellipsoid too.
        return [{"nn": one}, {"ne": -one}, {"un": one}, {"ee": one}, {"ue": -one}, {"uu": one}]
    if quantity == "acceleration":
        return [_along(one, 0 * one, sites, places), _along(0 * one, one, sites, places), {"e": one}]
    if quantity == "magnetic_field":
        return [_along(0 * one, -one, sites, places), {"e": -one}, _along(one, 0 * one, sites, places)]
    return [{"value": one / places.radius_m if quantity in _DEGREE_OFFSETS else one}]


def first_order_recipe(quantity: Quantity, ellipsoid: Ellipsoid, sites: Sites, places: Places) -> Recipe:
    """Return how a quantity of `Functionals` changes with V, about the normal field."""
    latitude, height = sites.latitude_deg, sites.height_m
    up, north, _ = ellipsoid.gravity(latitude, height, rotating=quantity != "gravitation")
    gamma = np.hypot(up, north)
    if quantity in ("geoid", "height_anomaly", "height_anomaly_ell"):
        return [{"value": -1 / up}]
    if quantity == "deflection":
        return [_along(-north / gamma**2, up / gamma**2, sites, places), {"e": 1 / up}]
    magnitude = _along(up / gamma, north / gamma, sites, places)
    if quantity not in ("gravity_anomaly", "gravity_anomaly_cl"):
        return [magnitude]
    step = _STEP * ellipsoid.a_m
    above, below = (np.linalg.norm(ellipsoid.gravity(latitude, height + side), axis=0) for side in (step, -step))
    return [magnitude | {"value": (above - below) / (2 * step) / -up}]


def cooked(recipe: Recipe, series: Exterior, places: Places) -> Floats:
    """Return the values of a linear recipe, whose derivatives are all of one order: (components, rings, nodes)."""
    first = next(iter(recipe[0]))
    if first == "value":
        return (series.value(places) * recipe[0]["value"])[None]
    derivatives = series.gradient(places) if len(first) == 1 else series.tensor(places)
    values = np.zeros((len(recipe), *places.shape))
    for value, component in zip(values, recipe, strict=True):
        for name, factor in component.items():
            value += factor * derivatives[tuple(map(_AXES.index, name))]
    return values


def _along(up: Floats, north: Floats, sites: Sites, places: Places) -> dict[Derivative, Floats]:
    """Return the derivative along a direction that is given in the frame of the sites' own vertical."""
    tilt = np.radians(sites.latitude_deg - places.latitude_deg)
    return {"u": up * np.cos(tilt) - north * np.sin(tilt), "n": up * np.sin(tilt) + north * np.cos(tilt)}
