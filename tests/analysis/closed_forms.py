"""Fields that are known without a series, worked out in Cartesian vectors and by bisection."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, Term, Variations

ANOMALOUS = (
    "geoid",
    "height_anomaly",
    "height_anomaly_ell",
    "gravity_disturbance",
    "gravity_anomaly",
    "gravity_anomaly_cl",
    "deflection",
)
ON_ELLIPSOID = (*ANOMALOUS, "gravity", "gravitation", "potential", "acceleration", "gravity_gradient")
LATITUDES = np.array([90, -90, 89.99999, -89.9995, 89.9989, -89.99, 0, 33.3, -61, 12])
LONGITUDES = np.array([25, 200, -100, 77, 310, 5, 0, 180, -179.5, 359.9])
SURFACE = Sites.points(LATITUDES, LONGITUDES)
ALOFT = Sites.points(LATITUDES, LONGITUDES, np.array([0, 9e3, 100, 5e4, 0, 2e3, -400, 8e4, 0, 3e4]))

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)


def values(model, quantity, sites=ALOFT, minus=None, topography=None, **request):
    return prepare_field(model, FieldRequest(quantity=quantity, **request), minus, topography).values(sites)


def refusal(*arguments, **request):
    try:
        values(*arguments, **request)
    except Impossible as error:
        return str(error)
    raise AssertionError("The request was answered.")


def assert_near(found, expected, share):
    """Compare to a share of the largest expected value."""
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=share * np.abs(expected).max(), equal_nan=False)


def model_from(pairs, sigmas=None, covariance=None, **facts):
    """`pairs` and `sigmas` are C + iS, by degree and order."""
    n, m = (indices.astype(np.int32) for indices in np.tril_indices(len(pairs)))
    errors = (None, None) if sigmas is None else (sigmas[n, m].real, sigmas[n, m].imag)
    usual = {"id": "made", "format": "synthetic", "kind": "gravity", "normalization": "4pi", "coefficient_unit": "1"}
    info = ModelInfo(**usual | facts, degree=len(pairs) - 1, order=len(pairs) - 1, has_sigmas=sigmas is not None)
    return Model(info, Coefficients(n, m, pairs[n, m].real, pairs[n, m].imag, *errors), covariance=covariance)


def with_rates(model, rates, epoch=2000.0):
    """Add the coefficients and sigmas of the model `rates` as yearly trends."""
    rows = rates.load()
    ones = np.ones(len(rows))
    columns = (rows.degree, rows.order, rows.c, rows.s, rows.sigma_c, rows.sigma_s)
    terms = Variations(*columns, np.full(len(rows), Term.TREND), epoch * ones, np.inf * ones, 0 * ones)
    return Model(model.info, model.coefficients, terms, model.covariance).with_info(time_variable=True)


def random_pairs(degree, size, seed=0):
    c, s = np.random.default_rng(seed).normal(size=(2, degree + 1, degree + 1)) * size
    s[:, 0] = 0
    return np.tril(c + 1j * s)


def unnormalizing(degree):
    """Return what takes 4-pi normalized coefficients to unnormalized ones, by degree and order."""
    factors = np.zeros((degree + 1, degree + 1))
    for n, m in zip(*np.tril_indices(degree + 1), strict=True):
        factors[n, m] = math.sqrt((2 if m else 1) * (2 * int(n) + 1) / math.perm(n + m, 2 * m))
    return factors


@cache
def harmonics_at(latitude_deg, longitude_deg, degree):
    """Return the 4-pi normalized Pnm exp(i m lon), from the derivatives of Legendre's polynomials."""
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    found = np.zeros((degree + 1, degree + 1), dtype=complex)
    series = np.eye(degree + 1)
    for m in range(degree + 1):
        turn = (math.cos(latitude) * np.exp(1j * longitude)) ** m
        found[:, m] = np.polynomial.legendre.legval(math.sin(latitude), series) * turn
        series = np.polynomial.legendre.legder(series)
    return found * unnormalizing(degree)


def frame(latitude_deg, longitude_deg):
    """Return the unit vectors up, north and east, each with x, y and z on a last axis."""
    latitude, longitude = np.radians(np.broadcast_arrays(latitude_deg, longitude_deg))
    up = np.stack([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], -1)
    east = np.stack([-np.sin(longitude), np.cos(longitude), 0 * longitude], -1)
    return up, np.cross(up, east), east


def dot(a, b):
    return (a * b).sum(axis=-1)


def length(a):
    return np.sqrt(dot(a, a))


def foot(ellipsoid, up):
    """Return the place on the ellipsoid whose normal is `up`."""
    squares = np.array([ellipsoid.a_m, ellipsoid.a_m, ellipsoid.b_m]) ** 2
    return squares * up / np.sqrt(dot(squares * up, up))[..., None]


def normal_potential(ellipsoid, place):
    """Return U (Hofmann-Wellenhof and Moritz, 2-126), with atan and q as integrals, which hold for a sphere too."""
    a, b, omega = ellipsoid.a_m, ellipsoid.b_m, ellipsoid.omega_rad_s
    x, y, z = np.moveaxis(place, -1, 0)
    focus_squared = (a - b) * (a + b)
    half = (x * x + y * y + z * z - focus_squared) / 2
    u = np.sqrt(half + np.sqrt(half**2 + focus_squared * z * z))

    def integral(numerator, power, minor):
        return dot(_WEIGHTS / 2, numerator / (1 + np.multiply.outer(focus_squared / minor**2, _NODES**2)) ** power)

    shape = _NODES**2 * (1 - _NODES**2)
    q_ratio = (b / u) ** 3 * integral(shape, 2, u) / integral(shape, 2, b)
    spin = omega**2 / 2 * (a * a * q_ratio * ((z / u) ** 2 - 1 / 3) + x * x + y * y)
    return ellipsoid.gm_m3_s2 / u * integral(1.0, 1, u) + spin


def normal_gravity(ellipsoid, place):
    """Differentiate U by a complex step, which loses no digits."""
    return np.stack([normal_potential(ellipsoid, place + 1e-9j * axis).imag / 1e-9 for axis in np.eye(3)], -1)


def normal_pairs(ellipsoid, radius_m, gm_m3_s2, degree):
    """Return the coefficients of the normal attraction. Those of degree n follow from J2 (the same book, 2-170)."""
    a, b = ellipsoid.a_m, ellipsoid.b_m
    e2 = 1 - (b / a) ** 2
    q = dot(_WEIGHTS / 2, _NODES**2 * (1 - _NODES**2) / (1 + (a * a / b / b - 1) * _NODES**2) ** 2)
    j2 = e2 / 3 - 2 / 45 * ellipsoid.omega_rad_s**2 * b**3 / ellipsoid.gm_m3_s2 / q
    pairs = np.zeros((degree + 1, degree + 1), dtype=complex)
    for k in range(degree // 2 + 1):
        j = (-1) ** (k + 1) * 3 * (e2**k * (1 - k) + 5 * k * j2 * e2 ** max(k - 1, 0)) / (2 * k + 1) / (2 * k + 3)
        pairs[2 * k, 0] = -j / math.sqrt(4 * k + 1) * (a / radius_m) ** (2 * k) * ellipsoid.gm_m3_s2 / gm_m3_s2
    return pairs


def _root(falling, reach, shape):
    low, high = np.full(shape, -reach), np.full(shape, reach)
    assert (falling(low) > 0).all() and (falling(high) < 0).all()
    for _ in range(48):
        middle = (low + high) / 2
        is_below = falling(middle) > 0
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return (low + high) / 2


@dataclass(frozen=True)
class Masses:
    """A central mass, and a `share` of GM at `offset` radii from the centre."""

    target: str
    ellipsoid: Ellipsoid
    radius_m: float
    gm_m3_s2: float
    share: float
    offset: float = 0.2
    direction: tuple[float, float] = (37.0, 112.0)

    def pairs(self, degree=24):
        n = np.arange(degree + 1)[:, None]
        pairs = self.share * self.offset**n * harmonics_at(*self.direction, degree) / (2 * n + 1)
        pairs[0, 0] = 1
        return pairs

    def model(self, pairs=None, **facts):
        constants = {"target": self.target, "radius_m": self.radius_m, "gm_m3_s2": self.gm_m3_s2}
        return model_from(self.pairs() if pairs is None else pairs, **constants | facts)

    def _arms(self, place):
        yield self.gm_m3_s2 * (1 - self.share), place
        yield self.gm_m3_s2 * self.share, place - self.offset * self.radius_m * frame(*self.direction)[0]

    def potential(self, place):
        return sum(gm / length(arm) for gm, arm in self._arms(place))

    def attraction(self, place):
        return sum(-gm * arm / length(arm)[..., None] ** 3 for gm, arm in self._arms(place))

    def curvature(self, place, a, b):
        return sum(
            gm * (3 * dot(arm, a) * dot(arm, b) / length(arm) ** 5 - dot(a, b) / length(arm) ** 3)
            for gm, arm in self._arms(place)
        )

    def expected(self, quantity, sites, w0=None):
        found = self._expected(quantity, sites, w0)
        return found if sites.is_grid else found[:, 0]

    def _expected(self, quantity, sites, w0):
        shape = self.ellipsoid
        up, north, east = frame(sites.latitude_deg, sites.longitude_deg)
        ground, height = foot(shape, up), np.broadcast_to(sites.height_m, sites.shape)
        spin = shape.omega_rad_s**2 * np.array([1, 1, 0])
        u0 = normal_potential(shape, np.array([shape.a_m, 0, 0]))
        w0 = w0 or u0

        def at(h):
            return ground + h[..., None] * up

        def w(h):
            return self.potential(at(h)) + dot(spin * at(h), at(h)) / 2

        def g(h):
            return self.attraction(at(h)) + spin * at(h)

        def gamma(h):
            return length(normal_gravity(shape, at(h)))

        def geoid():
            return _root(lambda h: w(h) - w0, shape.b_m / 5, sites.shape)

        def zeta():
            wanted = w(height) - w0 + u0
            return _root(lambda z: wanted - normal_potential(shape, at(height - z)), shape.b_m / 5, sites.shape)

        def tilt(zenith):
            return np.stack([np.arctan(dot(zenith, side) / dot(zenith, up)) for side in (north, east)], -1)

        def tensor():
            z = at(height) / length(at(height))[..., None]
            x, y = np.cross(z, east), -east
            axes = ((x, x), (x, y), (x, z), (y, y), (y, z), (z, z))
            return np.stack([self.curvature(at(height), *pair) for pair in axes], -1) * 1e9

        return {
            "potential": lambda: self.potential(at(height)),
            "acceleration": lambda: np.stack([dot(self.attraction(at(height)), e) for e in (up, north, east)], -1),
            "gravity_gradient": tensor,
            "gravitation": lambda: length(self.attraction(at(height))) * 1e5,
            "gravity": lambda: length(g(height)) * 1e5,
            "gravity_disturbance": lambda: (length(g(height)) - gamma(height)) * 1e5,
            "gravity_anomaly": lambda: (length(g(height)) - gamma(height - zeta())) * 1e5,
            "gravity_anomaly_cl": lambda: (length(g(geoid())) - gamma(0 * height)) * 1e5,
            "geoid": geoid,
            "height_anomaly": zeta,
            "height_anomaly_ell": lambda: (w(0 * height) - w0) / gamma(0 * height),
            "deflection": lambda: np.degrees(tilt(-g(height)) - tilt(-normal_gravity(shape, at(height)))) * 3600,
        }[quantity]()
