"""The corrections of a stack: low degrees, isostatic adjustment, the mean, and the Gaussian filter."""

import math
from dataclasses import dataclass

import numpy as np

from sharchive.analysis.summation import synthesis
from sharchive.analysis.summation.sites import Rings
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Coefficients, Floats, Integers, triangle_position
from sharchive.harmonics.technical_notes import Estimates, Times

# The centres' spans differ by up to 4 days, and the next month's middle is at least 11 days off.
FURTHEST_ROW = np.timedelta64(7, "D")
NO_ROW = -1


@dataclass(frozen=True, slots=True)
class Replacement:
    """New values of one pair, and their sigmas, as (members, C and S). A member whose C is NaN keeps its own."""

    degree: int
    order: int
    values: Floats
    sigmas: Floats

    @property
    def position(self) -> int:
        """Where the pair lies in a stack."""
        return packed_size(self.degree) + self.order


def degree_of(stack: Floats) -> int:
    """Return the last degree of a stack."""
    return (math.isqrt(8 * stack.shape[-1] + 1) - 3) // 2


def by_pair(by_degree: Floats) -> Floats:
    """Spread one value a degree over the pairs of a stack."""
    return np.repeat(by_degree, np.arange(1, len(by_degree) + 1))


def stacked(model: Model, degree: int) -> Floats:
    """Return a static model's C and S up to `degree`, as one member of a stack. What is absent is 0."""
    rows = model.coefficients.between(0, min(degree, model.info.degree))
    member = np.zeros((2, packed_size(degree + 1)))
    member[:, rows.position] = rows.c, rows.s * (rows.order > 0)
    return member


def unstacked(member: Floats) -> Coefficients:
    """Return one member of a stack as rows without sigmas."""
    degree, order = (indices.astype(np.int32) for indices in np.tril_indices(degree_of(member) + 1))
    return Coefficients(degree, order, member[0], member[1], None, None)


def summed(member: Floats, sites: Rings) -> Floats:
    """Return the sum of one member's harmonics, as (rings, nodes on a ring)."""
    top = degree_of(member)
    order, degree = np.triu_indices(top + 1)
    c, s = member[:, triangle_position(degree, order)]
    return synthesis.on(synthesis.alm_of(c, s, top), top, sites)[0]


def nearest_rows(estimates: Estimates, epochs: Times) -> Integers:
    """Return for each epoch the row whose middle is nearest, or NO_ROW if that is over 7 days off."""
    if not len(estimates.start):
        return np.full(len(epochs), NO_ROW)
    middles = estimates.start + (estimates.stop - estimates.start) // 2
    in_order = np.argsort(middles, kind="stable")
    after = np.searchsorted(middles[in_order], epochs)
    neighbours = in_order[np.clip([after - 1, after], 0, len(middles) - 1)]
    distance = np.abs(middles[neighbours] - epochs)
    nearest = np.where(distance[0] <= distance[1], neighbours[0], neighbours[1])
    return np.where(distance.min(axis=0) <= FURTHEST_ROW, nearest, NO_ROW)


def replaced(stack: Floats, position: int, values: Floats) -> Floats:
    """Set one pair to each member's `values`, where those are not NaN."""
    found = stack.copy()
    found[..., position] = np.where(np.isnan(values[:, :1]), stack[..., position], values)
    return found


def less_trend(stack: Floats, rates: Floats, years: Floats) -> Floats:
    """Subtract yearly rates, times each member's years from the time at which nothing is to change."""
    return stack - years[:, None, None] * rates


def smoothed(stack: Floats, by_degree: Floats) -> Floats:
    """Multiply each degree by its weight."""
    return stack * by_pair(by_degree)
