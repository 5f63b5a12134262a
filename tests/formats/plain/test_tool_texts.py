"""Other tools' text files: every row is read, or the line that spoils one is named."""

import re

import numpy as np
import pyshtools
import pytest

from sharchive.formats.gmat.reader import READER as GMAT
from tests.support import tool_texts as made
from tests.support.products import changed, export, model_of, read, replaced, rows_of, rules_of
from tests.support.tool_texts import GM, RADIUS, ROWS

FORMATS = {
    "gmat": "gmat", "stk": "stk", "atk": "stk", "tudat": "tudat", "goddard": "goddard", "charm": "charm",
    "shtools": "shtools", "dov": "shtools",
}  # fmt: skip
each_file = pytest.mark.parametrize("name", FORMATS)


def assert_rows(model, rows=ROWS):
    np.testing.assert_allclose([row[:4] for row in rows_of(model)], rows, rtol=1e-14)


def with_lines(name, change):
    """`change` is given the lines, and the index of the first row of coefficient (5, 2)."""

    def apply(content):
        lines = content.splitlines(keepends=True)
        cells = [line.replace(b"RECOEF", b"").replace(b",", b" ").split()[:2] for line in lines]
        return b"".join(change(lines, cells.index([b"5", b"2"])))

    return changed(getattr(made, name)(), apply)


@each_file
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text,
        lambda text: text.replace(b"\n", b"\r\n\r\n") + b"\x1a",
        lambda text: text.decode().upper().encode("utf-16"),
    ],
)
def test_a_file_reads_whole(name, save):
    reading = read(changed(getattr(made, name)(), save))
    info = reading.model.info
    assert (info.format, info.radius_m, info.gm_m3_s2, info.normalization) == (FORMATS[name], RADIUS, GM, "4pi")
    assert set(rules_of(reading, "error")) <= {"file.encoding"}
    assert ("header.normalization" in rules_of(reading)) == (name != "stk")
    assert_rows(reading.model)


@each_file
@pytest.mark.parametrize("kept_bytes", [None, 20])
def test_a_cut_file_is_refused_and_its_whole_degrees_can_be_kept(name, kept_bytes):
    files = with_lines(name, lambda lines, at: [*lines[:at], lines[at][:kept_bytes]])
    assert rules_of(read(files), "fatal") == ["data.truncated"]
    if name != "charm":
        assert_rows(model_of(files, keep_to_degree=4), [row for row in ROWS if row[0] <= 4])


@each_file
def test_a_damaged_row_is_located(name):
    files = with_lines(name, lambda lines, at: [*lines[:at], lines[at].replace(b".", b"x", 1), *lines[at + 1 :]])
    (finding,) = read(files).report.fatal
    assert finding.rule == "data.number" and b"x" in files["model.txt"].splitlines()[finding.line - 1]


@each_file
def test_a_second_value_is_refused(name):
    files = with_lines(name, lambda lines, at: [*lines[:at], lines[at].replace(b"-0", b"-1"), *lines[at:]])
    assert rules_of(read(files), "fatal") == ["data.duplicate"]


@each_file
def test_the_limit_on_degree_holds(name):
    assert "limit.degree" in rules_of(read(getattr(made, name)(), limits={"max_degree": 4}), "fatal")


def test_a_charm_table_cut_after_an_order_is_refused():
    files = changed(made.charm(), lambda text: text[: text.index(b"  3   3")])
    assert rules_of(read(files), "fatal") == ["data.truncated"]


def test_a_dov_file_needs_both_halves_of_a_coefficient():
    assert rules_of(read(with_lines("dov", lambda lines, at: lines[:at] + lines[at + 1 :])), "fatal") == ["data.number"]


def test_gmat_fields_may_touch_and_run_by_order():
    rows = [(n, m, -1e-6 / n, (-1) ** n * 2e-7 * (m > 0)) for n in range(2, 103) for m in range(n + 1)]
    files = made.gmat(sorted(rows, key=lambda row: row[1]))
    assert b"POTFIELD102102" in files["model.txt"] and b"RECOEF  101100" in files["model.txt"]
    assert_rows(model_of(files), rows)


def test_gmat_records_may_be_indented_among_comments():
    assert_rows(model_of(replaced(made.gmat(), "RECOEF    3  1", "C degree 3\n  recoef    3  1")))


def test_gmat_constants_of_zero_come_from_the_form():
    files = made.gmat(constants="0.0 0.0")
    assert "radius_m and gm_m3_s2" in read(files).report.fatal[0].remedy
    assert model_of(files, radius_m=RADIUS, gm_m3_s2=GM).info.radius_m == RADIUS


def test_gmat_leaves_a_file_without_potfield_alone():
    assert not GMAT.recognises(b"(2A10,2E20.10)\nRECOEF  2  0 -4.8E-04 0.0\n")


@pytest.mark.parametrize(
    ("name", "old", "new", "rule"),
    [
        ("gmat", "RECOEF    6  6", "END\nRECOEF    6  6", "data.number"),
        ("gmat", " 1.0\n", " 1.0E-6\n", "header.value"),
        ("stk", "End Coefficients\n", "End Coefficients\n7 0 1e-8 0.0\n", "data.number"),
        ("stk", "END SecularVariations\n", "", "data.truncated"),
        ("stk", "RefEpochTDT 2453371.5\n", "", "data.epoch"),
        ("stk", "2453371.5", "53371.0", "data.epoch"),
        ("stk", "LinearRate Sin", "LinearRate Cos", "data.duplicate"),
        ("stk", "LinearRate Sin", "QuadraticRate Sin", "data.number"),
        ("stk", "Normalized Yes", "Normalized Perhaps", "header.value"),
        ("stk", "BEGIN SecularVariations", "BEGIN Coefficients", "data.duplicate"),
    ],
)
def test_what_leaves_numbers_in_doubt_is_refused(name, old, new, rule):
    assert rules_of(read(replaced(getattr(made, name)(), old, new)), "fatal") == [rule]


def test_stk_rates_count_from_their_julian_date():
    model = model_of(made.stk())
    terms = model.variations
    assert (terms.order.tolist(), terms.c.tolist(), terms.s.tolist()) == ([1], [-3e-12], [1.5e-11])
    assert terms.epoch.tolist() == [2005.0] and model.info.tide_system == "tide_free"


def test_an_unknown_stk_block_is_named():
    reading = read(changed(made.stk(), lambda text: text + b"BEGIN Drift\n2 0 1.0 0.0\nEND Drift\n"))
    assert any("Drift" in finding.message and finding.severity == "warning" for finding in reading.report.findings)
    assert_rows(reading.model)


@pytest.mark.parametrize(
    ("line", "format"),
    [
        ("4.463e5 16000", "tudat"),
        ("4.89 246", "tudat"),
        ("6371200.0 6", "shtools"),
        ("2.46e+02, 4.89e+00, 0, 6", "shtools"),
        ("0 0 1 0", "shadr"),
        ("6 6", "shadr"),
        ("6 6371.2 2020.0", "shadr"),
        ("3390.0 1998.0 1998.0 1999.6493", "shadr"),
    ],
)
def test_the_first_line_tells_the_format(line, format):
    assert read(made.under(line)).report.format == format


@pytest.mark.parametrize("layout", ["shtools", "dov"])
@pytest.mark.parametrize("errors", [False, True])
@pytest.mark.parametrize("kind", ["gravity", "magnetic", "topography"])
@pytest.mark.parametrize("title", [None, "My field"])
def test_what_pyshtools_writes_is_read(layout, errors, kind, title, tmp_path):
    values = np.zeros((2, 7, 7))
    for n, m, c, s in ROWS:
        values[:, n, m] = np.array([c, s]) * (1 if kind == "gravity" else 1e8)
    make, constants, hints = {
        "gravity": (pyshtools.SHGravCoeffs, {"gm": GM, "r0": RADIUS}, {}),
        "magnetic": (pyshtools.SHMagCoeffs, {"r0": RADIUS}, {}),
        "topography": (pyshtools.SHCoeffs, {}, {"kind": "topography", "radius_m": RADIUS}),
    }[kind]
    field = make.from_array(values, errors=abs(values) / 100, **constants)
    field.to_file(str(tmp_path / "x"), format=layout, errors=errors, header=title)
    model = model_of({"x": (tmp_path / "x").read_bytes()}, **hints)
    assert (model.info.kind, model.info.radius_m, model.info.has_sigmas) == (kind, RADIUS, errors)
    assert model.info.normalization == ("schmidt" if kind == "magnetic" else "4pi")
    for n, m, *numbers in rows_of(model):
        assert numbers == [*field.coeffs[:, n, m], *(field.errors[:, n, m] * errors)]


@pytest.mark.parametrize("format", ["gmat", "stk", "shtools", "tudat", "basilisk"])
def test_our_download_reads_back(format):
    credit = {"title": "Unnormalized coefficients, END", "authors": ["Team A", "Team B"], "frame": "ITRF 2014"}
    credit["citation"] = "A long citation " * 20 + "of 2020."
    model = model_of(export(model_of(made.goddard(), **credit), format)[0])
    assert_rows(model, ROWS if format in ("gmat", "stk") else [(0, 0, 1, 0), (1, 0, 0, 0), (1, 1, 0, 0), *ROWS])
    assert (model.info.radius_m, model.info.gm_m3_s2, model.info.normalization) == (RADIUS, GM, "4pi")
    assert model.info.format == format
    if format in ("gmat", "stk", "shtools"):
        assert {name: getattr(model.info, name) for name in credit} == credit


@pytest.mark.parametrize("format", ["gmat", "stk"])
def test_our_download_keeps_the_c00_of_its_note(format):
    reading = read(export(model_of(made.goddard()), format, gm_m3_s2=2 * GM)[0])
    assert rows_of(reading.model)[0][:3] == (0, 0, 0.5) and "fact.inferred" in rules_of(reading)


def test_our_magnetic_download_keeps_its_kind_unit_and_normalization():
    source = model_of(made.under("6371200.0, 6", [(n, m, c * 1e8, s * 1e8) for n, m, c, s in ROWS]))
    info = model_of(export(source, "shtools", normalization="4pi")[0]).info
    assert (info.kind, info.coefficient_unit, info.normalization) == ("magnetic", "nT", "4pi")


def test_nga_tables_are_bare_and_their_refusal_gives_the_constants():
    rows = [(2, 0, -0.484165e-3, 0.0), *ROWS[1:]]
    text = "".join(f"{n:5d}{m:5d}{c:25.15E}{s:25.15E}{1e-11:20.10E}{1e-11:20.10E}\r\n" for n, m, c, s in rows)
    files = {"EGM2008_to2190_TideFree": text.replace("E", "D").encode()}
    assert "radius_m=6378136.3 and gm_m3_s2=3.986004415e14" in read(files).report.fatal[0].remedy
    assert_rows(model_of(files, radius_m=RADIUS, gm_m3_s2=GM), rows)


def test_stk_tide_system_may_stand_in_the_tide_model():
    files = replaced(made.stk(), "IncludesPermTide No\n", "# The source is a tide-free model.\n")
    files = replaced(files, "BEGIN TideFreeValues", "IncludesPermTide  Yes\nk2 0.3\nBEGIN TideFreeValues")
    model = model_of(files)
    assert model.info.tide_system == "zero_tide"
    assert_rows(model)


@pytest.mark.parametrize("degree", [6, 360])
def test_degree_order_and_constants_are_no_row(degree):
    files = made.under(f"{degree} {degree} {GM:.9e} {RADIUS}")
    assert rules_of(read(files), "fatal") == ["header.missing"]
    assert rules_of(read(files, radius_m=6378137, gm_m3_s2=GM), "fatal") == ["header.unread"]
    assert_rows(model_of(files, radius_m=RADIUS, gm_m3_s2=GM))


@pytest.mark.parametrize("layout", ["shtools", "dov", "bshc"])
def test_an_orthonormal_field_is_known_by_its_c00(layout, tmp_path):
    values = np.zeros((2, 7, 7))
    for n, m, c, s in [(0, 0, 1, 0), *ROWS]:
        values[:, n, m] = c, s
    field = pyshtools.SHGravCoeffs.from_array(values, GM, RADIUS).convert(normalization="ortho")
    field.to_file(str(tmp_path / "x"), format=layout)
    assert (
        model_of({"x": (tmp_path / "x").read_bytes()}, radius_m=RADIUS, gm_m3_s2=GM).info.normalization == "orthonormal"
    )


@pytest.mark.parametrize("format", ["shtools", "gmat", "stk"])
@pytest.mark.parametrize("system", ["zero_tide", "tide_free", "mean_tide", None])
def test_our_download_reads_back_with_its_tide_system(format, system):
    found = read(export(model_of(made.tudat(), tide_system=system), format)[0])
    assert (found.model.info.tide_system, rules_of(found)) == (system or "unknown", [])


def test_empty_stk_block_is_not_called_truncated():
    empty = changed(made.stk(), lambda text: re.sub(rb"(?s)(?<=Begin Coefficients).*(?=\nEnd Coeff)", b"", text))
    (finding,) = read(empty).report.fatal
    assert finding.rule == "file.unrecognized" and "is empty" in finding.message
