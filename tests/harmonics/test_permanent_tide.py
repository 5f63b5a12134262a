import math
from itertools import permutations

import numpy as np
import pytest

from sharchive.harmonics.permanent_tide import change_tide_system
from tests.analysis.bodies import EARTH

# IERS Conventions 2010, section 6.2.2: A0 H0, and the Earth's response to it with k20 = 0.30.
DIRECT = -1.39141e-8
C20 = {"tide_free": 0.0, "zero_tide": 0.29996 * DIRECT, "mean_tide": 1.29996 * DIRECT}


@pytest.mark.parametrize(("source", "target"), list(permutations(C20, 2)))
@pytest.mark.parametrize(("normalization", "factor"), [("4pi", 1), ("unnormalized", math.sqrt(5))])
def test_only_c20_moves_by_the_permanent_tide(source, target, normalization, factor):
    model = EARTH.model(EARTH.pairs(3), tide_system=source, normalization=normalization)
    found = change_tide_system(model, target)
    expected = np.zeros(10)
    expected[3] = factor * (C20[target] - C20[source])
    np.testing.assert_allclose(found.load().c - model.load().c, expected, rtol=1e-4)
    assert found.info.tide_system == target
