"""A linear quantity as derivatives of one series. The same table gives its values and its errors."""

import numpy as np

from sharchive.analysis.summation.exterior import Exterior
from sharchive.analysis.summation.sites import Places, Sites
from sharchive.analysis.uncertainty.partials import Derivative
from sharchive.harmonics.tables import Floats

# For each part of a quantity, the derivatives that are added up, each with a factor for each ring.
Derivatives = list[dict[Derivative, Floats]]
_AXES = "une"


def evaluate(parts: Derivatives, series: Exterior, places: Places) -> Floats:
    """Return the values of parts whose derivatives are all of one order, as (parts, rings, nodes)."""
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
    """Return the derivative along a direction that is given in the frame of the sites' own vertical."""
    tilt = np.radians(sites.latitude_deg - places.latitude_deg)
    return {"u": up * np.cos(tilt) - north * np.sin(tilt), "n": up * np.sin(tilt) + north * np.cos(tilt)}


def ones(sites: Sites) -> Floats:
    """Return a factor of 1 for each ring."""
    return np.ones_like(sites.height_m)


def plain_sum(_: object, sites: Sites) -> Derivatives:
    """Return the series itself."""
    return [{"value": ones(sites)}]
