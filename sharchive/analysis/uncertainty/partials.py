"""The partial derivatives of a quantity on a ring with respect to each coefficient.

A quantity changes by A cos(m lon) for a unit of Cnm and A sin(m lon) for one of Snm. One that differentiates once by
longitude is `odd`: it changes by -A sin(m lon) and A cos(m lon). A depends on the ring alone.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from sharchive.analysis.summation.sites import Places
from sharchive.harmonics.checkpoints import checkpoint
from sharchive.harmonics.tables import Floats, Integers

# Derivatives of the sum over n of (R/r)^(n+1) Yn, per metre: u is radial (up), n northward and e eastward.
Derivative = Literal["value", "u", "n", "e", "uu", "un", "ue", "nn", "ne", "ee"]
_ODD = ("e", "ue", "ne")
# Scaling the recurrence by this avoids underflow up to degree 2700 (Holmes and Featherstone 2002).
_HEADROOM = 1e280
HIGHEST_DEGREE = 2700


@dataclass(frozen=True, slots=True)
class Linear:
    """A linearized quantity. Each component sums derivatives of a degree-weighted series, with per-ring factors."""

    places: Places
    radius_m: float
    by_degree: Floats
    components: list[dict[Derivative, Floats]]

    @property
    def is_odd(self) -> list[bool]:
        """For each component, whether it differentiates once by longitude. No component mixes odd and even terms."""
        return [next(iter(component)) in _ODD for component in self.components]

    def take(self, rings: Integers | slice) -> "Linear":
        """Return the quantity restricted to these rings."""
        parts = [{name: factor[rings] for name, factor in component.items()} for component in self.components]
        return replace(self, places=self.places.take(rings), components=parts)

    def partials(self) -> Iterator[tuple[int, Floats]]:
        """Yield each degree that has a weight, and its A as (components, rings, orders)."""
        radius = self.places.radius_m
        before = np.empty((len(radius), 0))
        for n, legendre in enumerate(_legendre(self.places.latitude_deg, len(self.by_degree) - 1)):
            checkpoint()
            if self.by_degree[n]:
                degree = _Degree(n, legendre, before)
                weight = self.by_degree[n] * (self.radius_m / radius) ** (n + 1)
                found = np.empty((len(self.components), *legendre.shape))
                for partial, component in zip(found, self.components, strict=True):
                    terms = [
                        degree.angular(name) * (factor * weight / radius ** _times_differentiated(name))
                        for name, factor in component.items()
                    ]
                    partial[:] = sum(terms[1:], terms[0])
                yield n, found
            before = legendre


def _times_differentiated(name: Derivative) -> int:
    return 0 if name == "value" else len(name)


def _legendre(latitude_deg: Floats, top: int) -> Iterator[Floats]:
    """Yield the 4-pi normalized Pnm of each degree from 0, as (rings, orders), for a column of latitudes."""
    sine, cosine = np.sin(np.radians(latitude_deg)), np.cos(np.radians(latitude_deg))
    last = np.full((len(sine), 1), _HEADROOM)
    before = np.empty((len(sine), 0))
    yield last / _HEADROOM
    for n in range(1, top + 1):
        m = np.arange(n)
        rise = np.sqrt((4.0 * n * n - 1) / (n * n - m * m))
        current = np.empty((len(sine), n + 1))
        np.multiply(last, sine, out=current[:, :n])
        if n > 1:
            current[:, : n - 1] -= before * np.sqrt(((n - 1) ** 2 - m[:-1] ** 2) / (4.0 * (n - 1) ** 2 - 1))
        current[:, :n] *= rise
        current[:, n:] = last[:, -1:] * cosine * math.sqrt(3 if n == 1 else (2 * n + 1) / (2 * n))
        before, last = last, current
        yield current * (1 / _HEADROOM)


class _Degree:
    """The derivatives of one degree's harmonics, from neighbouring orders, so that none divides by cos(latitude)."""

    def __init__(self, n: int, legendre: Floats, before: Floats) -> None:
        self.n = n
        self.legendre = legendre
        self.before = before

    def angular(self, name: Derivative) -> Floats:
        """Return a derivative of r^-(n+1) Pnm at r = 1."""
        n = self.n
        match name:
            case "value":
                return self.legendre
            case "u":
                return -(n + 1) * self.legendre
            case "n":
                return self._slope
            case "e":
                return self._times_order_over_cosine(self.before)
            case "uu":
                return (n + 1) * (n + 2) * self.legendre
            case "un":
                return -(n + 2) * self._slope
            case "ue":
                return -(n + 2) * self.angular("e")
            case "nn":
                return _by_latitude(self._slope) - (n + 1) * self.legendre
            case "ne":
                return self._times_order_over_cosine(_by_latitude(self.before))
            case "ee":
                return -self.angular("uu") - self.angular("nn")

    @cached_property
    def _slope(self) -> Floats:
        return _by_latitude(self.legendre)

    def _times_order_over_cosine(self, before: Floats) -> Floats:
        """Return m Pnm / cos(latitude), given P of degree n - 1. Given that P's derivative, return the derivative."""
        n = self.n
        found = np.zeros_like(self.legendre)
        if n:
            m = np.arange(1.0, n + 1)
            scale = math.sqrt((2 * n + 1) / (2 * n - 1)) / 2
            found[:, 1:] = before * (scale * np.sqrt((n + m) * (n + m - 1) * np.where(m == 1, 2, 1)))
            found[:, 1:-2] += before[:, 2:] * (scale * np.sqrt((n - m[:-2]) * (n - m[:-2] - 1)))
        return found


def _by_latitude(legendre: Floats) -> Floats:
    n = legendre.shape[1] - 1
    m = np.arange(max(n, 0))
    link = np.sqrt((n - m) * (n + m + 1.0) * np.where(m == 0, 2, 1)) / 2
    found = np.zeros_like(legendre)
    found[:, :-1] = legendre[:, 1:] * link
    found[:, 1:] -= legendre[:, :-1] * link
    return found
