"""A level ellipsoid: its geometry, and its normal field in closed form.

The field is that of Hofmann-Wellenhof and Moritz, Physical Geodesy, chapter 2, in the ellipsoidal coordinates u and
beta. Their q and q' are divided here by powers of z = E/u, which avoids cancellation and also works for a sphere.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from sharchive.analysis.summation.sites import Places, Sites
from sharchive.harmonics.tables import Floats, Integers

# Below this z^2 the closed forms lose digits to cancellation, so a series of at most 26 terms is used.
_SERIES_BELOW = 0.25
_ROUNDING = 1e-16


@dataclass(frozen=True, slots=True)
class Ellipsoid:
    """An oblate ellipsoid that is a level surface of its own gravity. An `inverse_flattening` of 0 is a sphere.

    Latitudes are geodetic, in degrees, and heights are in metres along the normal.
    """

    a_m: float
    inverse_flattening: float
    gm_m3_s2: float
    omega_rad_s: float
    name: str = "custom"
    source: str | None = None

    @property
    def flattening(self) -> float:
        """(a - b) / a."""
        return 1 / self.inverse_flattening if self.inverse_flattening else 0.0

    @property
    def b_m(self) -> float:
        """The polar radius."""
        return self.a_m * (1 - self.flattening)

    @property
    def eccentricity_squared(self) -> float:
        """(a^2 - b^2) / a^2."""
        return self.flattening * (2 - self.flattening)

    @property
    def focus_m(self) -> float:
        """The linear eccentricity E."""
        return self.a_m * math.sqrt(self.eccentricity_squared)

    @property
    def lowest_height_m(self) -> float:
        """The lowest height allowed: half way to the centre, or the focal disc (a singularity) if that is higher."""
        return -min(self.b_m / 2, self.a_m - self.focus_m)

    @property
    def u0_m2_s2(self) -> float:
        """The normal potential on the ellipsoid, rotation included."""
        z = self.focus_m / self.b_m
        return self.gm_m3_s2 / self.b_m * (math.atan(z) / z if z else 1.0) + (self.omega_rad_s * self.a_m) ** 2 / 3

    def meridian_plane(self, latitude_deg: Floats, height_m: Floats) -> tuple[Floats, Floats]:
        """Return the distances from the axis and from the equator's plane, in metres."""
        latitude = np.radians(latitude_deg)
        sine = np.sin(latitude)
        prime_vertical = self.a_m / np.sqrt(1 - self.eccentricity_squared * sine**2)
        from_axis = (prime_vertical + height_m) * np.cos(latitude)
        return from_axis, (prime_vertical * (1 - self.eccentricity_squared) + height_m) * sine

    def places(self, sites: Sites) -> Places:
        """Return the sites' planetocentric latitudes and radii."""
        from_axis, from_equator = self.meridian_plane(sites.latitude_deg, sites.height_m)
        latitude = np.degrees(np.arctan2(from_equator, from_axis))
        radius = np.hypot(from_axis, from_equator) if self.flattening else self.a_m + sites.height_m
        return Places(latitude, sites.longitude_deg, sites.step_deg, radius)

    def potential(self, latitude_deg: Floats, height_m: Floats, rotating: bool = True) -> Floats:
        """Return the normal potential U in m2/s2, or its part from attraction alone."""
        from_axis, from_equator = self.meridian_plane(latitude_deg, height_m)
        u = self._minor_axis(from_axis, from_equator)
        z_squared = (self.focus_m / u) ** 2
        q = _q(z_squared)
        # This is atan(z) / z.
        central = (3 + 2 * z_squared**2 * q) / (3 + z_squared)
        bulge = self._bulge() * q / (u * u * u) * ((from_equator / u) ** 2 - 1 / 3)
        attraction = self.gm_m3_s2 / u * central + bulge
        return attraction + (self.omega_rad_s * from_axis) ** 2 / 2 if rotating else attraction

    def gravity(self, latitude_deg: Floats, height_m: Floats, rotating: bool = True) -> Floats:
        """Return the gradient of `potential` in m/s2, with up, north and east on a first axis."""
        from_axis, from_equator = self.meridian_plane(latitude_deg, height_m)
        u = self._minor_axis(from_axis, from_equator)
        major = np.hypot(u, self.focus_m)
        sine, cosine = from_equator / u, from_axis / major
        z_squared = (self.focus_m / u) ** 2
        q = _q(z_squared)
        # This is q' / z^2.
        slope = (2 - 6 * (1 + z_squared) * q) / (3 + z_squared)
        by_u = -(self.gm_m3_s2 + self._bulge() * slope / u**2 * (sine**2 - 1 / 3)) / major**2
        by_beta = 2 * self._bulge() * q / u**3 * sine * cosine
        metric = u**2 + (self.focus_m * sine) ** 2
        outward = major * (by_u * u * cosine - by_beta * sine) / metric
        axial = (by_u * major**2 * sine + by_beta * u * cosine) / metric
        if rotating:
            outward = outward + self.omega_rad_s**2 * from_axis
        latitude = np.radians(latitude_deg)
        up = outward * np.cos(latitude) + axial * np.sin(latitude)
        north = axial * np.cos(latitude) - outward * np.sin(latitude)
        return np.array([up, north, np.zeros_like(up)])

    def zonals(self, degree: Integers, radius_m: float, gm_m3_s2: float) -> Floats:
        """Return the 4-pi normalized C(n,0) of the normal attraction at even degrees, on a model's radius and GM."""
        k = degree // 2
        e2 = self.eccentricity_squared
        j2 = e2 / 3 - 4 / 45 * self._bulge() / (self.gm_m3_s2 * self.a_m**2)
        shape = e2**k * (1 - k) + 5 * k * j2 * e2 ** np.maximum(k - 1, 0)
        unnormalized = (-1.0) ** k * 3 * shape / ((2 * k + 1) * (2 * k + 3))
        return unnormalized / np.sqrt(2 * degree + 1) * self.gm_m3_s2 / gm_m3_s2 * (self.a_m / radius_m) ** degree

    def _bulge(self) -> float:
        """Return the factor of the term that rotation adds to the attraction, in m5/s2."""
        q0 = float(_q(np.array((self.focus_m / self.b_m) ** 2)))
        return (self.omega_rad_s * self.a_m) ** 2 / 2 * self.b_m**3 / q0

    def _minor_axis(self, from_axis: Floats, from_equator: Floats) -> Floats:
        """Return u, the polar radius of the confocal ellipsoid through a point."""
        excess = from_axis**2 + from_equator**2 - self.focus_m**2
        return np.sqrt((excess + np.sqrt(excess**2 + (2 * self.focus_m * from_equator) ** 2)) / 2)


def to_geodetic(vectors: Floats, sites: Sites, places: Places) -> Floats:
    """Rotate (up, north, east) vectors, stacked on the first axis, from the geocentric to the geodetic frame."""
    tilt = np.radians(sites.latitude_deg - places.latitude_deg)
    up, north, east = vectors
    return np.array([up * np.cos(tilt) + north * np.sin(tilt), north * np.cos(tilt) - up * np.sin(tilt), east])


def _q(z_squared: Floats) -> Floats:
    """Return q / z^3, where q = ((1 + 3 / z^2) atan z - 3 / z) / 2. It is 2/15 at z = 0."""
    largest = float(np.clip(np.nan_to_num(z_squared.max()), _ROUNDING, _SERIES_BELOW))
    k = np.arange(1, math.ceil(math.log(_ROUNDING, largest)) + 1)
    terms = 2 * k / ((2 * k + 1) * (2 * k + 3))
    series = np.asarray(polyval(-np.minimum(z_squared, largest), terms), dtype=np.float64)
    if largest < _SERIES_BELOW:
        return series
    z = np.sqrt(np.maximum(z_squared, _SERIES_BELOW))
    return np.where(z_squared < _SERIES_BELOW, series, ((1 + 3 / z**2) * np.arctan(z) - 3 / z) / (2 * z**3))
