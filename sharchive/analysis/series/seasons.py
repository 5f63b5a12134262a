"""A trend with annual and semiannual waves, by unweighted least squares.

y = a + b (t - mean t) + c cos 2 pi t + s sin 2 pi t + c2 cos 4 pi t + s2 sin 4 pi t, with t in years.
"""

import math
from dataclasses import dataclass

import numpy as np

from sharchive.harmonics.tables import Floats

TREND, ANNUAL_COSINE, ANNUAL_SINE, SEMIANNUAL_COSINE, SEMIANNUAL_SINE = range(1, 6)
FEWEST_MEMBERS = 8
# The midpoints of twelve consecutive months span just over this.
SHORTEST_YEARS = 0.9
# Above this condition number the terms cannot be separated, for example when all members are from one season.
_WORST_CONDITION = 1e3


@dataclass(frozen=True, slots=True)
class Fit:
    """In the unit of the values. The annual wave peaks `annual_phase_deg` / 360 of a year after 1 January.

    `trend_sigma` takes the residuals for white noise, and so is too small.
    """

    trend_per_year: float
    trend_sigma: float
    annual_amplitude: float
    annual_phase_deg: float
    semiannual_amplitude: float


def design(years: Floats) -> Floats | None:
    """Return the design matrix of the six terms, or None if the times are too few or too close for a fit."""
    if len(years) < FEWEST_MEMBERS or np.ptp(years) < SHORTEST_YEARS:
        return None
    angle = 2 * math.pi * (years % 1)
    waves = [np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)]
    terms = np.column_stack([np.ones_like(years), years - years.mean(), *waves])
    return terms if np.linalg.cond(terms) < _WORST_CONDITION else None


def phase_deg(cosine: Floats, sine: Floats) -> Floats:
    """Return the phase of a wave in degrees, in [0, 360)."""
    phase = np.degrees(np.arctan2(sine, cosine)) % 360
    return np.where(phase < 360, phase, 0.0)


def fit(years: Floats, values: Floats) -> Fit | None:
    """Fit the trend and waves to one value per member. Return None if the times do not allow a fit."""
    terms = design(years)
    if terms is None:
        return None
    solver = np.linalg.pinv(terms)
    found = solver @ values
    variance = np.sum((values - terms @ found) ** 2) / (len(years) - len(found))
    return Fit(
        trend_per_year=float(found[TREND]),
        trend_sigma=math.sqrt(variance * np.sum(solver[TREND] ** 2)),
        annual_amplitude=math.hypot(found[ANNUAL_COSINE], found[ANNUAL_SINE]),
        annual_phase_deg=float(phase_deg(found[ANNUAL_COSINE], found[ANNUAL_SINE])),
        semiannual_amplitude=math.hypot(found[SEMIANNUAL_COSINE], found[SEMIANNUAL_SINE]),
    )
