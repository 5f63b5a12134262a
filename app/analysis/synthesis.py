"""Sums of 4-pi normalized harmonics at points and on grids, and the way back, by ducc0.

ducc0's basis is complex and orthonormal, with the Condon-Shortley phase, and is stored by order.
"""

import math

import numpy as np
from numpy.typing import NDArray

from app.harmonics.tables import Coefficients, Floats, Integers

Alm = NDArray[np.complex128]


def _index(degree: Integers, order: Integers, max_degree: int) -> Integers:
    wide = order.astype(np.int64)
    return (wide * (2 * max_degree + 1 - wide) >> 1) + degree


def _basis_factor(max_degree: int) -> Floats:
    """Return, by order, what takes C - iS to ducc0's coefficient."""
    factor = math.sqrt(2 * math.pi) * (-1.0) ** np.arange(max_degree + 1)
    factor[0] = math.sqrt(4 * math.pi)
    return factor


def empty_alm(max_degree: int) -> Alm:
    """Return zeros for every pair up to `max_degree`, in ducc0's order."""
    return np.zeros((max_degree + 1) * (max_degree + 2) // 2, dtype=np.complex128)


def place(alm: Alm, rows: Coefficients, max_degree: int) -> None:
    """Write rows into `alm`. S(n,0) multiplies sin(0) and is dropped."""
    factor = _basis_factor(max_degree)[rows.order]
    values = np.empty(len(rows), dtype=np.complex128)
    values.real, values.imag = rows.c * factor, np.where(rows.order > 0, rows.s * -factor, 0.0)
    alm[_index(rows.degree, rows.order, max_degree)] = values


def weighted(alm: Alm, by_degree: Floats) -> Alm:
    """Return `alm` with each degree multiplied by its weight. The weights run from degree 0 to the last."""
    return alm * np.concatenate([by_degree[order:] for order in range(len(by_degree))])


def on_rings(
    alm: Alm, max_degree: int, latitude_deg: Floats, first_longitude_deg: Floats, count: int, gradient: bool = False
) -> Floats:
    """Evaluate at `count` equally spaced longitudes on each ring; the result is (components, rings, count).

    Orders beyond a ring's sampling fold onto it, so a coarse ring holds true values. With `gradient`,
    the components are the derivatives northward and eastward, per radian of arc.
    """
    import ducc0

    rings = len(latitude_deg)
    if gradient and max_degree == 0:
        return np.zeros((2, rings, count))
    synthesize = ducc0.sht.synthesis_deriv1 if gradient else ducc0.sht.synthesis
    values = synthesize(
        alm=alm[None],
        lmax=max_degree,
        theta=np.clip(np.radians(90.0 - latitude_deg), 0.0, math.pi),
        phi0=np.radians(first_longitude_deg % 360.0),
        nphi=np.full(rings, count, dtype=np.uint64),
        ringstart=np.arange(rings, dtype=np.uint64) * np.uint64(count),
        **({} if gradient else {"spin": 0}),
    ).reshape(-1, rings, count)
    if gradient:
        values[0] *= -1
    return values


def expand_grid(values: Floats, max_degree: int, first_longitude_deg: float) -> Coefficients:
    """Expand a pixel-centred global grid, north first, by exact quadrature.

    The coefficients are 4-pi normalized, in the unit of the values. The longitude is that of the first centre.
    """
    import ducc0

    phi0 = math.radians(first_longitude_deg)
    alm = ducc0.sht.analysis_2d(map=values[None], spin=0, lmax=max_degree, geometry="F1", phi0=phi0)[0]
    degree, order = (indices.astype(np.int32) for indices in np.tril_indices(max_degree + 1))
    pairs = alm[_index(degree, order, max_degree)] / _basis_factor(max_degree)[order]
    return Coefficients(degree, order, pairs.real.copy(), np.where(order > 0, -pairs.imag, 0.0), None, None)
