"""The variance of a quantity that is linear in the coefficients, in total or degree by degree."""

from collections.abc import Iterator

import numpy as np

from sharchive.analysis.uncertainty import quadratic
from sharchive.analysis.uncertainty.budget import Budget
from sharchive.analysis.uncertainty.partials import Linear
from sharchive.harmonics.covariance import Covariance
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats, Integers

# The most orders times rings for which one degree's partials fit in the CPU cache.
_CACHED_ENTRIES = 1 << 16
# A variance that is negative by less than this fraction of the largest is rounding error, and is treated as zero.
_ROUNDING = 1e-9


def sigmas(linear: Linear, budget: Budget) -> Floats:
    """Return the standard deviation of each component, as (components, rings, nodes)."""
    variance = np.zeros((len(linear.components), *linear.places.shape))
    if budget.lone.any():
        size = max(1, _CACHED_ENTRIES // len(linear.by_degree))
        for first in range(0, linear.places.shape[0], size):
            band = linear.take(slice(first, first + size))
            variance[:, first : first + size] = _along_rings(_lone_by_order(band, budget), band)
    if budget.covariance:
        partials = _blank(budget.covariance, linear)
        names = budget.covariance.parameters
        for degree, found in linear.partials():
            rows = budget.used[names.degree[budget.used] == degree]
            partials[rows] = _by_parameter(found, names.order[rows])
        variance += _correlated(budget.covariance, partials, linear)
    if variance.min() < -_ROUNDING * variance.max():
        raise Impossible.of("The covariance is not positive definite: it gives a negative variance. Leave out `sigma`.")
    return np.sqrt(np.maximum(variance, 0.0))


def variances_by_degree(linear: Linear, budget: Budget) -> Iterator[tuple[int, Floats]]:
    """Yield each degree that has errors, and the variance of its own part: (components, rings, nodes)."""
    for degree, found in linear.partials():
        lone, covariance = budget.lone_at(degree), budget.of_degree(degree)
        parts = []
        if lone.any():
            parts.append(_along_rings(found**2 * lone[:, None, None], linear))
        if covariance:
            parts.append(_correlated(covariance, _by_parameter(found, covariance.parameters.order), linear))
        if parts:
            yield degree, sum(parts[1:], parts[0])


def _blank(covariance: Covariance, linear: Linear) -> Floats:
    return np.zeros((len(covariance.parameters), len(linear.components) * linear.places.shape[0]))


def _by_parameter(partials: Floats, order: Integers) -> Floats:
    return partials.reshape(-1, partials.shape[-1]).T[order]


def _lone_by_order(linear: Linear, budget: Budget) -> Floats:
    """Return A^2 times the variances, summed over degree, as (C and S, components, rings, orders)."""
    total = np.zeros((2, len(linear.components), linear.places.shape[0], len(linear.by_degree)))
    for degree, found in linear.partials():
        found *= found
        for sums, variances in zip(total, budget.lone_at(degree), strict=True):
            sums[..., : degree + 1] += found * variances
    return total


def _along_rings(by_order: Floats, linear: Linear) -> Floats:
    """Weight the C and S terms by the squares of cos(m lon) and sin(m lon), which are (1 +- cos(2 m lon)) / 2."""
    of_c, of_s = by_order
    rings = linear.places
    mean = (of_c + of_s).sum(axis=-1, keepdims=True) / 2
    swing = (of_c - of_s) * np.where(linear.is_odd, -0.5, 0.5)[:, None, None]
    waves, longitude = 2 * np.arange(swing.shape[-1]), np.radians(rings.longitude_deg)
    if rings.is_grid:
        return mean + quadratic.fourier_sum(swing, None, waves, longitude[0])
    return mean + (swing * np.cos(waves * longitude)).sum(axis=-1, keepdims=True)


def _correlated(covariance: Covariance, partials: Floats, linear: Linear) -> Floats:
    places, components = linear.places, len(linear.components)
    design = quadratic.Design(covariance, partials, np.repeat(linear.is_odd, places.shape[0]))
    longitude = np.radians(places.longitude_deg)
    if places.is_grid:
        variance = quadratic.on_rings(design, longitude[0])
    else:
        variance = quadratic.at_points(design, np.tile(longitude[:, 0], components))
    if not np.isfinite(variance).all():
        raise Impossible.of("The covariance gives a variance that is not finite. Leave out `sigma`.")
    return variance.reshape(components, *places.shape)
