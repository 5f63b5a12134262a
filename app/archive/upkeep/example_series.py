"""A synthetic series of monthly fields with GRACE's typical errors, and the notes and GIA rates that correct them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from app.archive.upkeep.example_notes import tn13_text, tn14_text
from sharchive.analysis.series import arrays
from sharchive.analysis.series.water import water_weights
from sharchive.analysis.summation import synthesis
from sharchive.analysis.summation.smoothing import gaussian_weights
from sharchive.harmonics.epochs import decimal_year
from sharchive.harmonics.tables import Floats

SERIES = "synthetic-water"
RADIUS_M, GM_M3_S2 = 6378136.3, 3.986004415e14
_DEGREE, _FIRST_YEAR, _MONTHS = 40, 2019, 36
_C20, _C30 = -4.841695e-4, 9.5716e-7
_POSITION_OF_C20, _POSITION_OF_C30 = 3, 6
_ZONAL_ERROR, _STRIPES, _WEATHER_M = 1e-10, 5e-13, 0.03
_WARNING = "A synthetic example. The coefficients are made up, and nothing was measured."


@dataclass(frozen=True, slots=True)
class _Load:
    """A Gaussian water load, in metres at its centre. Its annual cycle peaks `peak` years after 1 January."""

    latitude_deg: float
    longitude_deg: float
    width_km: float
    trend: float = 0.0
    amplitude: float = 0.0
    peak: float = 0.0

    def shape(self) -> Floats:
        """Return the Stokes coefficients of one metre at the centre."""
        bell = gaussian_weights(_DEGREE, 1000 * self.width_km / RADIUS_M)
        bell /= bell @ (2 * np.arange(_DEGREE + 1) + 1)
        metres = water_weights(RADIUS_M, 0, _DEGREE, has_geocentre=True)
        member = arrays.weighted(synthesis.harmonics_at(self.latitude_deg, self.longitude_deg, _DEGREE), bell / metres)
        member[:, 0] = 0
        return member

    def height(self, years: float) -> float:
        return self.trend * years + self.amplitude * math.cos(2 * math.pi * (years - self.peak))


_LOADS = (
    _Load(-3, -60, 900, amplitude=0.4, peak=0.33),
    _Load(70, -42, 600, trend=-0.15, amplitude=0.06, peak=0.27),
    _Load(-77, -110, 550, trend=-0.12),
    _Load(24, 88, 700, trend=-0.02, amplitude=0.22, peak=0.7),
    _Load(-13, 27, 800, amplitude=0.18, peak=0.22),
)
_REBOUND = _Load(58, -82, 900, trend=0.04)


def _rows(member: Floats, key: str, ending: str = "") -> list[str]:
    rows = arrays.unstacked(member)
    table = zip(rows.degree.tolist(), rows.order.tolist(), rows.c.tolist(), rows.s.tolist(), strict=True)
    return [f"{key:<6}{n:5d}{m:5d} {c:18.11E} {s:18.11E}{ending}" for n, m, c, s in table]


def _icgem(name: str, rows: list[str]) -> str:
    head = {
        "product_type": "gravity_field",
        "modelname": name,
        "earth_gravity_constant": GM_M3_S2,
        "radius": RADIUS_M,
        "max_degree": _DEGREE,
        "errors": "no",
        "norm": "fully_normalized",
        "tide_system": "zero_tide",
    }
    lines = [_WARNING, "begin_of_head", *(f"{key} {value}" for key, value in head.items()), "end_of_head", *rows]
    return "\n".join([*lines, ""])


def rates_text(member: Floats) -> str:
    """Return a SHM file of these yearly rates."""
    degree = arrays.degree_of(member)
    lines = [
        f"FIRST {'SYNTHETIC-GIA':<42} SHM     SHArchive    20260101",
        f"CMMNT Rates of GIA. {_WARNING}",
        f"EARTH {GM_M3_S2:16.10E} {RADIUS_M:16.10E}",
        f"SHM   {degree:5d}{degree:5d} 1.00 fully normalized inclusive permanent tide",
        *_rows(member, "GRDOTA", " 0.0000E+00 0.0000E+00 20190101 yynn"),
    ]
    return "\n".join([*lines, ""])


def _stripes(random: np.random.Generator) -> Floats:
    """Return errors that grow with degree, and share their sign within an order and parity."""
    degree, order = np.tril_indices(_DEGREE + 1)
    member = random.normal(size=(2, _DEGREE + 1, 2))[:, order, degree % 2] * _STRIPES * degree / 3
    return member * (order >= 10)


def example_files() -> Iterator[tuple[str, str]]:
    """Yield the names and texts of the months, a model of GIA, and two technical notes."""
    random = np.random.default_rng(0)
    shapes, rebound = [load.shape() for load in _LOADS], _REBOUND.trend * _REBOUND.shape()
    rebound[:, :_POSITION_OF_C20] = 0
    starts = [datetime(_FIRST_YEAR + month // 12, month % 12 + 1, 1) for month in range(_MONTHS + 1)]
    zonals, geocentre = [], []
    for start, stop in pairwise(starts):
        years = decimal_year(start + (stop - start) / 2) - _FIRST_YEAR
        heights = [load.height(years) + _WEATHER_M * random.normal() for load in _LOADS]
        field = np.tensordot(heights, shapes, 1) + years * rebound
        field[0, [_POSITION_OF_C20, _POSITION_OF_C30]] += _C20, _C30
        zonals.append((start, stop, field[0, _POSITION_OF_C20], field[0, _POSITION_OF_C30]))
        geocentre.append((start, stop, field[0, 1], field[0, 2], field[1, 2]))
        field[:, :_POSITION_OF_C20] = [[1, 0, 0], [0, 0, 0]]
        field[0, [_POSITION_OF_C20, _POSITION_OF_C30]] += _ZONAL_ERROR * random.normal(size=2)
        name = f"{SERIES}_{start:%Y-%m}"
        yield f"{name}.gfc", _icgem(name, _rows(field + _stripes(random), "gfc"))
    yield "synthetic-gia", rates_text(rebound)
    yield "synthetic-tn-14.txt", tn14_text(zonals)
    yield "synthetic-tn-13.txt", tn13_text("synthetic", geocentre)
