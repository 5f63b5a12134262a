"""Tables from spreadsheets and scripts: every row is read, or the line that spoils one is named."""

import io
import re

import numpy as np
import pytest

from tests.support import grace, hand_made, pds
from tests.support.hand_made import EARTH, bare_table
from tests.support.products import changed, model_of, read, rows_of, rules_of, zipped

ROWS = grace.earth_rows()[3:]
VALUES = [(*row[:4], 0.0, 0.0) for row in ROWS]
SHADR_HEADER = "6378.1363,398600.4415,0,6,6,1,0,0"


def table(cells, head=(), separator=","):
    """`cells` turns a row into its cells."""
    return {"x.csv": grace.text([*head, *(separator.join(map(str, cells(row))) for row in ROWS)])}


@pytest.mark.parametrize("header", [[], [SHADR_HEADER]])
@pytest.mark.parametrize(
    ("titles", "order"),
    [
        ("n,m,C,sigma_C,S,sigma_S", "012435"),
        ("Degree;Order;Snm;Cnm;SigS;SigC", "013254"),
        ("Grad;Ordnung;C;sigma_C;S;sigma_S", "012435"),
        ("# Format: degree, order, C, sigma C, S, sigma S", "012435"),
        ("| i | j | C | sC | S | sS |", "012435"),
        ("% n m C +/- S +/- (fully normalized)", "012435"),
        ("n,m,C_norm,C_formal_error,Snm (normalized),slm_rms", "012435"),
        ("n,m,C_n_m,S_n_m,uC,uS", "012345"),
        ("m\tn\tC\tS\tdC\tdS", "102345"),
        ("# l m Clm sigma Slm sigma", "012435"),
        ("n m C sigma C S sigma S", "012435"),
        ("n m C C error S S error", "012435"),
        ('"C(n,m)","S(n,m)","C uncertainty","S uncertainty","n","m"', "234501"),
        ("COEFFICIENT DEGREE,COEFFICIENT ORDER,C,S,C UNCERTAINTY,S UNCERTAINTY", "012345"),
    ],
)
def test_columns_are_taken_by_name(titles, order, header):
    separator = re.search("[,;\t]|$", titles)[0] or " "
    files = table(lambda row: [row[int(at)] for at in order], [*header, titles], separator)
    assert rows_of(model_of(files, **EARTH)) == ROWS


def test_a_column_that_numbers_the_rows_is_left_out():
    assert rows_of(model_of(table(lambda row: [ROWS.index(row), *row[:4]], [",n,m,C,S"]), **EARTH)) == VALUES


@pytest.mark.parametrize("remark", ["", "from SLR", '"new, by hand"'])
def test_a_last_column_of_remarks_is_left_out(remark):
    files = table(lambda row: [*row[:4], remark], ["n,m,C,S,Remarks"])
    assert rows_of(model_of(files, **EARTH)) == VALUES
    shifted = changed(files, lambda data: re.sub(rb"(\n3,1,-?\d)\.", rb"\1,", data))
    assert "data.number" in rules_of(read(shifted, **EARTH), "fatal")


def test_our_own_csv_without_sigmas_reads_back():
    files = table(lambda row: [*row[:4], "", ""], ["degree,order,c,s,sigma_c,sigma_s"])
    assert rows_of(model_of(files, **EARTH)) == VALUES


@pytest.mark.parametrize("titles", ["n,m,C,S,Cdot,Sdot", "n,m,C,S,C,S", "n,m,J,K,x,y", "n,m,C,S,sigma_C,remark"])
def test_titles_that_are_not_understood_are_refused(titles):
    assert [(f.rule, f.line) for f in read(table(list, [titles]), **EARTH).report.fatal] == [("header.columns", 1)]


def test_a_title_may_name_the_unit():
    files = bare_table(hand_made.shape_rows(0.1, 2.0), head=["n m C (km) S (km)"])
    info = model_of(files, kind="topography", radius_m=1738e3).info
    assert (info.coefficient_unit, info.provenance["coefficient_unit"]) == ("km", "header")


def test_a_comment_may_state_the_normalization():
    info = model_of(bare_table(head=["# Schmidt semi-normalized coefficients"]), **EARTH).info
    assert (info.normalization, info.provenance["normalization"]) == ("schmidt", "description")


@pytest.mark.parametrize("head", [[], ["n,m,C,S"], [SHADR_HEADER]])
@pytest.mark.parametrize("width", [4, 6])
@pytest.mark.parametrize(
    "damage", ["#VALUE!", "#REF!", "#N/A", "#DIV/0!", "#BEZUG!", "#####", "Err:502", "", "NaN", "?"]
)
def test_a_damaged_cell_is_fatal_at_its_line(head, width, damage):
    for at in (0, 4, len(ROWS) - 1):
        # S(n,0) means nothing, and may be empty.
        of_s = [[3], [2, 3]] if at else []
        whole_row = [range(width)] if re.match("#[A-Z]", damage) else []
        for cells in ([0], [1], [2], *of_s, *whole_row):

            def damaged(row, at=at, cells=cells):
                return [damage if row is ROWS[at] and i in cells else cell for i, cell in enumerate(row[:width])]

            fatal = read(table(damaged, head), **EARTH).report.fatal
            assert [finding.line for finding in fatal] == [len(head) + at + 1], (at, cells, fatal)
            assert fatal[0].rule in ("data.number", "data.truncated")


@pytest.mark.parametrize("files", [grace.icgem(), grace.shm()], ids=["icgem", "shm"])
@pytest.mark.parametrize("key", [b"#REF!", b"#fc", b"gfx"])
def test_a_damaged_key_is_fatal(files, key):
    damaged = changed(files, lambda data: re.sub(rb"(gfc|GRCOF2)(?= +3 +1 )", key, data))
    assert rules_of(read(damaged), "fatal") == ["data.number"]


def test_a_row_that_is_commented_out_is_passed_over():
    files = changed(bare_table(), lambda data: data.replace(b"\n3,1,", b"\n#3,1,1.5e-6,0.0\n# a remark\n3,1,"))
    assert rows_of(model_of(files, **EARTH)) == VALUES


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    ("zonal", "width"),
    [
        (lambda n, m, c, *_: [n, m, c], 4),
        (lambda n, m, c, *_: [n, m, c, ""], 4),
        (lambda n, m, c, s, sigma, _: [n, m, c, "", sigma, ""], 6),
        (lambda n, m, c, s, sigma, _: [n, m, c, "", sigma, 0], 6),
        (lambda n, m, c, s, sigma, _: [n, m, c, 0, sigma], 6),
        (lambda n, m, c, s, sigma, _: [n, m, c, sigma], 6),
    ],
)
def test_s_may_be_absent_at_order_zero(separator, zonal, width):
    files = table(lambda row: row[:width] if row[1] else zonal(*row), separator=separator)
    assert rows_of(model_of(files, **EARTH)) == (ROWS if width == 6 else VALUES)


def test_s_may_be_empty_among_named_columns():
    files = table(lambda r: [*r[:3], r[4], r[3] or "", r[5] or ""], ["n,m,C,sigma_C,S,sigma_S"])
    assert rows_of(model_of(files, **EARTH)) == ROWS


def test_one_short_zonal_among_whole_ones_has_lost_a_number():
    files = table(lambda row: [3, 0, 0.0] if row[:2] == (3, 0) else row[:4], separator=" ")
    assert [(finding.rule, finding.line) for finding in read(files, **EARTH).report.fatal] == [("data.number", 4)]


@pytest.mark.parametrize("separator", [",", ";"])
def test_quoted_decimal_commas_are_read(separator):
    files = table(lambda row: [*row[:2], *(f'"{value}"'.replace(".", ",") for value in row[2:])], separator=separator)
    assert rows_of(model_of(files, **EARTH)) == ROWS


def test_indices_may_be_written_as_reals():
    text = io.BytesIO()
    np.savetxt(text, ROWS)
    assert rows_of(model_of({"x.txt": text.getvalue()}, **EARTH)) == ROWS


def test_a_line_of_constants_is_not_taken_for_a_row():
    files = bare_table(head=["3390.0 1998.0 1998.0 1999.6"])
    assert rows_of(model_of(files, kind="magnetic", radius_m=3390e3)) == VALUES


def numpy_zip():
    file = io.BytesIO()
    np.savez(file, c=np.zeros(3), s=np.zeros(3))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (zipped({"[Content_Types].xml": b"<Types/>", "xl/workbook.xml": b"<workbook/>"}), "xlsx"),
        (zipped({"mimetype": b"application/vnd.oasis", "content.xml": b"<x/>"}), "ods"),
        (numpy_zip(), "npz"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_refused_once_and_by_name(content, name):
    (finding,) = read({"model": content}, **EARTH).report.findings
    assert finding.rule == "file.unrecognized" and name in finding.message


def test_a_label_still_takes_a_table_that_has_lost_its_header():
    found = read(changed(pds.shadr(), lambda data: data[244:]), radius_m=3397e3, gm_m3_s2=4.2828e13)
    assert (found.model.info.format, found.model.info.missions) == ("shadr", ["MARS GLOBAL SURVEYOR"])


@pytest.mark.parametrize("head", [[], ["stopień,rząd,kosinus,błąd,sinus,błąd"]])
def test_sigmas_beside_their_values_are_noticed_without_titles(head):
    files = table(lambda row: (row[0], row[1], row[2], row[4], row[3], row[5]), head)
    assert rules_of(read(files, **EARTH), "fatal") == ["header.columns"]


@pytest.mark.parametrize(
    "first", ["Err:502,Err:502,Err:502,Err:502", "NaN,NaN,NaN,NaN", "NA,NA,-4.8e-4,0", ",,-4.8e-4,0"]
)
def test_a_first_row_without_its_indices_is_fatal(first):
    assert rules_of(read(bare_table(ROWS[1:], head=[first]), **EARTH), "fatal") == ["data.number"]


@pytest.mark.parametrize("comment", [" # from SLR", "\t% 2019", ", ! was 2,0,1.5e-3,0"])
def test_a_comment_may_follow_a_row(comment):
    files = changed(bare_table(), lambda data: re.sub(rb"(?m)^3,1,.*", lambda row: row[0] + comment.encode(), data))
    assert rows_of(model_of(files, **EARTH)) == VALUES


@pytest.mark.parametrize(
    ("head", "unit"),
    [("n,m,C_m,S_m", "m"), ("n,m,C (meters),S (meters)", "m"), ("n,m,Cnm_km,Snm_km", "km"), ("# units: m", "m")],
)
def test_a_stated_unit_beats_a_mean_height_that_looks_like_the_radius(head, unit):
    files = bare_table(hand_made.shape_rows(1700.0, size=100.0), head=[head])
    assert model_of(files, kind="topography", radius_m=1737400.0).info.coefficient_unit == unit
