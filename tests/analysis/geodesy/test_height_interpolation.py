"""The sheets of a grid interpolate a point mass, whose potential and attraction are known at any height."""

import numpy as np
import pytest

from sharchive.analysis.geodesy.height_interpolation import interpolated, sheets_needed
from sharchive.analysis.summation.exterior import Exterior
from sharchive.analysis.summation.sites import Sites

SITE = Sites.points([0.0], [0.0])


@pytest.mark.parametrize("span", [1e-7, 1e-4, 1e-2, 0.1])
def test_the_sheets_reach_the_tolerance_and_half_as_many_do_not(span):
    heights = np.linspace(0, span, 50)

    def error(sheets):
        column = interpolated(lambda sites: (1 + sites.height_m) ** -2, SITE, 0, span, sheets)
        return np.abs(column(heights) - (1 + heights) ** -2).max()

    sheets = sheets_needed(Exterior(np.ones(1), np.zeros(1), 0, 1.0), 1.0, 1.0, span)
    assert error(sheets) < 1e-12
    assert sheets == 2 or error(max(1, sheets // 2)) > 1e-12


def test_the_number_of_sheets_depends_only_on_ratios():
    unit = sheets_needed(Exterior(np.ones(1), np.zeros(1), 0, 1.0), 1.0, 1.0, 0.01)
    assert sheets_needed(Exterior(np.full(1, 6e7), np.zeros(1), 0, 6e6), 6e7, 6e6, 6e4) == unit
