"""A harmonic function outside a sphere, with a gradient and second derivatives that are also valid at the poles."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sharchive.analysis.summation import synthesis, varying_radii
from sharchive.analysis.summation.sites import Places
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Floats

# Above this latitude, gradients use Cartesian derivatives, which avoid dividing by cos(latitude).
_POLAR_DEG = 89.999
_X, _Y, _Z = range(3)


@dataclass(frozen=True, eq=False)
class Exterior:
    """The sum over n of (R/r)^(n+1) Yn. The 4-pi normalized `c` and `s` are stored by order, in the sum's unit."""

    c: Floats
    s: Floats
    degree: int
    radius_m: float

    @classmethod
    def of(cls, model: Model, by_degree: Floats) -> "Exterior":
        """Return the series of a static, 4-pi normalized model, with each degree multiplied by its weight."""
        degree = model.info.degree
        c, s = np.zeros((2, packed_size(degree + 1)))
        for rows in model.bands():
            index = synthesis.index_by_order(rows.degree, rows.order, degree)
            weights = by_degree[rows.degree]
            c[index] = rows.c * weights
            s[index] = rows.s * weights
        # S(n,0) multiplies sin(0).
        s[: degree + 1] = 0
        return cls(c, s, degree, model.info.radius_m)

    def value(self, places: Places) -> Floats:
        """Return the sum, shaped (rings, nodes)."""
        if _uses_pyharm(places):
            return varying_radii.summed(self.c, self.s, self.degree, self.radius_m, places)[0]
        return self._sphere_by_sphere(places, gradient=False)[0]

    def gradient(self, places: Places) -> Floats:
        """Return the derivatives along the radius, northward and eastward, per metre: (3, rings, nodes).

        At a pole, north and east are their limits along the node's meridian.
        """
        if not _uses_pyharm(places):
            return self._sphere_by_sphere(places, gradient=True)
        values = varying_radii.summed(self.c, self.s, self.degree, self.radius_m, places, gradient=True)
        is_polar = np.abs(places.latitude_deg[:, 0]) > _POLAR_DEG
        if is_polar.any():
            polar = places.take(is_polar)
            cartesian = np.array([self.derivative(axis).value(polar) for axis in (_X, _Y, _Z)])
            values[:, is_polar] = _to_local(cartesian, polar)
        return values

    def tensor(self, places: Places) -> Floats:
        """Return the second derivatives in the frame of `gradient`, per square metre: (3, 3, rings, nodes)."""
        xx, xy, xz, yy, yz = (series.value(places) for series in self._second_derivatives)
        cartesian = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, -xx - yy]])
        return _to_local(_to_local(cartesian, places).swapaxes(0, 1), places)

    @cached_property
    def _second_derivatives(self) -> list["Exterior"]:
        by_x, by_y = self.derivative(_X), self.derivative(_Y)
        return [*(by_x.derivative(axis) for axis in (_X, _Y, _Z)), by_y.derivative(_Y), by_y.derivative(_Z)]

    def derivative(self, axis: int) -> "Exterior":
        """Return the derivative along the body's x, y or z axis, per metre, which is a series of one more degree.

        These are Cunningham's relations between solid harmonics, for 4-pi normalized C - iS.
        """
        top = self.degree + 1
        pairs = (self.c - 1j * self.s) / self.radius_m
        found = np.zeros(packed_size(top + 1), dtype=np.complex128)

        def add(order: int, values: np.ndarray) -> None:
            stop = packed_size(top + 1) - packed_size(top - order)
            found[stop - len(values) : stop] += values

        stop = 0
        for m in range(top):
            n = np.arange(m, top, dtype=np.float64)
            stop += len(n)
            column = pairs[stop - len(n) : stop] * np.sqrt((2 * n + 1) / (2 * n + 3))
            if axis == _Z:
                add(m, -np.sqrt((n + m + 1) * (n - m + 1)) * column)
                continue
            raised = np.sqrt((n + m + 1) * (n + m + 2) / (4 if m else 2)) * column
            add(m + 1, -raised if axis == _X else 1j * raised)
            if m:
                lowered = np.sqrt((n - m + 1) * (n - m + 2) / (4 if m > 1 else 2)) * column
                add(m - 1, lowered if axis == _X else 1j * lowered)
        s = -found.imag
        s[: top + 1] = 0
        return replace(self, c=found.real.copy(), s=s, degree=top)

    @cached_property
    def largest_by_degree(self) -> Floats:
        """A bound on the size of each Yn anywhere on the sphere: sqrt((2n+1) times the sum of C^2 + S^2)."""
        degree = np.arange(self.degree + 1)
        power = np.bincount(synthesis.by_order(degree), self.c**2 + self.s**2)
        return np.sqrt((2 * degree + 1) * power)

    def _sphere_by_sphere(self, places: Places, gradient: bool) -> Floats:
        degree = np.arange(self.degree + 1)
        alm = synthesis.alm_of(self.c, self.s, self.degree)
        values = np.empty((3 if gradient else 1, *places.shape))
        for radius in np.unique(places.radius_m):
            on_it = places.radius_m[:, 0] == radius
            rings = places.take(on_it)
            decay = (self.radius_m / radius) ** (degree + 1)
            if not gradient:
                values[:, on_it] = synthesis.on(synthesis.weighted(alm, decay), self.degree, rings)
                continue
            outward = synthesis.weighted(alm, decay * -(degree + 1) / radius)
            values[:1, on_it] = synthesis.on(outward, self.degree, rings)
            values[1:, on_it] = synthesis.on(synthesis.weighted(alm, decay / radius), self.degree, rings, gradient=True)
        return values


def _uses_pyharm(places: Places) -> bool:
    return varying_radii.is_available() and bool(np.ptp(places.radius_m))


def _to_local(cartesian: Floats, places: Places) -> Floats:
    """Rotate (x, y, z) vectors, stacked on the first axis, to (up, north, east)."""
    x, y, z = cartesian
    latitude = places.latitude_deg * (math.pi / 180)
    longitude = places.longitude_deg * (math.pi / 180)
    from_the_axis = x * np.cos(longitude) + y * np.sin(longitude)
    up = from_the_axis * np.cos(latitude) + z * np.sin(latitude)
    north = z * np.cos(latitude) - from_the_axis * np.sin(latitude)
    return np.array([up, north, y * np.cos(longitude) - x * np.sin(longitude)])
