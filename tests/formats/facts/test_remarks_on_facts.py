"""What a producer is told about a fact, and about constants that only a named body explains."""

import pytest

from sharchive.formats.facts.claims import Claims
from sharchive.formats.facts.product_ids import dated_folder
from sharchive.validation.report import Location
from tests.support import grace, pds
from tests.support.hand_made import bare_table, shape_rows
from tests.support.products import model_of, read, replaced

HEIGHTS = {"kind": "topography", "radius_m": 500e3}
GIVE_UNIT = "State the right unit in the product, or give coefficient_unit."


def told(rule, files, **form):
    return [(one.message, one.remedy) for one in read(files, **form).report.findings if one.rule == rule]


def test_a_unit_that_nothing_tells_is_left_unknown():
    message = "Nothing tells the unit of the coefficients, so it is left unknown."
    assert told("header.assumed", bare_table(shape_rows(0.0, size=1.0)), **HEIGHTS) == [(message, GIVE_UNIT)]


@pytest.mark.parametrize("unit", ["m", "km", "1"])
def test_a_magnetic_model_has_no_length_for_a_unit(unit):
    form = {"kind": "magnetic", "radius_m": 500e3, "coefficient_unit": unit}
    ((message, _),) = told("fact.doubtful", bare_table(), **form)
    assert message.startswith(f"The form gives coefficient_unit as {unit}, but the kind is magnetic.")


def test_a_unit_for_gravity_loses_with_the_reason():
    (lost,) = model_of(grace.icgem(), coefficient_unit="m").info.overruled
    assert lost["reason"] == "Gravity coefficients have no unit, which is the stronger source."


def test_an_anomaly_is_told_how_to_become_a_whole_field():
    rows = [(0, 0, 0.0, 0.0, 0.0, 0.0), (2, 0, 1e-10, 0.0, 0.0, 0.0), *grace.earth_rows()[4:]]
    ((_, remedy),) = told("fact.inferred", grace.icgem(rows))
    assert remedy == "If it is a whole field, write C00 = 1."


@pytest.mark.parametrize(
    ("written", "radius_m", "gm_m3_s2"),
    [
        # An old mass, and a sphere that encloses the body, fit no entry of the table of bodies.
        ((400e3, 2.5e10), 400e3, 2.5e10),
        ((400e3, 25.0), 400e3, 2.5e10),
        ((400.0, 2.5e10), 400e3, 2.5e10),
        # Nothing near Vesta, so the units stay as specified.
        ((400.0, 25e3), 400e3, 2.5e13),
    ],
)
def test_a_named_body_tells_the_units_of_constants_that_are_far_from_its_own(written, radius_m, gm_m3_s2):
    info = model_of(pds.shadr(label={"TARGET_NAME": "VESTA"}, constants=(*written, 0.0))).info
    assert (info.radius_m, info.gm_m3_s2) == (radius_m, gm_m3_s2)


def test_a_lost_constant_is_quoted_in_its_stated_unit():
    (lost,) = model_of(replaced(grace.icgem(), "E+07", "E+04")).info.overruled
    assert lost["said"] == "the header gives the radius as 6378.1363 m"


def test_a_blank_or_unknown_value_is_no_claim():
    claims = Claims(place := Location("x"))
    for value in (None, "", "unknown", "MARS"):
        claims.state("target", value, "label", place, "said")
    claims.describe("Words.", place)
    assert ([claim.value for claim in claims.stated], claims.details.description) == (["MARS"], "Words.")


@pytest.mark.parametrize(
    ("path", "folder"),
    [
        ("run/2015-01/x.gfc", "2015-01"),
        ("2015/01/x.gfc", "2015-01"),
        ("2015/csr_201501/x.gfc", "csr_201501"),
        ("run/2015/x.gfc", None),
        ("run/01/x.gfc", None),
        ("2015-01/run/x.gfc", None),
        ("x_2015-01.gfc", None),
    ],
)
def test_only_a_files_own_folder_dates_it(path, folder):
    assert dated_folder(path) == folder
