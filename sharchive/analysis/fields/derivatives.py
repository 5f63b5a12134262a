"""Express a linear quantity as derivatives of one series. Both its values and its errors are computed from these."""

import numpy as np

from sharchive.analysis.summation.exterior import Exterior
from sharchive.analysis.summation.sites import Places, Sites
from sharchive.analysis.uncertainty.partials import Derivative
from sharchive.harmonics.tables import Floats

# One dict per component of a quantity. It maps each derivative in the sum to its factor on each ring.
Derivatives = list[dict[Derivative, Floats]]
_AXES = "une"


def evaluate(parts: Derivatives, series: Exterior, places: Places) -> Floats:
    """Return the components' values as (components, rings, nodes). All derivatives must be of the same order."""
    first = next(iter(parts[0]))
    if first == "value":
        return (series.value(places) * parts[0]["value"])[None]
    derivatives = series.gradient(places) if len(first) == 1 else series.tensor(places)
    values = np.zeros((len(parts), *places.shape))
    for value, part in zip(values, parts, strict=True):
        for name, factor in part.items():
            value += factor * derivatives[tuple(map(_AXES.index, name))]
    return values


def along(up: Floats | float, north: Floats | float, sites: Sites, places: Places) -> dict[Derivative, Floats]:
    """Return the derivative along a direction given in the sites' local frame (geodetic on an ellipsoid)."""
    tilt = np.radians(sites.latitude_deg - places.latitude_deg)
    return {"u": up * np.cos(tilt) - north * np.sin(tilt), "n": up * np.sin(tilt) + north * np.cos(tilt)}


def ones(sites: Sites) -> Floats:
    """Return a factor of 1 for each ring."""
    return np.ones_like(sites.height_m)


def plain_sum(_: object, sites: Sites) -> Derivatives:
    """Return the `Derivatives` of a quantity that is just the series, undifferentiated."""
    return [{"value": ones(sites)}]
