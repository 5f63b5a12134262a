import numpy as np
import pytest

from tests.support import lola
from tests.support.products import changed, model_of, only, read, replaced, rows_of, rules_of

EXPECTED = {(0, 0): (1737400, 0), (1, 0): (300, 0), (2, 1): (200, 0), (2, 2): (0, -100)}


@pytest.mark.parametrize(
    ("grid", "cap", "tolerance"),
    [
        ({}, 100, 0.01),
        ({"sample_type": "LSB_INTEGER", "dtype": "<i2", "west": -180}, 100, 0.01),
        ({"sample_type": "PC_REAL", "dtype": "<f8", "scale": 1}, 100, 1e-8),
        ({"sample_type": "IEEE_REAL", "dtype": ">f8", "scale": 2}, 5, 1e-8),
    ],
)
def test_a_grid_expands_to_the_coefficients_that_made_it(grid, cap, tolerance):
    model = model_of(lola.gdr(**grid), limits={"max_grid_degree": cap})
    assert (model.info.degree, model.info.kind, model.info.coefficient_unit, model.info.derived) == (
        min(17, cap),
        "topography",
        "m",
        True,
    )
    found = np.array(rows_of(model))
    np.testing.assert_allclose(
        found[:, 2:4], [EXPECTED.get((n, m), (0, 0)) for n, m in found[:, :2]], rtol=0, atol=tolerance
    )


def test_ldem_4_agrees_with_the_lola_teams_expansion(real):
    ours = model_of(real("pds/ldem_4-v3")).coefficients.between(1, 50)
    theirs = model_of(
        real("pds/lola-topo-cut50"), kind="topography", radius_m=1738e3, coefficient_unit="km"
    ).coefficients.between(1, 50)
    assert np.abs([ours.c - 1000 * theirs.c, ours.s - 1000 * theirs.s]).max() < 5


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"MINIMUM_LATITUDE": 0, "LINES": 9, "FILE_RECORDS": 9}, "a tile"),
        ({"MAP_PROJECTION_TYPE": '"POLAR STEREOGRAPHIC"'}, "polar stereographic"),
        ({"LINES": 19, "FILE_RECORDS": 19, "EASTERNMOST_LONGITUDE": 350}, "node-registered"),
        ({"LINES": 19, "FILE_RECORDS": 19}, "node-registered"),
        ({"RECORD_TYPE": "JPEG2000"}, "JPEG 2000"),
    ],
)
def test_other_grids_are_validated_and_refused_by_name(change, name):
    assert name in read(lola.gdr(**change)).report.fatal[0].message
    assert read(lola.gdr(**change), validating=True).report.valid


def test_a_grid_with_a_gap_or_a_missing_line_is_refused():
    grid = lola.gdr(sample_type="PC_REAL", dtype="<f4")
    assert rules_of(read(changed(grid, lambda data: b"\xff" * 4 + data[4:])), "fatal") == ["data.number"]
    assert rules_of(read(changed(grid, lambda data: data[:-144])), "fatal") == ["data.truncated"]


def test_a_wrong_byte_order_is_seen_in_the_terrain(real):
    assert rules_of(read(replaced(real("pds/ldem_4-v3"), "LSB_INTEGER", "MSB_INTEGER", ".LBL")), "fatal") == [
        "label.byte-order"
    ]


def shots(found):
    return next(found.records.batches()).to_pydict()


def test_shots_come_in_degrees_and_metres_with_gaps_as_nulls():
    found = read(lola.rdr(), validating=True)
    assert not rules_of(found, "warning", "error")
    assert shots(found) == {
        "MET_SECONDS": [9132, None],
        "TRANSMIT_TIME_1": [10, None],
        "TRANSMIT_TIME_2": [20, 7],
        "LONGITUDE_1": [236.543211, None],
        "LATITUDE_1": [-45.6789012, None],
        "RADIUS_1": [1737123.456, None],
        "OFFNADIR_ANGLE": [pytest.approx(57.29577951308232), 0.0],
    }


def test_the_two_slips_of_the_specification_are_found():
    slipped = replaced(
        replaced(lola.rdr(), "START_BYTE = 13", "START_BYTE = 1 ", ".FMT"), 'DE421.BPC"}', "DE421.BPC} ", ".LBL"
    )
    found = read(slipped, validating=True)
    assert set(rules_of(found, "warning", "error")) == {"label.syntax", "label.column-overlap", "label.column"}
    assert shots(found)["LONGITUDE_1"][0] == 236.543211


def test_an_overlap_with_no_single_cure_is_fatal():
    assert read(replaced(lola.rdr(), "BYTES = 8", "BYTES = 12", ".FMT"), validating=True).records is None


def test_a_shot_table_that_is_cut_is_refused():
    assert rules_of(read(changed(lola.rdr(), lambda data: data[:-3]), validating=True), "fatal") == ["data.truncated"]


def test_a_structure_file_is_validated_alone():
    assert read(only(lola.rdr(), ".FMT"), validating=True).report.valid


def test_an_upload_of_shots_points_to_convert():
    (finding,) = read(lola.rdr()).report.fatal
    assert "not a harmonic model" in finding.message and "sharchive convert" in finding.remedy
