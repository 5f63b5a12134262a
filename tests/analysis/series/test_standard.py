"""The standard choice of steps for GRACE."""

import numpy as np
import pytest

from sharchive.analysis.series.standard import Offer, Standard, choose_steps
from sharchive.analysis.series.steps.baseline import Baseline
from sharchive.analysis.series.steps.gia import Gia
from sharchive.analysis.series.steps.low_degrees import C20
from tests.analysis.series.plain import (
    gia,
    month,
    months,
    record_of,
    says,
    tn13,
    tn14,
)

FILTERS = {"destripe": True, "smoothing_km": 300}


def chosen(members, objection=None, **offered):
    record, found = record_of(members, *(one for models in offered.values() for one in models)), Standard()

    def offer_for(step):
        return Offer([record.source.find(one.info.id, 1, step.name) for one in offered.get(step.name, ())], objection)

    choose_steps(record, offer_for, found)
    return found


def test_the_input_that_suits_and_covers_most_is_taken():
    members = [month(0), month(1, series="csr_0601"), month(2, series="csr_0602")]
    degree1 = [tn13(id="jpl", keywords={"centre": "JPL"}), tn13()]
    found = chosen(members, c20=[tn14(range(2), "old"), tn14()], c30=[tn13(id="early")], degree1=degree1, gia=[gia()])
    inputs = {"c20": "tn14", "c30": "early", "degree1": "tn13", "gia": "gia"}
    assert found.parameters == {"join": "csr_0601,csr_0602"} | inputs | FILTERS
    assert (found.offered["degree1"], found.missing, found.remarks) == (["jpl", "tn13"], {}, [])


def test_members_beyond_the_ends_of_a_note_are_left_out():
    found = chosen(months(7), c20=[tn14(range(1, 7))], degree1=[tn13(range(6))])
    span = {"from": "2015-02-01T00:00:00", "to": "2015-06-01"}
    assert found.parameters == {"c20": "tn14", "degree1": "tn13"} | span | FILTERS
    assert says(found.remarks, "2 of the members") and says(found.missing["gia"], "no model of GIA")


@pytest.mark.parametrize(("note", "lacking"), [(tn14([0, 1, 3]), 1), (tn14([0, 1]), 2), (tn13(id="tn14"), 4)])
def test_a_note_with_a_hole_or_half_the_months_is_not_taken(note, lacking):
    found = chosen(months(4), c20=[note])
    assert found.parameters == FILTERS and says(found.missing["c20"], "tn14", f"{lacking} of the members")


def test_an_objection_keeps_every_input_out():
    found = chosen(months(2), "Untrusted.", c20=[tn14()])
    assert (found.parameters, found.missing["c20"]) == (FILTERS, "Untrusted.")


def test_no_step_is_taken_twice():
    found = chosen([month(0, id="a_ddk5", series="a_corrected")], c20=[tn14()])
    assert found.parameters == {} and says(found.remarks, "corrected already")


@pytest.mark.parametrize(("degree", "cut"), [(60, {}), (61, {"max_degree": 60})])
def test_the_standard_degree_is_60(degree, cut):
    assert chosen([month(0).with_info(degree=degree)]).parameters == FILTERS | cut


def test_the_standard_baseline_needs_60_of_its_months():
    epochs = np.arange("2005-01", "2011-01", dtype="datetime64[M]").astype("datetime64[s]")
    assert Baseline.standard(None, epochs) == {"baseline": "2004-01-01/2010-01-01"}
    assert Baseline.standard(None, epochs[1:]) == {}


@pytest.mark.parametrize("facts", [{"rates_only": False}, {"kind": "magnetic"}, {"target": "MARS"}])
def test_only_rates_of_the_earths_gravity_are_offered_as_gia(facts):
    assert Gia.is_offered(gia().info) and not Gia.is_offered(gia(**facts).info)


def test_the_order_of_the_offers_decides_only_between_equals():
    assert chosen(months(4), c20=[tn14(), tn14(id="same"), tn14(range(3), "old")]).parameters["c20"] == "tn14"
    assert C20.is_offered(tn14().info)
