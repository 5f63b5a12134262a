import math

import numpy as np
import pytest

from sharchive.formats.reading.packed_covariance import PackedCovariance
from sharchive.formats.source import FileSource
from sharchive.harmonics.covariance import Parameters
from tests.support import pds
from tests.support.products import export, model_of, only, read, replaced, rows_of, rules_of


def block(model, *names):
    return model.covariance.symmetric_block(model.covariance.parameters.find(names)).tolist()


def test_the_example_of_shadr_1_3():
    rows = [
        (2, 0, -8.7450461309664714e-04, 0.0, 8.6998585172904000e-11, 0.0),
        (2, 1, 3.4361530466444738e-10, -2.6812730136287860e-10, 5.2026417903363999e-11, 5.1856231628722999e-11),
        (2, 2, -8.4585864260034122e-05, 4.8905472151326622e-05, 2.4262638528121999e-11, 2.4711067535925999e-11),
        (3, 0, -1.1889488636438340e-05, 0.0, 7.1845677542599005e-11, 0.0),
    ]
    model = model_of(
        pds.shadr(rows, label={"DESCRIPTION": '"Coordinate system is IAU 2000. C20 is in the zero-tide system."'})
    )
    assert rows_of(model) == rows
    assert (model.info.radius_m, model.info.gm_m3_s2) == (3397000.0, 4.2828370245291269e13)
    assert model.info.gm_sigma_m3_s2 == pytest.approx(0.617e5)
    assert (model.info.frame, model.info.tide_system, model.info.provenance["frame"]) == (
        "IAU 2000",
        "zero_tide",
        "description",
    )


def test_the_example_of_shadr_1_0_with_its_covariance():
    rows = [
        (1, 1, 0.0, 0.0, 2.4567890123456789e-07, 7.1120046299578932e-06),
        (2, 1, 3.9495201726800000e-08, 2.3001274973200000e-09, 3.5460567833512129e-16, 3.9925112394634588e-15),
        (2, 2, 8.3536522788900000e-07, -1.0334544028500000e-07, 8.8893451139572660e-23, 2.4567890123456789e-24),
    ]
    covariance = [
        (1, 1, 1, 1, 1.0, 1.0, 1e-10, 1e-10),
        (1, 1, 2, 1, 2.94952017268e-08, 2.30012749732e-09, 2.30012749732e-09, 0.0),
        (2, 1, 2, 1, 7.94952017268e-08, 2.30012749732e-09, 7.30012749732e-09, 7.30012749732e-09),
        (2, 1, 2, 2, 8.94952017268e-08, 2.30012749732e-09, 2.30012749732e-09, 0.0),
        (2, 2, 2, 2, 9.94952017268e-08, 2.30012749732e-09, 9.30012749732e-09, 9.30012749732e-09),
    ]
    found = read(pds.attached_shadr(rows, (6051.0, 38000.0, 1.0), covariance))
    assert found.report.valid and "physics.constants" in rules_of(found)
    assert (rows_of(found.model), found.model.info.gm_m3_s2, found.model.info.missions) == (rows, 3.8e13, ["MAGELLAN"])
    assert block(found.model, "S002001", "C001001", "C002002") == [
        [2.30012749732e-09, 2.30012749732e-09, 0.0],
        [2.30012749732e-09, 1.0, 0.0],
        [0.0, 0.0, 9.94952017268e-08],
    ]


def test_a_covariance_row_may_lie_in_either_triangle():
    upper, lower = (2, 1, 3, 2, 1e-19, 2e-19, 3e-19, 4e-19), (3, 2, 2, 1, 1e-19, 2e-19, 4e-19, 3e-19)
    blocks = [
        block(model_of(pds.shadr(covariance=rows)), "C002001", "S003002") for rows in ([upper], [lower], [upper, lower])
    ]
    assert blocks[0] == blocks[1] == blocks[2] and blocks[0][0] == [pytest.approx(9e-18, rel=1e-12, abs=0), 3e-19]
    assert rules_of(read(pds.shadr(covariance=[upper, (*lower[:4], 5e-19, *lower[5:])])), "fatal") == ["data.duplicate"]


def test_the_lola_edition_needs_no_version_type():
    changes = {
        "PRODUCT_VERSION_TYPE": None,
        "INSTRUMENT_ID": '"LOLA"',
        "TARGET_NAME": "MOON",
        "PRODUCT_ID": '"LOLASHADR_2009A"',
        "PRODUCT_VERSION_ID": '"V1"',
        "DATA_SET_ID": '"LRO-L-LOLA-5-SHADR-V1.0"',
        "INSTRUMENT_HOST_NAME": '"LUNAR RECONNAISSANCE ORBITER"',
        "INSTRUMENT_NAME": '"LUNAR ORBITER LASER ALTIMETER"',
    }
    found = read(
        pds.shadr(
            label=changes | {"COORDINATE_SYSTEM_NAME": '"MEAN EARTH/POLAR AXIS OF DE421"'},
            constants=(1738.0, 4902.8, 0.0),
        )
    )
    assert not found.report.findings
    assert (found.model.info.id, found.model.info.frame) == ("lolashadr_2009a", "MEAN EARTH/POLAR AXIS OF DE421")


@pytest.mark.parametrize(
    "files", [pds.shadr([], constants=(11.1, 7.1e-4, 1e-6)), pds.shbdr({}, None, constants=(11.1, 7.1e-4, 1e-6))]
)
def test_a_header_alone_is_a_model(files):
    data = dict([next(iter(files.items()))])
    info = model_of(data).info
    assert (info.target, info.degree, info.rows, info.gm_m3_s2) == ("PHOBOS", 0, 0, pytest.approx(7.1e5))
    assert model_of(files).info.rows == 0


@pytest.mark.parametrize(
    ("constants", "target", "radius_m", "gm", "rules"),
    [
        ((16.0, 4.463e-4, 0.0), "EROS", 16e3, 4.463e5, []),
        ((0.29, 4.89e-9, 0.0), "BENNU", 290.0, 4.89, []),
        ((290.0, 4.89, 0.0), "BENNU", 290.0, 4.89, ["header.units"]),
        ((2575.0, 8978.14e9, 0.0), "TITAN", 2575e3, 8978.14e9, ["header.units"]),
        ((4902.8, 1738.0, 0.0), "MOON", 1738e3, 4902.8e9, ["header.swapped"]),
        ((113.0, 1.6, 0.0), "UNKNOWN", 113e3, 1.6e9, ["header.assumed"]),
        ((113e3, 1.6, 0.0), "UNKNOWN", 113e3, 1.6e9, ["header.assumed", "header.units"]),
    ],
)
def test_constants_are_settled_by_the_table_of_bodies(constants, target, radius_m, gm, rules):
    found = read(only(pds.shadr(constants=constants), ".TAB"))
    info = found.model.info
    assert (info.target, info.radius_m, info.gm_m3_s2) == (target, pytest.approx(radius_m), pytest.approx(gm))
    assert rules_of(found) == ["label.missing", *rules]


def test_unnormalized_coefficients_overrule_a_flag_of_one():
    def factor(n, m):
        return math.sqrt((2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))

    rows = [(n, m, c * factor(n, m), s * factor(n, m), 0.0, 0.0) for n, m, c, s, *_ in pds.kaula_rows(12)]
    assert model_of(pds.shadr(rows, flag=0)).info.provenance["normalization"] == "header"
    info = model_of(pds.shadr(rows, flag=1)).info
    assert (info.normalization, info.provenance["normalization"]) == ("unnormalized", "inferred")


def test_other_normalization_of_gravity_stays_unknown():
    assert model_of(pds.shadr(flag=2)).info.normalization == "unknown"
    assert model_of(pds.shadr(flag=2), normalization="schmidt").info.provenance["normalization"] == "uploader"


@pytest.mark.parametrize(("c00", "unit"), [(3389500.0, "m"), (3389.5, "km"), (0.9978, "1"), (-0.85, "unknown")])
def test_c00_tells_the_unit_of_topography(c00, unit):
    files = pds.shadr(
        [(0, 0, c00, 0.0, 0.0, 0.0), *pds.kaula_rows(first=1)],
        label={"OBSERVATION_TYPE": "TOPOGRAPHY"},
        constants=(3397.0, 1.0, 0.0),
    )
    info = model_of(files).info
    assert (info.kind, info.coefficient_unit, info.gm_m3_s2) == ("topography", unit, None)


def test_a_magnetic_model_takes_its_conventions_from_prose():
    label = {"OBSERVATION_TYPE": '"MAGNETIC FIELD"', "DESCRIPTION": '"Schmidt coefficients in nT."'}
    info = model_of(pds.shadr(pds.kaula_rows(first=1, size=50), label=label, constants=(3393.5, 1.0, 0.0))).info
    assert (info.kind, info.normalization, info.coefficient_unit) == ("magnetic", "schmidt", "nT")


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("by", ["rows", "columns"])
@pytest.mark.parametrize("order", "<>")
def test_shbdr_reads_in_both_byte_and_triangle_orders(order, by, labelled):
    rows = pds.kaula_rows(5)
    named = {"K002000": 0.024} | pds.names_and_values(rows)
    files, matrix = pds.shbdr(named, order=order, by=by), pds.covariance_matrix(len(named))
    model = model_of(files if labelled else only(files, ".DAT"))
    assert [row[:4] for row in rows_of(model)] == [row[:4] for row in rows]
    assert block(model, *named) == matrix.tolist()
    assert rows_of(model)[0][4] == math.sqrt(matrix[1, 1])
    assert (model.info.parameters["K002000"], model.info.gm_parameter_unit) == (0.024, "m3/s2")


def test_the_example_of_shbdr():
    named = pds.names_and_values(pds.kaula_rows(80)) | {"C002000": -0.87451e-03, "GM": 0.42828e14}
    files = pds.shbdr(named, None, constants=(3397.0, 42828.371901, 7.40e-05))
    assert len(named) == 6558 and b'.DAT",105)' in files["GGMGS_TEST_SHB.LBL"]
    model = model_of(files)
    assert (model.info.degree, model.info.gm_m3_s2, model.info.gm_sigma_m3_s2) == (80, 42828371901000.0, 74000.0)
    assert (rows_of(model)[0][2], model.info.parameters, model.info.has_covariance) == (
        -0.87451e-03,
        {"GM": 0.42828e14},
        False,
    )


def test_prose_decides_when_both_triangle_orders_pass():
    assert model_of(pds.shbdr(matrix=np.full((33, 33), 1e-20), by="columns")).covariance.triangle == "columns"


def test_a_count_of_names_beyond_the_file_allocates_nothing():
    assert rules_of(read(replaced(pds.shbdr(), "\0\0\0\1\0\0\0\x21", "\0\0\0\1\0\xff\xff\xff")), "fatal") == [
        "data.truncated"
    ]


def test_offsets_pass_two_to_the_32_entries(tmp_path):
    """A sparse file with the size and layout of the 126 GB GRAIL product."""
    size, offset, path = 177_237, 2_836_992, tmp_path / "grail.dat"
    planted = {(0, 0): 1.0, (100_000, 150_000): -2.5, (150_000, 177_236): 3.5, (177_236, 177_236): 9.0}
    with path.open("wb") as file:
        file.truncate(offset + 8 * 15_706_565_703)
        for (row, column), value in planted.items():
            file.seek(offset + 8 * (column * (column + 1) // 2 + row))
            file.write(np.float64(value).tobytes())
    covariance = PackedCovariance(
        Parameters([f"P{at}" for at in range(size)]), FileSource(path), offset, "little", "columns"
    )
    found = covariance.symmetric_block(np.array([177_236, 0, 150_000, 100_000]))
    path.unlink()
    assert found.tolist() == [[9.0, 0, 3.5, 0], [0, 1.0, 0, 0], [3.5, 0, 0, -2.5], [0, 0, -2.5, 0]]


def test_the_ceres_pair_agrees(real):
    text, binary = (np.array(rows_of(model_of(real(f"pds/ceres18d/*_{kind}.*")))) for kind in ("SHA", "SHB"))
    np.testing.assert_allclose(binary, text[2:], rtol=5e-13)


def test_a_published_pds4_label_reads_its_data(real):
    """The GRAIL label, with its counts and offsets changed to those of a small file."""
    label = real("pds/pds4-shbdr-label")
    for old, new in (
        ("177237", "33"),
        ("177237", "33"),
        ("1418752", "1024"),
        ("2836992", "1536"),
        ("15706565703", "561"),
    ):
        label = replaced(label, f">{old}<", f">{new}<")
    data, _ = pds.shbdr(order="<", by="columns", constants=(1738.0, 4902.8, 0.0)).values()
    found = read(label | {"test.dat": data})
    assert not found.report.findings
    assert (found.model.info.id, found.model.info.target, found.model.info.start_time) == (
        "gggrx_1200a_shb_l420",
        "MOON",
        "2012-03-01T00:00:00",
    )


def test_xml_entities_are_not_expanded():
    files, _ = export(model_of(pds.shadr()), "pds4")
    hostile = replaced(
        only(files, ".xml"), "<Product_Observational", '<!DOCTYPE x [<!ENTITY a "b">]><Product_Observational'
    )
    assert "entities" in read(hostile).report.fatal[0].message
