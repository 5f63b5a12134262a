"""Sizes that are a power of the degree times a power of the normalization factor, so that the slope is known."""

import numpy as np
import pytest

from sharchive.formats.facts.trends import trend_of
from sharchive.harmonics.tables import Coefficients
from tests.support.hand_made import unnormalized_factor


def trend(slope=0.0, power=-2.0, degree=20, scatter=0.0, pairs=None):
    pairs = pairs or [(n, m) for n in range(3, degree + 1) for m in range(n + 1)]
    sizes = [n**power * unnormalized_factor(n, m) ** slope * np.exp(scatter * (-1) ** m) for n, m in pairs]
    return trend_of(Coefficients(*np.array(pairs).T, np.array(sizes), np.zeros(len(pairs)), None, None))


@pytest.mark.parametrize(
    ("slope", "falls", "is_level"),
    [
        (0, False, True),
        (0.29, False, True),
        (0.31, False, False),
        (0.69, False, False),
        (0.71, True, False),
        (1.31, False, False),
    ],
)
def test_the_slope_tells_level_from_falling(slope, falls, is_level):
    found = trend(slope)
    assert (found.falls_with_order, found.level_with_order) == (falls, is_level)


@pytest.mark.parametrize(("degree", "scatter", "is_told"), [(5, 0, True), (5, 3, False), (12, 3, True)])
def test_few_scattered_values_tell_nothing(degree, scatter, is_told):
    assert trend(0, degree=degree, scatter=scatter).level_with_order == is_told
    assert trend(1, degree=degree, scatter=scatter).falls_with_order == is_told


@pytest.mark.parametrize(("scatter", "follows"), [(0.6, True), (0.9, False)])
def test_unnormalized_values_keep_near_the_factors(scatter, follows):
    assert trend(1, scatter=scatter).follows_the_factors == follows


@pytest.mark.parametrize(("power", "rises"), [(-2, False), (0.4, False), (0.6, True), (4, True)])
def test_the_spectrum_once_normalized_is_the_power_of_the_degree(power, rises):
    assert trend(1, power).rises_if_normalized == rises


@pytest.mark.parametrize(("slope", "power", "soars"), [(0, -2, True), (1, 1, False), (1, 5, False), (1, -2, False)])
def test_a_spectrum_soars_only_if_normalizing_makes_it(slope, power, soars):
    assert trend(slope, power).soars_if_normalized == soars


@pytest.mark.parametrize(
    ("pairs", "is_told"),
    [
        ([(19, 1), *((20, m) for m in range(1, 10))], True),
        ([*((19, m) for m in range(1, 10)), (20, 1)], True),
        ([(19, 1), *((20, m) for m in range(9))], False),
        ([(20, m) for m in range(1, 20)], False),
        ([(n, 1) for n in range(3, 20)], False),
    ],
)
def test_it_takes_ten_values_of_several_degrees_and_orders(pairs, is_told):
    assert trend(pairs=pairs).level_with_order == is_told
