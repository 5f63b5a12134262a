"""Physical quantities of a model, on a sphere, at planetocentric latitude and east longitude."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from app.analysis import synthesis
from app.analysis.comparison import align, difference
from app.analysis.spectra import in_metres, static_field
from app.harmonics.errors import Impossible
from app.harmonics.model import Model, ModelInfo
from app.harmonics.tables import Coefficients, Floats
from app.harmonics.transform import cut, renormalize

Quantity = Literal[
    "geoid", "gravity_anomaly", "gravity_disturbance", "potential", "acceleration", "topography", "water_height"
]
UNITS: dict[Quantity, str] = {
    "gravity_anomaly": "mGal",
    "gravity_disturbance": "mGal",
    "geoid": "m",
    "potential": "m2/s2",
    "acceleration": "m/s2",
    "water_height": "m",
    "topography": "m",
}
_ON_THE_SURFACE = ("geoid", "topography", "water_height")

# Load Love numbers by degree (Wahr, Molenaar and Bryan 1998, table 1).
LOAD_LOVE_NUMBERS = {
    0: 0.0, 1: 0.027, 2: -0.303, 3: -0.194, 4: -0.132, 5: -0.104, 6: -0.089, 7: -0.081, 8: -0.076, 9: -0.072,
    10: -0.069, 12: -0.064, 15: -0.058, 20: -0.051, 30: -0.040, 40: -0.033, 50: -0.027, 70: -0.020,
    100: -0.014, 150: -0.010, 200: -0.007,
}  # fmt: skip
EARTH_OVER_WATER_DENSITY = 5517 / 1000

WGS84_RADIUS_M, WGS84_GM_M3_S2 = 6378137.0, 3.986004418e14
WGS84_ECCENTRICITY_SQUARED, WGS84_C20 = 6.69437999014e-3, -0.484166774985e-3


def quantities_of(info: ModelInfo) -> list[Quantity]:
    """Return the quantities that make sense for a model, the most telling first."""
    if info.kind == "topography":
        return ["topography"]
    if info.kind != "gravity":
        return []
    return [name for name in UNITS if name != "topography" and (name != "water_height" or info.target == "EARTH")]


@dataclass(frozen=True, slots=True, kw_only=True)
class FieldRequest:
    quantity: Quantity | None = None
    min_degree: int | None = None
    max_degree: int | None = None
    smoothing_km: float | None = None
    remove_flattening: bool = False


@dataclass(frozen=True, slots=True)
class Field:
    """One quantity of a model, ready to be evaluated."""

    model: Model
    quantity: Quantity
    min_degree: int
    smoothing_km: float | None = None
    remove_flattening: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def max_degree(self) -> int:
        return self.model.info.degree

    @property
    def unit(self) -> str:
        return UNITS[self.quantity] + ("/yr" if self.model.info.rates_only else "")

    def at_points(self, latitude_deg: Floats, longitude_deg: Floats, altitude_m: Floats) -> Floats:
        """Return one value a point; for an acceleration, a row of up, north and east."""
        alm = self._alm()
        values = np.empty((3 if self.quantity == "acceleration" else 1, len(latitude_deg)))
        for altitude in np.unique(altitude_m):
            level = altitude_m == altitude
            values[:, level] = self._rings(alm, latitude_deg[level], longitude_deg[level], 1, float(altitude))[..., 0]
        return np.ascontiguousarray(values.T) if len(values) == 3 else values[0]

    def on_grid(self, latitude_deg: Floats, first_longitude_deg: float, count: int, altitude_m: float = 0.0) -> Floats:
        """Return (latitude, longitude) values; an acceleration has up, north and east on a last axis."""
        first = np.full(len(latitude_deg), first_longitude_deg)
        values = self._rings(self._alm(), latitude_deg, first, count, altitude_m)
        return np.moveaxis(values, 0, -1) if len(values) == 3 else values[0]

    def _alm(self) -> synthesis.Alm:
        alm = synthesis.empty_alm(self.max_degree)
        for rows in self.model.bands():
            flatten = self.remove_flattening and len(rows) and rows.degree[0] <= 10
            synthesis.place(alm, _without_flattening(rows, self.model.info) if flatten else rows, self.max_degree)
        return alm

    def _rings(self, alm: synthesis.Alm, latitude: Floats, longitude: Floats, count: int, altitude_m: float) -> Floats:
        def summed(weights: Floats, gradient: bool = False) -> Floats:
            weighted = synthesis.weighted(alm, weights)
            return synthesis.on_rings(weighted, self.max_degree, latitude, longitude, count, gradient)

        weights = self._weights(altitude_m)
        if self.quantity != "acceleration":
            return summed(weights)
        return np.concatenate([summed(weights * -np.arange(1.0, len(weights) + 1)), summed(weights, gradient=True)])

    def _weights(self, altitude_m: float) -> Floats:
        info, degree = self.model.info, np.arange(self.max_degree + 1.0)
        radius, gm = info.radius_m + altitude_m, info.gm_m3_s2 or 0.0
        if altitude_m and self.quantity in _ON_THE_SURFACE:
            raise Impossible(f"{self.quantity} is defined on the reference sphere. Leave out altitude_m.")
        if radius <= 0 or self.max_degree * math.log10(info.radius_m / radius) > 100:
            raise Impossible(f"altitude_m is {altitude_m:g}, so deep that the series diverges. Give a higher one.")
        upward = gm / radius / radius * (info.radius_m / radius) ** degree
        love = np.interp(degree, list(LOAD_LOVE_NUMBERS), list(LOAD_LOVE_NUMBERS.values()))
        weights = {
            "geoid": np.full(len(degree), info.radius_m),
            "gravity_anomaly": 1e5 * (degree - 1) * upward,
            "gravity_disturbance": 1e5 * (degree + 1) * upward,
            "potential": radius * upward,
            "acceleration": upward,
            "topography": np.ones(len(degree)),
            "water_height": info.radius_m * EARTH_OVER_WATER_DENSITY / 3 * (2 * degree + 1) / (1 + love),
        }[self.quantity] * (degree >= self.min_degree)
        if self.smoothing_km:
            weights *= gaussian_weights(self.max_degree, 1000 * self.smoothing_km / info.radius_m)
        return weights


@dataclass(frozen=True, slots=True)
class Grid:
    """Values at nodes from pole to pole, north first, and eastward from longitude 0."""

    field: Field
    latitude_deg: Floats
    longitude_deg: Floats
    altitude_m: float
    values: Floats


def prepare_field(model: Model, request: FieldRequest, minus: Model | None = None) -> Field:
    """Check that the request makes sense for the model, and bring the model to the form that synthesis takes."""
    info, offered = model.info, quantities_of(model.info)
    quantity = request.quantity or next(iter(offered), None)
    if quantity is None or quantity not in offered:
        remedy = f"Ask for {', '.join(offered)}." if offered else "Such a model has no quantity; use its coefficients."
        raise Impossible(f"{quantity or 'A field'} makes no sense for a {info.kind} model of {info.target}. {remedy}")
    if any(part and (part.info.reference_longitude_deg or part.info.reference_latitude_deg) for part in (model, minus)):
        raise Impossible("The reference longitude or latitude is not 0, and no specification says how to apply them.")
    notes: list[str] = []
    if minus:
        model, minus, notes = align(model, minus)
        model = difference(model, minus)
    model = renormalize(static_field(cut(model, max_degree=request.max_degree)).with_degree_zero(), "4pi")
    min_degree = request.min_degree
    if min_degree is None:
        min_degree = 0 if quantity in ("acceleration", "topography") else 2
    if min_degree > model.info.degree:
        raise Impossible(f"min_degree is {min_degree}, but the sum ends at degree {model.info.degree}. Lower it.")
    flatten = request.remove_flattening and model.info.full_field
    if request.remove_flattening and not flatten:
        notes.append("A difference or correction holds no flattening, so none is removed.")
    if quantity == "water_height" and model.info.degree > 200:
        notes.append("Load Love numbers above degree 200 are taken as that of degree 200.")
    if info.time_variable:
        notes.append("These are the yearly rates." if info.rates_only else "No epoch was given: reference values.")
    model = in_metres(model) if quantity == "topography" else model
    return Field(model, quantity, min_degree, request.smoothing_km, flatten, notes)


def _without_flattening(rows: Coefficients, info: ModelInfo) -> Coefficients:
    """Subtract the WGS84 normal field's even zonals from the Earth's gravity, and C20 from anything else."""
    if info.target != "EARTH" or info.gm_m3_s2 is None:
        return replace(rows, c=np.where((rows.degree == 2) & (rows.order == 0), 0.0, rows.c))
    degrees = np.arange(2, min(10, info.degree) + 1, 2)
    rows = rows.including(degrees, np.zeros_like(degrees))
    # Heiskanen and Moritz, Physical Geodesy, equation 2-92.
    k, e2, j2 = degrees // 2, WGS84_ECCENTRICITY_SQUARED, -WGS84_C20 * math.sqrt(5)
    zonals = (-1.0) ** k * 3 * e2**k / ((2 * k + 1) * (2 * k + 3)) * (1 - k + 5 * k * j2 / e2) / np.sqrt(4 * k + 1)
    c = rows.c.copy()
    c[np.isin(rows.degree, degrees) & (rows.order == 0)] -= (
        zonals * WGS84_GM_M3_S2 / info.gm_m3_s2 * (WGS84_RADIUS_M / info.radius_m) ** degrees
    )
    return replace(rows, c=c)


def gaussian_weights(max_degree: int, half_width_rad: float) -> Floats:
    """Return Jekeli's Gaussian filter by degree, for a kernel that falls to one half at `half_width_rad`.

    The weights are ratios of modified spherical Bessel functions. Their usual upward recurrence
    blows up as the weights near zero, so the ratios are found downward.
    """
    b = math.log(2) / (2 * math.sin(min(max(half_width_rad, 1e-9), math.pi) / 2) ** 2)
    degree = np.arange(max_degree + 1.0)
    if b > 1e8:
        return np.exp(-degree * (degree + 1) / (2 * b))
    ratios, ratio = np.ones(max_degree + 1), 0.0
    for n in range(max_degree + int(8 * math.sqrt(b)) + 30, 0, -1):
        ratio = 1 / ((2 * n + 1) / b + ratio)
        if n <= max_degree:
            ratios[n] = ratio
    return np.cumprod(ratios, dtype=np.float64)
