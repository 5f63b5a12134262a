import math

import numpy as np
import pytest

from sharchive.analysis.series import seasons
from sharchive.analysis.series.arrays import stacked
from sharchive.analysis.series.steps.destriping import destriped, half_window
from sharchive.analysis.series.steps.low_degrees import nearest_rows
from sharchive.harmonics.technical_notes import Estimates
from tests.analysis.series.plain import model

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


@pytest.mark.parametrize("degree", [40, 41])
def test_a_column_as_long_as_its_window_loses_its_parabola_and_a_shorter_one_all(degree):
    n, m = np.tril_indices(degree + 1)
    stack = np.random.default_rng(3).normal(size=(1, 2, len(n)))
    found, whole = destriped(stack), (m == 32) & (n % 2 == 0)
    parabola = np.polynomial.Polynomial.fit(n[whole], stack[0, 1, whole], 2)
    np.testing.assert_allclose(found[0, 1, whole], stack[0, 1, whole] - parabola(n[whole]), atol=1e-12)
    assert not found[..., m == 35].any()


def test_eight_members_are_enough_for_a_fit():
    assert seasons.fit(2000 + np.arange(8) / 7.5, np.ones(8)) is not None


def test_a_note_without_rows_matches_nothing_and_a_tie_goes_to_the_earlier_row():
    days = np.datetime64("2019-01-01T00:00:00") + np.arange(3) * np.timedelta64(2, "D")
    assert nearest_rows(Estimates(days[:0], days[:0], *np.zeros((4, 0))), days).tolist() == [-1] * 3
    assert nearest_rows(Estimates(days[:2], days[1:], *np.zeros((4, 2))), days).tolist() == [0, 0, 1]


def test_a_phase_just_under_zero_is_zero_and_not_360():
    assert seasons.phase_deg(np.ones(1), np.array([-1e-20])).tolist() == [0]


def test_a_stack_has_no_sine_of_order_0():
    assert stacked(model({(1, 0): (1, 2), (1, 1): (3, 4)}, 1), 1).tolist() == [[0, 1, 3], [0, 0, 4]]


def test_the_trends_sigma_is_that_of_ordinary_least_squares():
    years, values = 2003 + np.arange(20) / 7, np.random.default_rng(4).normal(size=20)
    waves = [wave(2 * np.pi * k * years) for k in (1, 2) for wave in (np.cos, np.sin)]
    design = np.column_stack([years - 2003, np.ones(20), *waves])
    variance = np.linalg.lstsq(design, values, rcond=None)[1][0] / 14 * np.linalg.inv(design.T @ design)[0, 0]
    assert seasons.fit(years, values).trend_sigma == pytest.approx(variance**0.5)
