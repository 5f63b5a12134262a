"""Integrals of the harmonics over a region of the sphere, as sums along its outline.

By Green's theorem, the integral of Pnm(sin φ) g(λ) over a region is that of Pnm(sin φ) cos φ G(λ) dφ round it, where
G' = g. Each edge takes enough Gauss nodes for an error near that of rounding.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sharchive.analysis.fields.cost import points_work
from sharchive.analysis.summation.synthesis import coefficients_of
from sharchive.harmonics.checkpoints import checkpoint
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.tables import Floats, Integers

_ERROR = 1e-13
_MOST_NODES = 24
_PANELS_AT_ONCE = 2048


@dataclass(frozen=True, slots=True, eq=False)
class Region:
    """A region of the sphere. `notes` reports the assumptions made in reading it.

    Each ring is a closed polygon, with rows of longitude and latitude in degrees. Edges are straight lines in the
    longitude-latitude plane, with no wrapping. Outer rings run anticlockwise and holes clockwise.
    """

    name: str | None
    notes: list[str]
    rings: tuple[Floats, ...]


def region_integrals(region: Region, max_degree: int) -> Floats:
    """Return the integrals, in steradians, of the 4-pi normalized cosine (row 0) and sine (row 1) harmonics.

    Degree n and order m lie at n(n+1)/2 + m, so [0, 0] is the solid angle.
    """
    import ducc0

    sums = np.zeros(packed_size(max_degree + 1), dtype=np.complex128)
    zonal = np.zeros(max_degree + 1, dtype=np.complex128)
    for longitude, latitude, weight in _nodes(region, max_degree):
        checkpoint()
        one_pixel_rings = {
            "theta": np.clip(math.pi / 2 - latitude, 0, math.pi),
            "phi0": longitude,
            "nphi": np.ones(len(weight), dtype=np.uint64),
            "ringstart": np.arange(len(weight), dtype=np.uint64),
            "lmax": max_degree,
            "spin": 0,
        }
        sums += ducc0.sht.adjoint_synthesis(map=weight[None], **one_pixel_rings)[0]
        zonal += ducc0.sht.adjoint_synthesis(map=(weight * longitude)[None], mmax=0, **one_pixel_rings)[0]
    # G is λ for order 0, and i exp(-imλ) / m for the others.
    orders = np.arange(1, max_degree + 1)
    sums[: max_degree + 1] = zonal
    sums[max_degree + 1 :] *= np.repeat(1j / orders, orders[::-1])
    rows = coefficients_of(sums, max_degree)
    return 4 * math.pi * np.stack([rows.c, rows.s])


def region_work(region: Region, max_degree: int) -> int:
    """Return the cost of `region_integrals`. Each node of the quadrature is a scattered point."""
    _, steps = _edges(region)
    panels, nodes = _rules_for(steps, max_degree)
    return points_work(max_degree, int(panels @ nodes))


def _edges(region: Region) -> tuple[Floats, Floats]:
    """Return starts and steps in radians. An edge along a parallel adds nothing, and is left out."""
    starts = np.concatenate([ring[:-1] for ring in region.rings])
    steps = np.concatenate([ring[1:] for ring in region.rings]) - starts
    counts = steps[:, 1] != 0
    return np.radians(starts[counts]), np.radians(steps[counts])


def _rules_for(steps: Floats, max_degree: int) -> tuple[Integers, Integers]:
    """Return each edge's number of equal panels, and the nodes in each of them."""
    phase = (max_degree + 1) * np.abs(steps).sum(axis=1)
    reach = _reach()
    panels = np.maximum(np.ceil(phase / reach[-1]), 1).astype(np.int64)
    return panels, np.searchsorted(reach[:-1], phase / panels) + 1


def _nodes(region: Region, max_degree: int) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Yield batches of longitude, latitude and the weight cos φ dφ."""
    starts, steps = _edges(region)
    panels, nodes = _rules_for(steps, max_degree)
    ends = np.cumsum(panels)
    total = int(panels.sum())
    places, weights = _gauss_rules()
    for first in range(0, total, _PANELS_AT_ONCE):
        panel = np.arange(first, min(first + _PANELS_AT_ONCE, total))
        owner = np.searchsorted(ends, panel, side="right")
        row, node = np.nonzero(np.arange(_MOST_NODES) < nodes[owner, None])
        edge = owner[row]
        rule = nodes[edge] - 1
        along = 1 + (panel[row] - ends[edge] + places[rule, node]) / panels[edge]
        longitude = starts[edge, 0] + along * steps[edge, 0]
        latitude = starts[edge, 1] + along * steps[edge, 1]
        yield longitude, latitude, np.cos(latitude) * steps[edge, 1] * weights[rule, node] / panels[edge]


@functools.cache
def _reach() -> Floats:
    """Return the phase, in radians, of the longest wave train that 1, 2, ... nodes integrate within the error.

    The remainder of n nodes is phase^2n (n!)^4 / ((2n+1) (2n)!^3): Abramowitz and Stegun, 25.4.30.
    """
    return np.array(
        [
            (_ERROR * (2 * n + 1) * math.factorial(2 * n) ** 3 / math.factorial(n) ** 4) ** (0.5 / n)
            for n in range(1, _MOST_NODES + 1)
        ]
    )


@functools.cache
def _gauss_rules() -> tuple[Floats, Floats]:
    """Return Gauss-Legendre nodes and weights on [0, 1]. Row n - 1 begins with the rule of n nodes."""
    import ducc0

    places, weights = np.zeros((2, _MOST_NODES, _MOST_NODES))
    for n in range(1, _MOST_NODES + 1):
        places[n - 1, :n] = (1 + np.cos(ducc0.misc.GL_thetas(n))) / 2
        weights[n - 1, :n] = ducc0.misc.GL_weights(n, 1) / (4 * math.pi)
    return places, weights
