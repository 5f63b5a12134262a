import math

import numpy as np
import pytest

from sharchive.analysis.series import seasons
from sharchive.analysis.series.steps.destriping import destriped, half_window
from sharchive.analysis.series.steps.low_degrees import nearest_rows
from sharchive.harmonics.technical_notes import Estimates

DEGREE, ORDER = np.tril_indices(61)


def test_destriping_is_gravity_toolkits():
    from gravity_toolkit.destripe_harmonics import destripe_harmonics

    stack = np.random.default_rng(1).normal(size=(2, 2, len(DEGREE)))
    squares = np.zeros((2, 61, 61))
    squares[:, DEGREE, ORDER] = stack[1]
    expected = destripe_harmonics(*squares, LMIN=1, LMAX=60)
    found = destriped(stack)[1]
    for row, name in enumerate(("clm", "slm")):
        np.testing.assert_allclose(found[row, 3:], expected[name][DEGREE, ORDER][3:], atol=1e-9)


def test_destriping_removes_parabolas_from_order_five():
    stripes = (1 + DEGREE % 2) * (3 + DEGREE - 0.02 * DEGREE**2) * np.ones((1, 2, 1))
    np.testing.assert_allclose(destriped(stripes), stripes * (ORDER < 5), atol=1e-10)
    assert [half_window(order) for order in (5, 10, 20, 60)] == [9, 6, 2, 2]


def test_a_fit_recovers_its_terms_across_gaps():
    years = np.delete(2003 + (np.arange(100) + 0.5) / 12, np.s_[30:45])
    angle = 2 * math.pi * years
    values = 7 - 0.4 * years + 3 * np.cos(angle - math.radians(300)) + 0.5 * np.sin(2 * angle + 1)
    found = seasons.fit(years, values)
    assert (found.trend_per_year, found.annual_amplitude) == pytest.approx((-0.4, 3))
    assert (found.annual_phase_deg, found.semiannual_amplitude) == pytest.approx((300, 0.5))


def test_the_trends_sigma_is_its_scatter_under_white_noise():
    years, random = 2003 + np.arange(20) / 7, np.random.default_rng(2)
    fits = [seasons.fit(years, random.normal(size=len(years))) for _ in range(1500)]
    scatter = np.std([fit.trend_per_year for fit in fits])
    assert np.mean([fit.trend_sigma**2 for fit in fits]) ** 0.5 == pytest.approx(scatter, rel=0.05)


@pytest.mark.parametrize("years", [np.arange(7) / 3, np.arange(200) / 365, np.arange(20) + 0.5])
def test_too_few_too_close_or_of_one_season_is_no_fit(years):
    assert seasons.fit(2000 + years, np.ones(len(years))) is None


def test_the_nearest_middle_wins_within_seven_days():
    def days(*numbers):
        return np.datetime64("2019-01-01T00:00:00") + np.array(numbers) * np.timedelta64(1, "D")

    rows = Estimates(days(0, 20, 26), days(30, 70, 40), *np.zeros((4, 3)))
    assert nearest_rows(rows, days(7, 8, 22, 23, 38, 40, 52, 53)).tolist() == [-1, 0, 0, -1, 2, 1, 1, -1]
