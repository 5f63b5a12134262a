"""The quantities of a gravity field on a level ellipsoid, in SI units, as Barthelmes (2013) names them.

V is the model's potential and U the ellipsoid's, W = V + rotation, T = W - U and gamma = |grad U|.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sharchive.analysis.geodesy import height_interpolation
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid, to_geodetic
from sharchive.analysis.summation.exterior import Exterior
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

_SETTLED_M = 1e-7
_SETTLED_SHARE = 1e-13
_MOST_STEPS = 60
# A planet's geoid is within a few per cent of T / gamma. If it leaves this margin, the interpolation is redone.
_MARGIN = 0.05
_MARGIN_M = 1e-3
_MAX_INTERPOLATIONS = 4


@dataclass(frozen=True, slots=True)
class Functionals:
    """`series` is V for a full field. For a correction it is T, and is treated as added to the normal field.

    `w0_offset_m2_s2` is W0 - U0.
    """

    series: Exterior
    ellipsoid: Ellipsoid
    is_full: bool
    w0_offset_m2_s2: float = 0.0

    def height_anomaly_ell(self, sites: Sites) -> Floats:
        """Return (T - (W0 - U0)) / gamma on the ellipsoid."""
        surface = sites.at_height(0.0)
        return self._excess(surface) / self._gamma(surface.latitude_deg, surface.height_m)

    def height_anomaly(self, sites: Sites) -> Floats:
        """Return zeta, with W(h) - W0 = U(h - zeta) - U0."""
        latitude, height = sites.latitude_deg, sites.height_m
        excess = self._excess(sites)
        wanted = self.ellipsoid.potential(latitude, height) + excess
        fall = -self.ellipsoid.gravity(latitude, height)[0]
        return _iterate(lambda zeta: (wanted - self.ellipsoid.potential(latitude, height - zeta)) / fall, excess / fall)

    def geoid(self, sites: Sites) -> Floats:
        """Return N, with W(N) = W0."""
        height = self.height_anomaly_ell(sites)
        if not sites.is_grid:
            return self._level(sites, lambda at: self._excess(sites.at_height(at)), height)
        for _ in range(_MAX_INTERPOLATIONS):
            low, high = self._around(height)
            height = self._level(sites, self._column(self._excess, sites, low, high), height, (low, high))
            if low < height.min() and height.max() < high:
                return height
        raise _not_converged()

    def gravity(self, sites: Sites) -> Floats:
        """Return |grad W|. For a correction, return what it adds to that."""
        return _length(self._gradient(sites)) if self.is_full else self.gravity_disturbance(sites)

    def gravitation(self, sites: Sites) -> Floats:
        """Return |grad V|. For a correction, return what it adds to that."""
        own = self._attraction(sites)
        if self.is_full:
            return _length(own)
        normal = self.ellipsoid.gravity(sites.latitude_deg, sites.height_m, rotating=False)
        return _length(normal + own) - _length(normal)

    def gravity_disturbance(self, sites: Sites) -> Floats:
        """Return |grad W| - gamma, both at the site."""
        return _length(self._gradient(sites)) - self._gamma(sites.latitude_deg, sites.height_m)

    def gravity_anomaly(self, sites: Sites) -> Floats:
        """Return Molodensky's anomaly, |grad W(h)| - gamma(h - zeta)."""
        telluroid = sites.height_m - self.height_anomaly(sites)
        return _length(self._gradient(sites)) - self._gamma(sites.latitude_deg, telluroid)

    def gravity_anomaly_cl(self, sites: Sites) -> Floats:
        """Return the classical anomaly, |grad W(N)| - gamma(0)."""
        height = self.geoid(sites)
        if sites.is_grid:
            on_geoid = self._column(self._gradient, sites, *self._around(height))(height)
        else:
            on_geoid = self._gradient(sites.at_height(height))
        return _length(on_geoid) - self._gamma(sites.latitude_deg, np.zeros_like(sites.height_m))

    def deflection(self, sites: Sites) -> Floats:
        """Return xi and eta on a first axis: the tilt of -grad W from -grad U, to the north and east, in radians."""
        actual = self._gradient(sites)
        normal = self.ellipsoid.gravity(sites.latitude_deg, sites.height_m)
        return np.arctan2(-actual[1:], -actual[0]) - np.arctan2(-normal[1:], -normal[0])

    def _excess(self, sites: Sites) -> Floats:
        """Return T - (W0 - U0)."""
        own = self.series.value(self.ellipsoid.places(sites)) - self.w0_offset_m2_s2
        if not self.is_full:
            return own
        return own - self.ellipsoid.potential(sites.latitude_deg, sites.height_m, rotating=False)

    def _attraction(self, sites: Sites) -> Floats:
        places = self.ellipsoid.places(sites)
        return to_geodetic(self.series.gradient(places), sites, places)

    def _gradient(self, sites: Sites) -> Floats:
        """Return grad W as up, north and east."""
        rest = self.ellipsoid.gravity(sites.latitude_deg, sites.height_m)
        if self.is_full:
            rest -= self.ellipsoid.gravity(sites.latitude_deg, sites.height_m, rotating=False)
        return self._attraction(sites) + rest

    def _gamma(self, latitude_deg: Floats, height_m: Floats) -> Floats:
        return _length(self.ellipsoid.gravity(latitude_deg, height_m))

    def _level(
        self,
        sites: Sites,
        excess: height_interpolation.Column,
        start: Floats,
        within: tuple[float, float] = (-np.inf, np.inf),
    ) -> Floats:
        """Solve W = W0 for the height. Outside the height range `within`, T is held at its value on the boundary."""
        latitude = sites.latitude_deg

        def step(height: Floats) -> Floats:
            if not np.abs(height).max() < self.ellipsoid.b_m / 2:
                raise _not_converged()
            normal = self.ellipsoid.potential(latitude, height) - self.ellipsoid.u0_m2_s2
            return (normal + excess(np.clip(height, *within))) / gamma

        gamma = self._gamma(latitude, np.zeros_like(latitude))
        return _iterate(step, start)

    def _around(self, height: Floats) -> tuple[float, float]:
        low, high = float(height.min()), float(height.max())
        reach = max(-low, high)
        if not reach < self.ellipsoid.b_m / 4:
            raise _not_converged()
        margin = _MARGIN_M + reach * (_MARGIN + 2 * reach / self.ellipsoid.b_m)
        return low - margin, high + margin

    def _column(
        self, evaluate: Callable[[Sites], Floats], sites: Sites, low: float, high: float
    ) -> height_interpolation.Column:
        lowest = float(self.ellipsoid.places(sites.at_height(low)).radius_m.min())
        sheets = height_interpolation.sheets_needed(self.series, self.ellipsoid.u0_m2_s2, lowest, high - low)
        # A correction's series excludes the normal field, which is interpolated too, so use two more sheets.
        return height_interpolation.interpolated(evaluate, sites, low, high, sheets if self.is_full else sheets + 2)


def _length(vectors: Floats) -> Floats:
    return np.sqrt(np.sum(vectors * vectors, axis=0))


def _iterate(step: Callable[[Floats], Floats], height: Floats) -> Floats:
    """Iterate `height += step(height)` until the next step, predicted from the rate of convergence, is negligible."""
    before = float(np.abs(height).max())
    for _ in range(_MOST_STEPS):
        with np.errstate(all="ignore"):
            change = step(height)
        height = height + change
        size = float(np.abs(change).max())
        if not np.isfinite(size):
            break
        following = size * min(1.0, size / before) if before else size
        if following <= _SETTLED_M + _SETTLED_SHARE * np.abs(height).max():
            return height
        before = size
    raise _not_converged()


def _not_converged() -> Impossible:
    return Impossible.of(
        "No level surface is found near these places: the field is too far from the ellipsoid's there. "
        "Check the ellipsoid and `w0_m2_s2`, or ask for a lower `max_degree` or `altitude_m`."
    )
