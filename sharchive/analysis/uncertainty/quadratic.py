"""The quadratic form a' C a on many rings, in one pass over a covariance that is never fully in memory.

On a ring the form is a Fourier series in longitude, of twice the order. Summing over degree first gives its terms at
the cost of one node, and every node of the ring follows from them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sharchive.analysis.uncertainty.budget import is_sine
from sharchive.harmonics.covariance import Covariance
from sharchive.harmonics.tables import Floats, Integers, Mask

_ENTRIES_AT_ONCE = 1 << 20


@dataclass(frozen=True, slots=True)
class Design:
    """`partials` is A, with a row for each parameter of `covariance` and a column for each ring and component."""

    covariance: Covariance
    partials: Floats
    is_odd: Mask

    @property
    def is_used(self) -> Mask:
        """For each parameter, whether any of its partials is nonzero."""
        return np.asarray(self.partials.any(axis=1))


def at_points(design: Design, longitude_rad: Floats) -> Floats:
    """Return the variance for each column, at its own longitude. This overwrites `design.partials`."""
    partials = design.partials
    quarter_turns = is_sine(design.covariance)
    for row, order, turns in zip(partials, design.covariance.parameters.order, quarter_turns, strict=True):
        row *= np.cos(order * longitude_rad + np.pi / 2 * (design.is_odd - float(turns)))
    variance = np.zeros(partials.shape[1])
    for lines, partners, half in _halves(design, partials.shape[1]):
        variance += np.einsum("jr,jr->r", half @ partials[partners], partials[lines])
    return 2 * variance


def on_rings(design: Design, longitude_rad: Floats) -> Floats:
    """Return the variance for each column at each longitude."""
    names, columns = design.covariance.parameters, design.partials.shape[1]
    is_used = design.is_used
    if not is_used.any():
        return np.zeros((columns, len(longitude_rad)))
    orders = int(names.order[is_used].max()) + 1
    sine = is_sine(design.covariance).astype(int)
    group = np.where(is_used, 2 * names.order + sine, -1)
    # Axes: whether the row is an S, the sum or difference of the two orders, whether its partner is an S, the column.
    sums, differences = np.zeros((2, 2, 2 * orders - 1, 2, columns))
    for lines, partners, half in _halves(design, 2 * orders * columns):
        by_group = _summed_by_group(half, design.partials[partners], group[partners], 2 * orders)
        for line, terms in zip(range(lines.start, lines.stop), by_group, strict=True):
            if is_used[line]:
                terms = terms.reshape(orders, 2, columns) * design.partials[line]
                m = names.order[line]
                sums[sine[line], m : m + orders] += terms
                differences[sine[line], orders - 1 - m : 2 * orders - 1 - m] += terms
    sums *= np.where(design.is_odd, -1.0, 1.0)
    cosines = np.concatenate([sums[0, :, 0] - sums[1, :, 1], differences[0, :, 0] + differences[1, :, 1]])
    sines = np.concatenate([sums[0, :, 1] + sums[1, :, 0], differences[0, :, 1] - differences[1, :, 0]])
    waves = np.concatenate([np.arange(2 * orders - 1), np.arange(1 - orders, orders)])
    return fourier_sum(cosines.T, sines.T, waves, longitude_rad)


def fourier_sum(cosines: Floats, sines: Floats | None, waves: Integers, longitude_rad: Floats) -> Floats:
    """Return the sum over a last axis of terms times cos(k lon) and sin(k lon), at each longitude."""
    values = np.empty((*cosines.shape[:-1], len(longitude_rad)))
    size = max(1, _ENTRIES_AT_ONCE // len(waves))
    for first in range(0, len(longitude_rad), size):
        angle = np.outer(waves, longitude_rad[first : first + size])
        values[..., first : first + size] = cosines @ np.cos(angle) + (0 if sines is None else sines @ np.sin(angle))
    return values


def _halves(design: Design, entries_a_line: int) -> Iterator[tuple[slice, slice, Floats]]:
    """Yield (rows, partner columns, block) of the stored triangle H, with its diagonal halved so that C = H + H'."""
    covariance = design.covariance
    size = len(covariance.parameters)
    is_used = design.is_used
    step = max(1, _ENTRIES_AT_ONCE // max(size, entries_a_line // 2))
    for first in range(0, size, step):
        lines = slice(first, min(first + step, size))
        if not is_used[lines].any():
            continue
        partners = slice(0, lines.stop) if covariance.triangle == "columns" else slice(first, size)
        half = covariance.lines(lines.start, lines.stop)
        own = np.arange(len(half))
        half[own, own + first - partners.start] /= 2
        yield lines, partners, half


def _summed_by_group(half: Floats, partials: Floats, group: Integers, groups: int) -> Floats:
    """Return C A summed over the partners of each group alone, as (lines, groups, columns)."""
    in_order = np.argsort(group, kind="stable")
    edges = np.searchsorted(group[in_order], np.arange(groups + 1))
    half, partials = np.take(half, in_order, axis=1), partials[in_order]
    found = np.zeros((groups, len(half), partials.shape[1]))
    for sums, first, stop in zip(found, edges[:-1], edges[1:], strict=True):
        if stop > first:
            np.matmul(half[:, first:stop], partials[first:stop], out=sums)
    return found.swapaxes(0, 1)
