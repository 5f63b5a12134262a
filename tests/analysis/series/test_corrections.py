"""What each step does to the members, and what it reports."""

from datetime import datetime

import numpy as np
import pytest

from sharchive.analysis.series import stacks
from sharchive.analysis.series.plan import InputVersion, plan_of
from sharchive.analysis.series.stacks import Stacks
from sharchive.analysis.series.steps.baseline import span_of
from sharchive.harmonics.messages import is_warning
from tests.analysis.series.plain import (
    GM,
    RADIUS_M,
    SIGMA,
    choices,
    column,
    gia,
    month,
    months,
    planned,
    processed,
    record_of,
    says,
    tn13,
    tn14,
    years,
)
from tests.support.kinds import refusal

# The permanent tide's share of C20 (IERS Conventions 2010, section 6.2.2).
ZERO_TIDE_LESS_TIDE_FREE = -4.2e-9


def detail(plan, name):
    return next(step.detail for step in plan.steps if step.name == name)


def test_notes_replace_their_pairs_and_sigmas_and_nothing_else():
    record = record_of(months(3), tn14(keywords={"issued": "2020-01-01"}), tn13())
    asked = {"c20": "tn14", "c20_version": 2, "c30": "tn14", "c30_from": "2015-02-15", "degree1": "tn13"}
    found = processed(record, **asked)
    expected = {
        ("c", 2, 0): [200, 201, 202],
        ("c", 3, 0): [0, 301, 302],
        ("c", 1, 0): [100, 101, 102],
        ("s", 1, 1): [-110, -111, -112],
        ("c", 2, 2): [0, 1, 2],
        ("sigma_c", 3, 0): [SIGMA, 3.01, 3.02],
        ("sigma_s", 1, 1): [2.2, 2.22, 2.24],
        ("sigma_s", 2, 2): [2 * SIGMA] * 3,
    }
    for place, values in expected.items():
        np.testing.assert_allclose(column(found, *place), values, rtol=1e-12)
    plan = planned(record, False, **asked)
    assert [step.name for step in plan.steps] == ["members", "max_degree", "c20", "c30", "degree1"]
    assert [step.inputs for step in plan.steps[1:4]] == [[], [InputVersion("tn14", 2)], [InputVersion("tn14", 1)]]
    assert says(detail(plan, "max_degree"), "degree 4") and plan.warnings == []
    assert says(detail(plan, "c20"), "C20", "tn14, issued 2020-01-01, in 3 members.")
    assert says(detail(plan, "c30"), "C30", "2 members, those from 2015-02-15.")
    assert says(detail(plan, "degree1"), "tn13 in 3 members", "0.021")
    assert [step.name for step in plan.not_taken] == ["gia", "destripe", "smoothing"]
    assert says(plan.not_taken[1].detail, "stripes") and says(plan.cautions(), "gia, destripe, smoothing.")


def test_a_note_is_moved_to_the_radius_and_gm_of_the_series_except_in_degree_1():
    other = {"radius_m": 2 * RADIUS_M, "gm_m3_s2": 3 * GM}
    record = record_of(months(1), tn14(**other), tn13(**other), tn14(id="no_gm", gm_m3_s2=None))
    found = processed(record, c20="tn14", c30="tn14", c30_from="2015", degree1="tn13")
    assert [column(found, "c", n, 0)[0] for n in (1, 2, 3)] == pytest.approx([100, 200 * 12, 300 * 24])
    assert column(found, "sigma_c", 2, 0) == pytest.approx([2 * 12])
    assert says(detail(planned(record, c20="tn14"), "c20"), "converted")
    assert column(processed(record, c20="no_gm"), "c", 2, 0) == [200]


def test_c20_is_moved_to_the_tide_system_of_the_series():
    record = record_of(months(1), tn14(tide_system="tide_free"), tn14(id="vague", tide_system="unknown"))
    found = processed(record, c20="tn14", c30="tn14", c30_from="2015")
    assert column(found, "c", 2, 0)[0] - 200 == pytest.approx(ZERO_TIDE_LESS_TIDE_FREE, rel=0.01)
    assert (column(found, "s", 2, 0), column(found, "c", 3, 0)) == ([0], [300])
    assert says(detail(planned(record, c20="tn14"), "c20"), "converted")
    assert column(processed(record, c20="vague"), "c", 2, 0) == [200]
    assert says(planned(record, c20="vague").warnings, "vague", "unknown")


def test_a_replaced_c20_ends_the_doubt_about_tide_systems():
    record = record_of([month(0), month(1, tide_system="unknown")], tn14())
    for asked, tide_system in (({}, "unknown"), ({"c20": "tn14"}, "zero_tide")):
        found = Stacks(planned(record, **asked))
        assert found.member(1, record.source.held[1]).info.tide_system == tide_system
        assert says(found.notes, "may jump") == (not asked)


def test_a_pair_above_the_last_degree_is_not_replaced():
    found = processed(record_of(months(1), tn14()), c20="tn14", c30="tn14", c30_from="2015", max_degree=2)
    assert found[0].load().c.tolist() == [1, 0, 0, 200, 0, 0]


@pytest.mark.parametrize(
    ("facts", "asked", "words"),
    [
        ({}, {"c20": "tn13"}, ("tn13", "C20", "TN-14 as c20")),
        ({}, {"degree1": "m0"}, ("m0", "TN-13 as degree1")),
        ({}, {"c20": "tn14"}, ("tn14", "of m2, m3.", "from 2015-01-01 to 2015-03-01", "to, or upload")),
        ({}, {"c30": "tn14", "c30_from": "2015-04"}, ("of m3.", "later c30_from")),
        ({}, {"c30_from": "2015"}, ("Give c30",)),
        ({}, {"gia_version": 2}, ("gia_version", "without gia")),
        ({}, {"gia": "m0"}, ("m0", "rates")),
        (
            {},
            {"baseline": "2010/2011-01-01T06:00"},
            ("2010-01-01 to 2011-01-01T06:00:00", "from 2015-01-16 to 2015-04-16."),
        ),
        ({"full_field": False}, {"c30": "tn14"}, ("m0", "no full field")),
        ({"target": "MARS"}, {"c20": "tn14"}, ("Earth's", "csr_0600")),
        ({"kind": "other"}, {"gia": "gia"}, ("Earth's", "csr_0600")),
        ({"rates_only": True}, {"degree1": "tn13"}, ("Earth's", "csr_0600")),
    ],
)
def test_a_step_that_cannot_be_taken_is_refused(facts, asked, words):
    assert says(refusal(planned, record_of(months(4, **facts), tn14(range(2)), tn13(), gia()), **asked), *words)


@pytest.mark.parametrize(
    ("series", "keywords", "synthetic", "words"),
    [
        ("csr_0603", {"centre": "CSR", "release": "RL06.1"}, False, None),
        ("csr", {"centre": "CSR", "release": "RL06"}, False, None),
        ("csr_0005", {"centre": "CSR"}, False, None),
        ("csr_0005", {"centre": "CSR", "release": "RL06"}, False, ("tn13", "release 6", "TN-13")),
        ("jpl_0600", {"centre": "CSR"}, False, ("tn13", "of CSR", "of JPL.", "TN-13")),
        ("itsg", {"centre": "CSR"}, False, ("of another centre.",)),
        ("csr_0600", {}, False, ("tn13", "does not say")),
        ("csr_0600", {}, True, None),
    ],
)
def test_degree_1_of_another_centre_or_release_is_warned_of(series, keywords, synthetic, words):
    record = record_of(months(1, series=series, synthetic=synthetic), tn13(keywords=keywords, synthetic=True))
    found = planned(record, degree1="tn13").warnings
    assert says(found, *words) if words else found == []


def test_gia_is_removed_from_the_middle_of_the_baseline_on_the_constants_of_the_series():
    rates = gia(3, radius_m=2 * RADIUS_M, gm_m3_s2=3 * GM, normalization="schmidt")
    record, asked = record_of(months(4), rates), {"gia": "gia", "baseline": "2015-01/2015-03"}
    found, origin = processed(record, **asked), years(2).mean()
    assert column(found, "s", 2, 2) == pytest.approx(2 * np.arange(4) - 5 * 12 / 5**0.5 * (years(4) - origin))
    assert column(found, "sigma_c", 2, 2) == [SIGMA] * 4
    assert says(detail(planned(record, **asked), "gia"), "gia, which ends at degree 3,", f"{origin:.4f}")
    assert says(detail(planned(record, max_degree=3, **asked), "gia"), "gia are removed")
    assert processed(record, max_degree=1, **asked)[1].load().c.tolist() == [1, 0, 0]


def test_the_baseline_holds_its_start_and_not_its_end():
    record, span = record_of(months(5)), "2015-02-15 / 2015-04-16"
    assert column(processed(record, True, baseline=span), "c", 2, 2) == [-1.5, -0.5, 0.5, 1.5, 2.5]
    assert says(detail(planned(record, baseline=span), "baseline"), "2 members", "2015-02-15 to before 2015-04-16")
    assert says(detail(planned(record), "baseline"), "5 members is")
    assert planned(record, baseline=span).warnings == []
    assert says(planned(record_of(months(5), start=datetime(2015, 3, 1)), baseline=span).warnings, "cuts", "baseline")


@pytest.mark.parametrize(("text", "words"), [("2010", "a start and an end"), ("2010/2010", "after the start")])
def test_a_baseline_needs_a_start_and_a_later_end(text, words):
    with pytest.raises(ValueError, match=words):
        span_of(text)


def test_smoothing_weights_values_and_sigmas_as_jekeli_does():
    record, b = record_of(months(3)), np.log(2) / (1 - np.cos(3e6 / RADIUS_M))
    weight = 1 - 3 / b * (1 / np.tanh(b) - 1 / b)
    found = processed(record, True, smoothing_km=3000)
    assert column(found, "c", 2, 2) == pytest.approx([-weight, 0, weight])
    np.testing.assert_allclose(column(found, "sigma_c", 2, 2), SIGMA * weight)
    assert says(detail(planned(record, smoothing_km=3000), "smoothing"), "3000 km")


def test_destriping_zeroes_a_short_column_and_drops_the_sigmas():
    record = record_of([month(k, {(5, 4): (k, 0), (5, 5): (k, 0)}, degree=5) for k in range(3)])
    first = record.source.held[0] = record.source.held[0].with_info(has_negative_sigmas=True)
    first.coefficients.sigma_c[-1] = -1
    found = processed(record, True, destripe=True)
    assert (column(found, "c", 5, 4), column(found, "c", 5, 5)) == ([-1, 0, 1], [0, 0, 0])
    assert (found[0].load().sigma_c, found[0].info.has_sigmas, found[0].info.has_negative_sigmas) == (
        None,
        False,
        False,
    )
    assert processed(record)[0].info.has_negative_sigmas
    plan = planned(record, destripe=True)
    assert says(detail(plan, "destripe"), "order 5")
    assert says(Stacks(plan).corrections(record.first), "sigmas are left out", "since destriping mixes them")


def test_destriping_ends_at_degree_300():
    record = record_of([month(0).with_info(degree=301)])
    assert says(refusal(planned, record, destripe=True), "max_degree=300")
    assert planned(record, destripe=True, max_degree=300).degree == 300


@pytest.mark.parametrize("removes_mean", [False, True])
def test_a_processed_member_describes_itself(removes_mean):
    record = record_of([month(0, parameters={"k2": 0.3}), month(1, radius_m=2 * RADIUS_M, has_sigmas=False)])
    first, second = processed(record, removes_mean, max_degree=3)
    info = first.info
    assert (info.degree, info.order, info.rows, info.parameters) == (3, 3, 10, {})
    assert (info.full_field, info.has_sigmas, second.info.has_sigmas) == (not removes_mean, True, False)
    assert column([first, second], "c", 2, 2) == [0 - 2 * removes_mean, 4 - 2 * removes_mean]
    assert first.load().degree.dtype == np.int32
    said = [Stacks(planned(record, removes_mean)).corrections(member.info) for member in record.models()]
    assert says(said[0][0], "Cut to degree 4") and says(said[0], "anomalies") == removes_mean
    for words, expected in (("Converted", [False, True]), ("sigmas", [True, False]), ("covariance", [True, False])):
        assert [says(one, words) for one in said] == expected
    assert says(said[1], "GM of m0") and says(said[0], "own", "GIA")
    for facts in ({"has_covariance": True}, {"time_variable": True}):
        assert says(Stacks(planned(record)).corrections(month(0, **facts).info), "covariance")


@pytest.mark.parametrize("members_a_part", [0, 2, 5])
@pytest.mark.parametrize("is_kept", [False, True])
def test_parts_and_the_cache_change_no_number(monkeypatch, members_a_part, is_kept):
    member_bytes = 15 * 2 * 8
    monkeypatch.setattr(stacks, "_PART_BYTES", members_a_part * member_bytes)
    record = record_of(months(5), tn14(range(5)), gia())
    record.source.cache.max_bytes = 4 * 5 * member_bytes - (not is_kept)
    plan = planned(record, baseline="2015-02/2015-05", c20="tn14", gia="gia")
    parts = [stack for _, stack in Stacks(plan).anomalies()]
    assert len(parts) == {0: 5, 2: 3, 5: 1}[members_a_part]
    whole = np.concatenate(parts)
    assert whole[:, 0, 3] == pytest.approx(np.arange(5) - 2)
    assert whole[:, 0, 5] == pytest.approx(np.arange(5) - 2 - 3 * (years(5) - years(5)[1:4].mean()))
    np.testing.assert_array_equal([Stacks(plan).anomaly(place) for place in range(5)], whole)
    record.source.read.clear()
    Stacks(plan).anomaly(4)
    assert set(record.source.read) == (set() if is_kept else {0, 4} | set(range(5) if members_a_part == 5 else ()))
    assert Stacks(planned(record)).anomaly(4)[0, 5] == pytest.approx(2)
    assert record.source.work[0] == (4, 15 * 5 * 201)


def test_members_that_lack_rows_are_warned_of_also_from_the_cache():
    record = record_of([month(0), month(1, first_degree=2), *(month(k, first_degree=3) for k in range(2, 6))])
    for _ in range(2):
        found = Stacks(planned(record))
        found.anomaly(0)
        assert [note.split()[1] for note in found.notes if is_warning(note)] == ["m2", "m3", "m4"]
    found = Stacks(planned(record_of([month(0, first_degree=3), month(1)])))
    found.anomaly(0)
    assert says(found.notes, "m0 lacks")


@pytest.mark.parametrize("angle", ["reference_longitude_deg", "reference_latitude_deg"])
def test_a_rotated_member_is_refused(angle):
    assert says(refusal(processed, record_of([month(0), month(1, **{angle: 10})])), "m1", "reference")


def test_the_stack_is_filtered_as_each_member_is():
    record = record_of(months(3))
    stack = Stacks(plan_of(record, choices(record, smoothing_km=3000)))
    assert stack.anomaly(2)[0, 5] == column(processed(record, True, smoothing_km=3000), "c", 2, 2)[2] < 0.9


def test_a_series_just_over_a_quarter_of_the_cache_is_not_kept():
    record = record_of(months(5))
    for spare, is_kept in ((0, True), (-1, False)):
        record.source.cache.max_bytes = 4 * 5 * 15 * 2 * 8 + spare
        assert Stacks(planned(record)).is_kept == is_kept
