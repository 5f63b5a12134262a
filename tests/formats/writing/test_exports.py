"""What we write is read by independent readers, and by our own without an error."""

import csv
import io
import json

import numpy as np
import pyarrow.parquet
import pytest

from sharchive.formats.registry import WRITERS
from sharchive.harmonics.errors import Impossible
from tests.support import grace, hand_made, lola, oracle, pds
from tests.support.products import changed, export, model_of, only, read, replaced, rows_of, saved

pytestmark = pytest.mark.filterwarnings("ignore")
ROWS = pds.kaula_rows()
COLUMNS = ("degree", "order", "c", "s", "sigma_c", "sigma_s")
NAMED = pds.names_and_values(pds.kaula_rows(5))


@pytest.fixture(scope="module")
def model():
    return model_of(pds.shadr())


def text_of(model, format, **transform):
    files, notes = export(model, format, **transform)
    return next(iter(files.values())).decode(), notes


def numbers(lines):
    return [tuple(map(float, line.replace(",", " ").split())) for line in lines]


@pytest.mark.parametrize("format", ["icgem", "shtools"])
def test_pyshtools_reads_the_same_model(model, format, tmp_path):
    import pyshtools

    (path,) = saved(export(model, format)[0], tmp_path)
    theirs = pyshtools.SHGravCoeffs.from_file(str(path), format=format, errors="formal" if format == "icgem" else True)
    assert (theirs.r0, theirs.gm, theirs.lmax, theirs.coeffs[0, 0, 0]) == (3397000.0, 4.2828370245291269e13, 8, 1.0)
    assert [(n, m, *theirs.coeffs[:, n, m], *theirs.errors[:, n, m]) for n, m, *_ in ROWS] == ROWS


def test_pyshtools_reads_topography(tmp_path):
    import pyshtools

    (path,) = saved(export(model_of(lola.gdr()), "shtools")[0], tmp_path)
    assert pyshtools.SHCoeffs.from_file(str(path), header=True).coeffs[0, 2, 1] == pytest.approx(200, abs=0.01)


def test_pyshtools_evaluates_our_time_variable_terms(tmp_path):
    import pyshtools

    model = model_of(grace.icgem_version_1())
    (path,) = saved(export(model, "icgem")[0], tmp_path)
    theirs = pyshtools.SHGravCoeffs.from_file(str(path), format="icgem", epoch="20120401").coeffs[0, 2, 0]
    dt = 2 + 91 / 366
    expected = -4.8e-4 + 1e-11 * dt + 5e-11 * np.cos(2 * np.pi * dt) + 7e-11 * np.sin(2 * np.pi * dt)
    assert theirs == pytest.approx(expected, rel=0, abs=1e-18)


def strict_label(content):
    import pvl

    assert {len(line) for line in content.splitlines(keepends=True)} == {80}
    return pvl.loads(
        content.decode(), parser=pvl.parser.ODLParser(pvl.grammar.PDSGrammar(), pvl.decoder.PDSLabelDecoder())
    )


def test_pdr_and_pvl_read_shadr(model, tmp_path):
    import pdr

    data, label = saved(export(model, "shadr")[0], tmp_path)
    product = pdr.read(str(label))
    np.testing.assert_allclose(product["SHADR_COEFFICIENTS_TABLE"].to_numpy(float), ROWS, rtol=1e-15)
    assert product["SHADR_HEADER_TABLE"]["REFERENCE RADIUS"][0] == 3397.0
    keywords = strict_label(label.read_bytes())
    assert (keywords["FILE_RECORDS"] * 122, keywords["DATA_SET_ID"]) == (data.stat().st_size, "MGS-M-RSS-5-SDP-V1.0")


@pytest.mark.parametrize(("byte_order", "triangle"), [("little", "columns"), ("big", "rows")])
def test_pdr_and_pvl_read_shbdr(byte_order, triangle, tmp_path):
    import pdr

    files, _ = export(model_of(pds.shbdr()), "shbdr", {"byte_order": byte_order, "triangle": triangle}, max_degree=3)
    _, label = saved(files, tmp_path)
    product, kept = pdr.read(str(label)), [at for at, name in enumerate(NAMED) if name == "GM" or name[3] in "23"]
    matrix = pds.covariance_matrix(33)[np.ix_(kept, kept)]
    assert product["SHBDR_COEFFICIENTS_TABLE"].to_numpy().ravel().tolist() == [list(NAMED.values())[at] for at in kept]
    expected = matrix[np.triu_indices(13) if triangle == "rows" else np.tril_indices(13)]
    assert product["SHBDR_COVARIANCE_TABLE"].to_numpy().ravel().tolist() == expected.tolist()
    assert f"{triangle[:-1]}-wise" in strict_label(label.read_bytes())["SHBDR_COVARIANCE_TABLE"]["DESCRIPTION"]


def test_pds4_tools_reads_both_kinds_of_table(model, tmp_path):
    import pds4_tools

    table = pds4_tools.read(str(saved(export(model, "pds4")[0], tmp_path)[1]), quiet=True)["SHADR_COEFFICIENTS_TABLE"]
    assert [tuple(row) for row in table.data.tolist()] == ROWS
    binary = pds4_tools.read(
        str(saved(export(model_of(pds.shbdr()), "pds4", {"covariance": True})[0], tmp_path)[1]), quiet=True
    )
    assert binary["SHBDR_COEFFICIENTS_TABLE"]["COEFFICIENT VALUE"].tolist() == list(NAMED.values())


@pytest.mark.parametrize(
    "files", [pds.shadr(), pds.shbdr(), grace.icgem(), only(pds.shadr(constants=(113.0, 1.6, 0.0)), ".TAB")]
)
def test_pds4_labels_follow_the_schema(files, corpus):
    from lxml import etree

    model = model_of(files)
    _, label = export(model, "pds4", {"covariance": model.info.has_covariance})[0].values()
    schema = etree.XMLSchema(etree.parse(corpus / "pds/pds4-schema/PDS4_PDS_1Q00.xsd"))
    assert schema.validate(etree.fromstring(label)), schema.error_log


def test_xarray_reads_netcdf(model, tmp_path):
    import xarray

    dataset = xarray.load_dataset(saved(export(model, "netcdf")[0], tmp_path)[0])
    assert [(n, m, *(dataset[name].sel(degree=n, order=m).item() for name in COLUMNS[2:])) for n, m, *_ in ROWS] == ROWS
    assert dataset.attrs["radius_m"] == 3397000.0 and np.isnan(dataset["c"][2, 5])


@pytest.mark.parametrize(
    ("format", "load"),
    [
        ("json", json.loads),
        ("npz", lambda content: np.load(io.BytesIO(content))),
        ("parquet", lambda content: pyarrow.parquet.read_table(io.BytesIO(content)).to_pydict()),
        (
            "csv",
            lambda content: {
                name: map(float, rest) for name, *rest in zip(*csv.reader(content.decode().splitlines()), strict=True)
            },
        ),
    ],
)
def test_tables_hold_every_bit(model, format, load, monkeypatch):
    monkeypatch.setattr("sharchive.harmonics.tables.BAND_ROWS", 8)
    (content,) = export(model, format)[0].values()
    table = load(content)
    assert list(zip(*(table[name] for name in COLUMNS), strict=True)) == ROWS


def test_gmat_has_its_fixed_columns(model):
    text, notes = text_of(model, "gmat")
    *_, field = (lines := text.splitlines())[: -len(ROWS) - 1]
    assert (field[:14], list(map(float, field[14:].split())), lines[-1]) == (
        "POTFIELD  8  8",
        [1, 4.2828370245291269e13, 3397000, 1],
        "END",
    )
    assert all(line[0] == "C" for line in lines[: lines.index(field)])
    rows = [
        (int(line[8:11]), int(line[11:14]), float(line[17:38]), float(line[38:59]))
        for line in lines[-len(ROWS) - 1 : -1]
    ]
    np.testing.assert_allclose(rows, [row[:4] for row in ROWS], rtol=1e-14)
    assert notes == ["Values are rounded to 15 significant digits.", "The sigmas are left out."]


def test_stk_tudat_and_basilisk_have_their_layouts(model):
    stk = text_of(model_of(grace.shm()), "stk")[0].splitlines()
    assert {"stk.v.5.0", "CentralBody Earth", "Degree 6", "Normalized Yes", "IncludesPermTide No"} <= set(stk)
    assert numbers(stk[stk.index("BEGIN Coefficients") + 1 : stk.index("END Coefficients")]) == [
        row[:4] for row in grace.earth_rows()[3:]
    ]
    full = [(0, 0, 1, 0, 0, 0), (1, 0, 0, 0, 0, 0), (1, 1, 0, 0, 0, 0), *ROWS]
    assert numbers(text_of(model, "tudat")[0].splitlines()) == [
        (4.2828370245291269e13, 3397000),
        *(row[:4] for row in full),
    ]
    header, *rows = numbers(text_of(model, "basilisk")[0].splitlines())
    assert (header[:2], header[3:6], rows) == ((3397000, 4.2828370245291269e13), (8, 8, 1), full)


@pytest.mark.parametrize(
    ("target", "frame", "written", "is_noted"),
    [
        ("MOON", "PrincipalAxes_430", "PrincipalAxes_430", False),
        ("MOON", "MOON_PA_DE440", "PrincipalAxes_440", False),
        ("MOON", "PRINCIPAL AXIS", "PrincipalAxes_421", True),
        ("MOON", "MEAN EARTH/POLAR AXIS OF DE421", "MeanEarth", False),
        ("MOON", "MOON_ME", "MeanEarth", False),
        ("MOON", "some frame\nGm 1", None, True),
        ("MOON", None, None, True),
        ("MARS", "PRINCIPAL AXIS", None, False),
    ],
)
def test_stk_names_the_frame_of_a_lunar_field(model, target, frame, written, is_noted):
    text, notes = text_of(model.with_info(target=target, frame=frame), "stk")
    keywords = [line for line in text.splitlines() if line.startswith("ReferenceFrame")]
    assert keywords == ([f"ReferenceFrame {written}"] if written else [])
    assert any("ReferenceFrame" in note for note in notes) == is_noted
    assert model_of({"m.grv": text.encode()}).info.frame == (frame and " ".join(frame.split()))


def test_stk_takes_the_ephemeris_of_principal_axes_from_the_description(model):
    lunar = model.with_info(target="MOON", frame="PRINCIPAL AXES", description="The ephemeris is de430.")
    assert "ReferenceFrame PrincipalAxes_430" in text_of(lunar, "stk")[0].splitlines()


SOURCES = {
    "shadr": pds.shadr(),
    "sparse": pds.shadr([ROWS[0], ROWS[2], ROWS[7]]),
    "header only": pds.shadr([]),
    "shbdr": pds.shbdr(),
    "shm with rates and matrix": grace.shm_with_corregm(),
    "icgem": grace.icgem_version_1(),
    "grid": lola.gdr(),
}


@pytest.mark.parametrize("format", ["shadr", "shbdr", "pds4", "icgem", "shm"])
@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("transform", [{}, {"max_order": 0}, {"normalization": "unnormalized"}])
def test_what_we_write_is_valid_and_reads_back(name, format, transform):
    source = model_of(SOURCES[name])
    if format == "shm" and source.info.kind != "gravity":
        with pytest.raises(Impossible, match="Ask for icgem, shadr"):
            export(source, format)
        return
    found = read(export(source, format, **transform)[0])
    assert found.report.valid, found.report.findings
    for fact in ("target", "kind", "normalization", "coefficient_unit", "tide_system", "radius_m"):
        assert getattr(found.model.info, fact) == transform.get(fact, getattr(source.info, fact))
    before, after = ([row[:4] for row in rows_of(one) if row[0] and any(row[2:4])] for one in (source, found.model))
    if "max_order" in transform:
        before = [row for row in before if row[1] == 0]
    rounding = 0
    if "normalization" in transform:
        before, rounding = hand_made.unnormalized(before), 1e-15
    np.testing.assert_allclose(after, before, rtol=1e-11 if format == "shm" else rounding)


def test_three_digit_exponents_survive():
    rows = [(n, m, c * 1e-150, s * 1e-150, 0.0, 0.0) for n, m, c, s, *_ in ROWS]
    source = model_of(
        {"x.gfc": grace.icgem([], [f"gfc {n} {m} {c!r} {s!r}" for n, m, c, s, *_ in rows], degree=8)["field.gfc"]}
    )
    for format in ("pds4", "icgem"):
        assert rows_of(model_of(export(source, format)[0]))[-len(rows) :] == rows
    files, notes = export(source, "shadr")
    assert np.allclose(rows_of(model_of(files))[-len(rows) :], rows, rtol=1e-15, atol=0)
    assert "Negative values with a three-digit exponent are rounded to 16 digits." in notes


@pytest.mark.parametrize("format", ["shadr", "shbdr", "pds4"])
def test_a_covariance_comes_back_bit_for_bit(format):
    covariance = model_of(export(model_of(pds.shbdr()), format, {"covariance": True})[0]).covariance
    assert (
        covariance.symmetric_block(covariance.parameters.find(list(NAMED)[:-1])).tolist()
        == pds.covariance_matrix(33)[:-1, :-1].tolist()
    )


def test_pieces_in_time_come_back_as_version_2():
    source = model_of(grace.icgem_version_2())
    back = model_of(export(source, "icgem", tide_system="zero_tide")[0])
    for years in (2003.3, 2008.0):
        value, sigma = oracle.evaluate(source, years)
        expected = value + oracle.permanent_tide(source.info), sigma
        assert oracle.evaluate(back, years) == pytest.approx(expected, rel=1e-15)


def test_shm_and_corregm_downloads_pair_up_again():
    source = model_of(grace.shm_with_corregm())
    found = read(export(source, "shm")[0] | export(source, "corregm")[0])
    assert [(finding.rule, finding.severity) for finding in found.report.findings] == [("data.epoch", "info")]
    assert (
        found.model.covariance.symmetric_block(np.arange(46)).tolist()
        == source.covariance.symmetric_block(np.arange(46)).tolist()
    )
    assert found.model.variations.c.tolist() == [1.2e-11]


def test_oti_comes_back_as_written():
    source = model_of(grace.oti())
    found = read(export(source, "oti")[0])
    assert not found.report.findings and found.model.info.load_love_numbers == source.info.load_love_numbers
    assert {k: v.tolist() for k, v in found.model.tides.columns().items()} == {
        k: v.tolist() for k, v in source.tides.columns().items()
    }


def test_converting_to_shadr_repairs_a_product():
    faulty = changed(
        pds.shadr(constants=(42828.37e9, 3397e3, 0.0), label={"DATA_SET_ID": None}),
        lambda data: data.replace(b"\r", b""),
    )
    found = read(export(model_of(replaced(faulty, "ROWS = 42", "ROWS = 40", ".LBL")), "shadr")[0])
    assert [finding.rule for finding in found.report.findings] == ["label.placeholder"]
    assert rows_of(found.model) == ROWS
    assert (found.model.info.id, found.model.info.keywords["PRODUCER_ID"]) == ("ggmgs_test_sha", "MGS RST")


@pytest.mark.parametrize("format", ["shadr", "pds4", "icgem", "shm"])
def test_peoples_text_stays_text(model, format):
    hostile = 'x"\r\nEND\r\nend_of_head\nradius 1\n</comment><b>é\0 TARGET_NAME = "'
    source = model.with_info(
        description=hostile, institution=hostile, frame=hostile, missions=[hostile], keywords={"NOTE": hostile}
    )
    found = read(export(source, format)[0])
    assert found.report.valid and (found.model.info.target, found.model.info.radius_m) == ("MARS", 3397000.0)


@pytest.mark.parametrize("format", [name for name in WRITERS if name not in ("oti", "shc")])
def test_the_same_request_gives_the_same_bytes_and_names_its_source(format):
    source = model_of(grace.shm_with_corregm())
    files, _ = export(source, format)
    assert files == export(source, format)[0]
    content = b"".join(files.values()).replace(b"\0", b"")
    assert (b"ab" * 32 in content) == (format not in ("tudat", "basilisk", "csv"))


@pytest.mark.parametrize(
    ("files", "format", "loss"),
    [
        (pds.shbdr(), "shadr", "covariance=true"),
        (pds.shadr(), "shbdr", "sigmas are left out"),
        (pds.shadr(), "shm", "12 significant digits"),
        (pds.shadr(), "csv", "radius 3397000.0 m"),
        (pds.shadr(pds.kaula_rows(first=1)), "stk", "Degree 1 is not zero"),
        (grace.icgem_version_1(), "tudat", "rates"),
        (grace.icgem_version_1(), "json", "periodic"),
        (grace.shm_with_corregm(), "shbdr", "two decimals"),
    ],
)
def test_each_loss_is_declared(files, format, loss):
    assert loss in " ".join(export(model_of(files), format)[1])


@pytest.mark.parametrize(
    ("facts", "format", "asked", "remedy"),
    [
        ({"degree": 1200}, "gmat", {}, "max_degree=999"),
        ({"normalization": "unknown"}, "icgem", {}, "Ask for shadr"),
        ({}, "stk", {"normalization": "schmidt"}, "takes 4pi"),
        ({}, "shadr", {"options": {"covariance": True}}, "there is none"),
        ({}, "icgem", {"max_degree": 9}, "ends at degree 8"),
        ({}, "xls", {}, "one of icgem"),
    ],
)
def test_an_impossible_conversion_says_what_would_work(model, facts, format, asked, remedy):
    with pytest.raises(Impossible, match=remedy):
        export(model.with_info(**facts), format, **asked)


@pytest.mark.parametrize("format", ["shadr", "icgem", "shm"])
def test_a_negative_sigma_is_written_without_its_sign_and_declared(format):
    source = model_of(pds.shadr([(*ROWS[0][:4], -1e-9, 0.0), *ROWS[1:]]))
    files, notes = export(source, format)
    assert read(files).report.valid and "Negative sigmas" in " ".join(notes)
    assert model_of(files).coefficients.between(2, 2).sigma_c[0] == 1e-9


def test_incomplete_love_numbers_are_not_passed_on():
    files, notes = export(model_of(replaced(grace.oti(), "   -0.1000", "")), "oti")
    assert read(files).report.valid and "incomplete" in notes[-1]


def test_long_ids_get_distinct_pds_file_names(model):
    names = [
        next(
            iter(
                export(model.with_info(id=f"gsm-2_2008001-2008031_grac_{centre}_ba01_0600", product_id=None), "shadr")[
                    0
                ]
            )
        )
        for centre in ("utcsr", "jplem")
    ]
    assert names[0] != names[1] and len(names[0]) <= 31
