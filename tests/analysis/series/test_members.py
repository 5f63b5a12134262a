import math

import numpy as np
import pytest

from sharchive.analysis.series import members
from tests.support import oracle
from tests.support.kinds import build, refusal, sample

CONVERTED = "Some members are converted to the radius, GM and tide system of sample."
MAY_JUMP = "The members' tide systems differ and cannot be converted, so C20 may jump."


def days(*numbers):
    return np.datetime64("2008-01-01T00:00:00") + np.array(numbers) * np.timedelta64(1, "D")


def test_a_gap_is_over_25_days_that_no_member_covers():
    found = members.timeline(days(0, 55, 60, 100, 146), days(30, 110, 70, 120, 176))
    assert found.member.tolist() == [0, 1, 2, 3, members.NO_MEMBER, 4]
    assert found.start.tolist() == days(0, 55, 60, 100, 120, 146).tolist()
    assert found.stop.tolist() == days(30, 110, 70, 120, 146, 176).tolist()
    assert found.middle()[[0, 4]].tolist() == days(15, 133).tolist()
    np.testing.assert_array_equal(found.spread(np.arange(5.0)), [0, 1, 2, 3, np.nan, 4])
    assert members.timeline(days(0), days(30)).member.tolist() == [0]


def test_a_member_keeps_its_field_on_the_terms_of_the_first():
    first = sample("static").info
    member = sample("static", seed=1, radius_m=6.4e6, gm_m3_s2=4e14, normalization="schmidt", tide_system="zero_tide")
    found, notes = members.to_common_conventions(member, first, 3)
    for fact in ("radius_m", "gm_m3_s2", "normalization", "tide_system"):
        assert getattr(found.info, fact) == getattr(first, fact)
    expected = oracle.evaluate(member, keeps=lambda n, m: n <= 3)[0] - oracle.permanent_tide(first)
    assert (oracle.evaluate(found)[0], notes) == (pytest.approx(expected, rel=1e-13), [CONVERTED])


@pytest.mark.parametrize(
    ("kind", "facts", "notes"),
    [
        ("static", {}, []),
        ("static", {"radius_m": 6.4e6}, [CONVERTED]),
        ("static", {"tide_system": "zero_tide"}, [CONVERTED]),
        ("static", {"tide_system": "unknown"}, [MAY_JUMP]),
        ("correction", {"tide_system": "zero_tide"}, [MAY_JUMP]),
        ("rates", {}, ["No epoch was given: reference values."]),
    ],
)
def test_what_is_done_to_a_member_is_said(kind, facts, notes):
    assert members.to_common_conventions(sample(kind, **facts), sample(kind).info, 60)[1] == notes


def test_rates_and_values_form_no_series():
    assert "different units" in refusal(members.to_common_conventions, sample("rates only"), sample("static").info, 2)


def test_a_coefficient_comes_with_its_sigma_or_nan():
    model = build([(2, 0, 1.0, 0.0, 2.0, 0.0), (2, 1, 3.0, 4.0, 5.0, 6.0), (3, 1, 7.0, 8.0, 9.0, 9.0)])
    assert [members.coefficient_of(model, term, 2, 1) for term in "cs"] == [(3, 5), (4, 6)]
    assert all(map(math.isnan, members.coefficient_of(model, "c", 2, 2)))
    np.testing.assert_array_equal(members.coefficient_of(build([(2, 0, 1.0, 0.0)]), "c", 2, 0), [1, np.nan])
