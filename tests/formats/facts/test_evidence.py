"""What a few coefficients prove, on either side of each threshold."""

import numpy as np
import pytest

from sharchive.formats.facts import evidence
from sharchive.formats.facts.resolver import Evidence
from sharchive.harmonics.bodies import BODIES
from sharchive.harmonics.tables import Coefficients

EARTH, RADIUS, C20 = BODIES["EARTH"], 6378137.0, -4.84167e-4
FLAT = "there is no C00, and C20 lacks the flattening of EARTH"


def rows(*given):
    degree, order, c, s = map(np.array, zip(*given, strict=True))
    return Coefficients(degree, order, c.astype(float), s.astype(float), None, None)


def anomaly(because):
    return Evidence({True: because}, suggested=False, because=because)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([(0, 0, -0.002, 0)], Evidence({False: "C00 is -0.002"})),
        ([(0, 0, 0.001, 0)], anomaly("C00 is 0.001")),
        ([(0, 0, 0, 0), (2, 0, 0.51 * C20, 0)], Evidence({False: "C20 holds the flattening of EARTH"})),
        ([(0, 0, 0, 0), (2, 0, 0.5 * C20, 0)], anomaly("C00 is 0")),
        ([(0, 0, 0, 0), (2, 0, 4 * C20, 0)], anomaly("C00 is 0")),
        ([(2, 0, -0.9e-4 * C20, 0)], anomaly(FLAT)),
        ([(2, 0, 1.1e-4 * C20, 0)], Evidence()),
        ([(2, 0, 0, 0), (2, 1, 0, 0.9e-4 * C20), (21, 0, 1e-6, 0)], anomaly(FLAT)),
        ([(2, 0, 0, 0), (2, 1, 0, 1.1e-4 * C20)], Evidence()),
        ([(2, 0, 0, 0)], Evidence()),
        ([(2, 1, 1e-12, 0)], Evidence()),
    ],
)
def test_central_term_or_flattening_makes_a_whole_field(given, expected):
    assert evidence.of_full_field(rows(*given), EARTH, RADIUS) == expected


@pytest.mark.parametrize(
    ("mean", "unit", "words"), [(1000e3, "m", "m"), (1000.0, "km", "km"), (1.0, "1", "units of itself")]
)
def test_mean_radius_suggests_its_unit_and_doubts_the_others(mean, unit, words):
    found = evidence.of_unit(rows((0, 0, mean, 0)), 1000e3)
    because = f"C00 is {mean:g}, which is the body's radius in {words}"
    assert (found.suggested, found.because) == (unit, because)
    assert found.unusual == dict.fromkeys({"m", "km", "1"} - {unit}, because)


@pytest.mark.parametrize(
    ("given", "radii"),
    [
        ([(1, 1, 600, 800)], {"1": "1e+03"}),
        ([(1, 1, 900, 1200)], {"km": "1.5", "1": "1.5e+03"}),
        ([(0, 0, -4e6, 0)], {"m": "2", "km": "2e+03", "1": "2e+06"}),
        ([(1, 0, 1.0, 0), (21, 0, 1e9, 0)], {}),
    ],
)
def test_relief_beyond_the_radius_rules_a_unit_out(given, radii):
    reason = "the surface would then lie {} radii or more from the reference sphere"
    assert evidence.of_unit(rows(*given), 1000e3) == Evidence({unit: reason.format(n) for unit, n in radii.items()})


@pytest.mark.parametrize(
    ("given", "has_gm", "suggested"),
    [
        ([(0, 0, 1000, 0)], True, "topography"),
        ([(0, 0, 1, 0)], True, None),
        ([(0, 0, 1, 0)], False, "topography"),
        ([(0, 0, 1, 0), (3, 1, 0.5, 0.5)], False, None),
        ([(0, 0, 900, 0)], False, None),
        ([(0, 0, 1100, 0)], False, None),
    ],
)
def test_mean_radius_suggests_a_shape(given, has_gm, suggested):
    found = evidence.of_kind(rows(*given), has_gm, 1000e3)
    assert (found.suggested, found.because) == (suggested, "C00 is the body's radius" if suggested else "")


def test_only_a_low_coefficient_above_one_rules_gravity_out():
    assert evidence.against_gravity(rows((0, 0, 5, 0), (2, 0, 1, 0), (3, 0, 5, 0))) is None
    reason = "S in row (1, 1) is -1.5, which is too large for any gravity field"
    assert evidence.against_gravity(rows((1, 1, 0, -1.5))) == reason
