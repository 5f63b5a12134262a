"""Which members a record holds, and what is said about them."""

from dataclasses import replace
from datetime import datetime

import pytest

from sharchive.analysis.series import cautions, provenance
from sharchive.analysis.series.plan import InputVersion, StepReport, members_step
from sharchive.analysis.series.record import Member, Scope, centre_of
from sharchive.harmonics.messages import is_warning
from tests.analysis.series.plain import month, months, planned, record_of, says, tn14, years
from tests.support.kinds import refusal

FEBRUARY, MARCH = datetime(2015, 2, 1), datetime(2015, 3, 1)


def ids(record):
    return [member.id for member in record.members]


@pytest.mark.parametrize(
    ("scope", "kept", "left_out"),
    [
        ({"start": FEBRUARY}, "m1 m2 m3", []),
        ({"start": datetime(2015, 1, 31)}, "m0 m1 m2 m3", []),
        ({"stop": MARCH}, "m0 m1 m2", []),
        ({"stop": datetime(2015, 2, 28)}, "m0 m1", []),
        ({"start": MARCH, "stop": MARCH}, "m2", []),
        ({"exclude": ("m0", "m2")}, "m1 m3", ["m0", "m2"]),
        ({"trusted_only": True}, "m0 m1 m2", ["m3"]),
    ],
)
def test_the_scope_selects_members(scope, kept, left_out):
    record = record_of(months(4), untrusted=["m3"], **scope)
    assert (ids(record), record.left_out, record.first.id) == (kept.split(), left_out, kept[:2])
    assert record.digest == "digest"


def test_a_member_of_one_instant_is_inside_a_scope_that_begins_then():
    assert ids(record_of([month(1, stop_time=FEBRUARY.isoformat())], start=FEBRUARY)) == ["m1"]


def test_a_scope_that_leaves_nothing_is_refused():
    two = [month(0), month(1, series="later")]
    assert says(refusal(record_of, two, exclude=("m0", "m1")), "csr_0600 or later", "remains")
    assert says(refusal(record_of, two, start=MARCH), "csr_0600 or later", "between", "series/csr_0600")
    assert says(refusal(Scope, ("a",), MARCH, FEBRUARY), "from is 2015-03-01T00:00:00", "to, 2015-02-01T00:00:00")


def test_a_scope_cuts_a_span_that_reaches_beyond_it():
    whole = Scope(("a",), FEBRUARY, datetime(2015, 2, 28, 23, 59, 59))
    assert not whole.cuts(FEBRUARY, MARCH) and not Scope(("a",)).cuts(FEBRUARY, MARCH)
    assert whole.cuts(datetime(2015, 1, 31), MARCH) and whole.cuts(FEBRUARY, datetime(2015, 3, 1, 0, 0, 1))


def test_joined_series_are_sorted_and_the_earliest_member_sets_the_constants():
    record = record_of([month(1), month(3), month(0, series="b"), month(2, series="b")])
    assert (ids(record), record.first.id) == (["m0", "m1", "m2", "m3"], "m0")
    assert record.years == pytest.approx(years(4), abs=1e-9)
    assert [model.info.id for model in record.models(slice(1, 3))] == ["m1", "m2"]


@pytest.mark.parametrize("facts", [{"target": "MARS"}, {"full_field": False}])
def test_unlike_series_are_not_joined(facts):
    assert says(refusal(record_of, [month(0), month(1, series="b", **facts)]), "b is", "csr_0600", "join")


@pytest.mark.parametrize(
    ("start", "stop", "is_twice"),
    [
        ("01-16T12", "04-01T00", True),
        ("01-17T00", "04-01T00", False),
        ("01-20T00", "01-30T00", True),
        ("01-31T00", "02-02T00", False),
    ],
)
def test_joined_spans_may_overlap_but_not_hold_each_others_middle(start, stop, is_twice):
    span = {"start_time": f"2015-{start}:00:00", "stop_time": f"2015-{stop}:00:00"}
    members = [month(0), month(1, series="b", **span)]
    if is_twice:
        assert says(refusal(record_of, members), "m0 and m1", "twice")
    else:
        assert ids(record_of(members)) == ["m0", "m1"]
    assert ids(record_of([month(0), month(1, **span)])) == ["m0", "m1"]


def test_a_member_is_found_in_any_case():
    record = record_of(months(3))
    assert record.place_of("M2") == 2
    assert says(refusal(record.place_of, "x" * 200), repr("x" * 130), "3 members", "series/csr_0600")


def test_a_member_summarizes_its_model():
    info = month(0, institution="JPL").info
    span = "2015-01-01T00:00:00", "2015-02-01T00:00:00"
    assert Member.of(7, info, "a") == Member(7, "m0", 1, "a", *span, 4, True, "JPL", "", True)
    untimed = replace(info, start_time=None, stop_time=None)
    assert Member.of(7, untimed, "gfz", 2, "me", False) == Member(
        7, "m0", 2, "gfz", "", "", 4, True, "GFZ", "me", False
    )
    assert [centre_of(None, name) for name in ("UTCSR", "EIGEN-6", "ITSG")] == ["CSR", "GFZ", None]


def test_the_report_of_members_names_their_span_and_later_versions():
    report = members_step(record_of(months(4), versions={"m1": 2}, exclude=("m0", "m2")))
    assert (report.name, report.inputs) == ("members", [InputVersion("m1", 2)])
    assert says(
        str(report),
        "2 members of csr_0600",
        "2015-02-01 to 2015-05-01",
        "without m0, m2,",
        "but for these.",
        "(m1 version 2.)",
    )
    joined = members_step(record_of([month(0), month(1, series="b")]))
    assert joined.name == "join" and says(str(joined), "csr_0600 and b", "2015-03-01, each at version 1.")


@pytest.mark.parametrize(
    ("count", "left_out", "inputs"),
    [(5, "m3, m4,", "m3 version 2, m4 version 2.)"), (6, "6 others", "m4 version 2 and 1 more.)")],
)
def test_a_report_names_five_and_counts_the_rest(count, left_out, inputs):
    names = tuple(f"m{number}" for number in range(count))
    assert says(members_step(record_of(months(7), exclude=names)).detail, left_out)
    assert str(StepReport("", "", [InputVersion(name, 2) for name in names])).endswith(inputs)
    assert cautions.first_few(list(names[: count - 2])) == "m0, m1, m2" + " and 1 more" * (count - 5)


def test_repeated_spans_and_idle_exclusions_are_warned_of():
    record = record_of([month(0), month(0, id="again"), month(1), month(2)], exclude=("m2", "typo"))
    twice, idle, beyond = notes = cautions.as_notes(record, 5)
    assert all(map(is_warning, notes))
    assert says(twice, "twice: again (as m0).") and says(idle, "for typo:") and says(beyond, "is 5", "degree 4")
    assert cautions.as_notes(record_of(months(2)), 4) == cautions.as_notes(record_of(months(2)), None) == []


def test_members_of_a_lower_degree_cut_the_sum_and_are_named():
    record = record_of([month(0), month(1, degree=3)])
    assert planned(record).degree == 3 and says(planned(record).warnings, "degree 3", "of m1,", "reach 4")
    assert planned(record, max_degree=3).warnings == []
    assert says(refusal(planned, record, max_degree=4), "max_degree is 4", "degree 3", "leave out m1 with")
    assert refusal(planned, record_of(months(1)), max_degree=5).endswith("less.")


def test_mixed_centres_and_distrusted_inputs_are_warned_of():
    assert says(planned(record_of([month(0), month(1, series="jpl")])).warnings, "different centres")
    owned = replace(record_of(months(2), tn14()), owner="lab", distrust=["A stranger's member."])
    assert planned(owned, c20="tn14").warnings == ["A stranger's member.", "lab distrusts the input of c20."]


@pytest.mark.parametrize(
    ("facts", "corrections", "filters", "words"),
    [
        ({"id": "a_ddk5"}, [], ["smoothing"], ("a_ddk5", "filtered")),
        ({"id": "a_ddk5"}, ["c20"], [], None),
        ({"series": "a_corrected"}, ["c20", "gia"], ["destripe"], ("m0", "that c20, gia does")),
        ({"series": "a_corrected"}, [], ["destripe"], None),
        ({"series": "a_corrected", "full_field": False}, ["gia"], ["destripe"], ("that gia, destripe does",)),
        ({"series": "gad-2_csr"}, ["c20", "gia"], [], ("m0", "ocean", "out c20, gia.")),
        ({"series": "gad-2_csr"}, [], ["destripe"], None),
        ({"series": "omegad-2_csr"}, ["c20"], ["destripe"], None),
    ],
)
def test_names_tell_of_steps_that_would_be_wrong(facts, corrections, filters, words):
    found = list(provenance.warnings(record_of([month(0, **facts)]), corrections, filters))
    assert says(found, *words) if words else found == []


def test_a_plan_checks_its_own_steps_against_the_names():
    record = record_of([month(0, id="a_ddk5", series="gad-2_csr")], tn14())
    found = planned(record, c20="tn14", destripe=True).warnings
    assert says(found, "filtered") and says(found, "Leave out c20.")


def test_a_plans_sentences_hold_its_steps_and_warnings():
    record = record_of(months(3), exclude=("typo",), stop=MARCH)
    sentences = planned(record, baseline="2015/2016").sentences()
    assert sentences[1] == "Cut to degree 4."
    assert says(filter(is_warning, sentences), "typo") and says(filter(is_warning, sentences), "baseline")
