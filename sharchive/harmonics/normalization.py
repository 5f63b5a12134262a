"""Factors between the normalizations of real harmonics (SHADR 1.3, appendix A.2)."""

import math
from functools import lru_cache

import numpy as np

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import Parameter
from sharchive.harmonics.tables import Floats, Integers

# Above this degree, the sectoral factors underflow the normal range of float64.
_LAST_UNNORMALIZED_DEGREE = 150


@lru_cache(maxsize=1)
def _unnormalized_factors() -> Floats:
    """Return sqrt((2 - delta(m)) (2n+1) (n-m)! / (n+m)!) by degree and order, from exact integers."""
    size = _LAST_UNNORMALIZED_DEGREE + 1
    table = np.zeros((size, size))
    for n in range(size):
        for m in range(n + 1):
            ratio = math.perm(n + m, 2 * m)
            shift = ratio.bit_length() // 2
            table[n, m] = math.ldexp(math.sqrt((((2 if m else 1) * (2 * n + 1)) << 2 * shift) / ratio), -shift)
    return table


def log_factor(degree: Integers, order: Integers) -> Floats:
    """Return the natural logarithm of the factor from 4-pi normalized to unnormalized, at any degree."""
    log_factorial = np.concatenate([[0.0], np.cumsum(np.log(np.arange(1, 2 * int(degree.max(initial=0)) + 1)))])
    weight = np.where(order > 0, 2.0, 1.0) * (2 * degree + 1)
    return 0.5 * (np.log(weight) + log_factorial[degree - order] - log_factorial[degree + order])


def factor_from_4pi(normalization: str, degree: Integers, order: Integers) -> Floats:
    """Return the factor that converts a 4-pi normalized coefficient to `normalization`.

    That is sqrt(2n+1) for schmidt, sqrt(4 pi) for orthonormal, and sqrt((2 - delta(m)) (2n+1) (n-m)! / (n+m)!)
    for unnormalized (SHADR 1.3, appendix A.2). None has the Condon-Shortley phase.
    """
    if normalization == "4pi":
        return np.ones(len(degree))
    if normalization == "schmidt":
        return np.sqrt(2.0 * degree + 1)
    if normalization == "orthonormal":
        return np.full(len(degree), math.sqrt(4 * math.pi))
    if normalization == "unnormalized":
        low = degree <= _LAST_UNNORMALIZED_DEGREE
        factor = np.empty(len(degree))
        factor[low] = _unnormalized_factors()[degree[low], order[low]]
        factor[~low] = np.exp(log_factor(degree[~low], order[~low]))
        return factor
    raise Impossible(
        "The model's normalization is unknown, so it cannot be converted or evaluated. "
        "Take the coefficients as they are (csv, json), or ",
        Parameter("upload the product with the normalization field", in_commands="give --source-normalization"),
        ".",
    )
