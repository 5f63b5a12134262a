"""Synthesis of 4-pi normalized harmonics at points and on grids, and analysis of grids, using ducc0.

ducc0's basis is complex and orthonormal, with the Condon-Shortley phase, and is stored by order.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sharchive.analysis.summation.sites import Rings
from sharchive.harmonics.checkpoints import checkpoint
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.tables import Coefficients, Floats, Integers

Alm = NDArray[np.complex128]

_CLOSING_DEG = 1e-11
# An FFT computes and stores the whole ring, even for a narrow box. These cap the waste; few rings are allowed more.
_MOST_NODES_FOR_ONE, _MOST_IN_FEW_RINGS, _FEW_RINGS_NODES = 3, 32, 2_200_000
_ARC_ENTRIES = 1 << 21
# The most coefficients times rings per ducc0 call (about half a second), since a call cannot be interrupted.
_BAND_WORK = 1_500_000_000


def index_by_order(degree: Integers, order: Integers, max_degree: int) -> Integers:
    """Return the index of each (degree, order) in a complete triangle that is stored by order."""
    wide = order.astype(np.int64)
    return (wide * (2 * max_degree + 1 - wide) >> 1) + degree


def _basis_factor(max_degree: int) -> Floats:
    """Return, by order, the factor that converts C - iS to ducc0's coefficient."""
    factor = math.sqrt(2 * math.pi) * (-1.0) ** np.arange(max_degree + 1)
    factor[0] = math.sqrt(4 * math.pi)
    return factor


def by_order(by_degree: NDArray[Any]) -> NDArray[Any]:
    """Expand per-degree values, from degree 0, to a complete triangle that is stored by order."""
    return np.concatenate([by_degree[order:] for order in range(len(by_degree))])


def alm_of(c: Floats, s: Floats, max_degree: int) -> Alm:
    """Return ducc0's coefficients for a whole triangle of C and S that is stored by order."""
    factor = np.repeat(_basis_factor(max_degree), np.arange(max_degree + 1, 0, -1))
    alm = np.empty(len(c), dtype=np.complex128)
    alm.real = c * factor
    alm.imag = s * -factor
    return alm


def coefficients_of(alm: Alm, max_degree: int) -> Coefficients:
    """Convert ducc0's coefficients to 4-pi normalized rows."""
    degree, order = (indices.astype(np.int32) for indices in np.tril_indices(max_degree + 1))
    pairs = alm[index_by_order(degree, order, max_degree)] / _basis_factor(max_degree)[order]
    return Coefficients(degree, order, pairs.real.copy(), np.where(order > 0, -pairs.imag, 0.0), None, None)


def weighted(alm: Alm, by_degree: Floats) -> Alm:
    """Return `alm` with each degree multiplied by its weight. The weights run from degree 0 to the last."""
    return alm * by_order(by_degree)


def fft_ring_size(rings: Rings) -> int | None:
    """Return the number of nodes in a full ring at the grid's step, or None if an FFT is impossible or wasteful."""
    if rings.step_deg is None:
        return 1
    count = round(360 / rings.step_deg)
    closes = abs(count * rings.step_deg - 360) < _CLOSING_DEG
    most = _MOST_IN_FEW_RINGS if count * rings.shape[0] <= _FEW_RINGS_NODES else _MOST_NODES_FOR_ONE
    return count if closes and count <= most * rings.shape[1] else None


def on(alm: Alm, max_degree: int, rings: Rings, gradient: bool = False) -> Floats:
    """Evaluate at points or on a grid. The result and `gradient` are those of `on_rings`."""
    count = fft_ring_size(rings)
    if count is None:
        return _on_arcs(alm, max_degree, rings, gradient)

    def on_band(band: Rings) -> Floats:
        checkpoint()
        first = np.broadcast_to(band.longitude_deg[:, 0], band.shape[0])
        values = on_rings(alm, max_degree, band.latitude_deg[:, 0], first, count, gradient)
        return values if count == band.shape[1] else values[..., np.arange(band.shape[1]) % count]

    most_rings = _BAND_WORK // packed_size(max_degree + 1)
    if rings.shape[0] <= most_rings:
        return on_band(rings)
    values = np.empty((2 if gradient else 1, *rings.shape))
    for block in rings.blocks(most_rings):
        values[:, block] = on_band(rings.take(block))
    return values


def _colatitude(latitude_deg: Floats) -> Floats:
    return np.clip(np.radians(90.0 - latitude_deg), 0.0, math.pi)


def _on_arcs(alm: Alm, max_degree: int, rings: Rings, gradient: bool) -> Floats:
    """Sum over degree for each ring and order, and then over order at just the longitudes of the grid."""
    import ducc0

    values = np.zeros((2 if gradient else 1, *rings.shape))
    if gradient and max_degree == 0:
        return values
    to_orders = ducc0.sht.alm2leg_deriv1 if gradient else ducc0.sht.alm2leg
    orders = np.arange(max_degree + 1)
    size = max(2, _ARC_ENTRIES // len(orders))
    for block in rings.blocks(size):
        terms = to_orders(alm=alm[None], lmax=max_degree, theta=_colatitude(rings.latitude_deg[block, 0]))
        # Count each order twice, to include its negative.
        terms[..., 1:] *= 2
        cosines, sines = terms.real.copy(), -terms.imag
        for first in range(0, rings.shape[1], size):
            checkpoint()
            angle = np.outer(orders, np.radians(rings.longitude_deg[0, first : first + size]))
            values[:, block, first : first + size] = cosines @ np.cos(angle) + sines @ np.sin(angle)
    if gradient:
        values[0] *= -1
    return values


def on_rings(
    alm: Alm, max_degree: int, latitude_deg: Floats, first_longitude_deg: Floats, count: int, gradient: bool = False
) -> Floats:
    """Evaluate at `count` equally spaced longitudes on each ring; the result is (components, rings, count).

    Orders above a ring's Nyquist limit are aliased, not dropped, so a coarse ring has exact values. With `gradient`,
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
        theta=_colatitude(latitude_deg),
        phi0=np.radians(first_longitude_deg % 360.0),
        nphi=np.full(rings, count, dtype=np.uint64),
        ringstart=np.arange(rings, dtype=np.uint64) * np.uint64(count),
        **({} if gradient else {"spin": 0}),
    ).reshape(-1, rings, count)
    if gradient:
        values[0] *= -1
    return values


def harmonics_at(latitude_deg: float, longitude_deg: float, max_degree: int) -> Floats:
    """Return the 4-pi normalized cosine and sine harmonics at a point, as (2, pairs), by degree and then order."""
    import ducc0

    alm = ducc0.sht.adjoint_synthesis(
        map=np.full((1, 1), 4 * math.pi),
        lmax=max_degree,
        spin=0,
        theta=_colatitude(np.array([latitude_deg])),
        phi0=np.radians([longitude_deg % 360.0]),
        nphi=np.ones(1, dtype=np.uint64),
        ringstart=np.zeros(1, dtype=np.uint64),
    )
    rows = coefficients_of(alm[0], max_degree)
    return np.array([rows.c, rows.s])


def expand_grid(values: Floats, max_degree: int, first_longitude_deg: float) -> Coefficients:
    """Expand a pixel-centred global grid, north first, by exact quadrature.

    The coefficients are 4-pi normalized, in the unit of the values. The longitude is that of the first centre.
    """
    import ducc0

    phi0 = math.radians(first_longitude_deg)
    alm = ducc0.sht.analysis_2d(map=values[None], spin=0, lmax=max_degree, geometry="F1", phi0=phi0)[0]
    return coefficients_of(alm, max_degree)
