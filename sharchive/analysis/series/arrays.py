"""Build, weight and synthesize stacks: the coefficient arrays that the package's docstring describes."""

import math

import numpy as np

from sharchive.analysis.summation import synthesis
from sharchive.analysis.summation.sites import Rings
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Coefficients, Floats, triangle_position


def degree_of(stack: Floats) -> int:
    """Return the last degree of a stack."""
    return (math.isqrt(8 * stack.shape[-1] + 1) - 3) // 2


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


def weighted(stack: Floats, by_degree: Floats) -> Floats:
    """Multiply each degree by its weight."""
    return stack * np.repeat(by_degree, np.arange(1, len(by_degree) + 1))
