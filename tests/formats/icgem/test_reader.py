import re

import pytest

from tests.support import grace, hand_made
from tests.support.products import changed, model_of, read, replaced, rows_of, rules_of

ROWS = grace.earth_rows()
VALUES = [(*row[:4], 0.0, 0.0) for row in ROWS]
WITH_AND_WITHOUT_BEGIN = pytest.mark.parametrize("begin", ["begin_of_head\n", ""])


def without_sigmas(ending=""):
    lines = [f"gfc {n} {m} {c:.12E} {s:.12E}{ending}" for n, m, c, s, *_ in ROWS]
    return replaced(grace.icgem([], lines), "errors formal", "errors no")


def after_row(files, text):
    """Add text to the row of C20."""
    return changed(files, lambda data: re.sub(rb"(?m)^gfc +2 +0 .*", lambda row: row[0] + text.encode(), data))


@WITH_AND_WITHOUT_BEGIN
@pytest.mark.parametrize("remark", ["   (see text)", " IERS 2010", "\t# as before", ", static part"])
def test_words_after_a_value_are_a_remark(begin, remark):
    files = grace.icgem(hand_made.unnormalized(ROWS[:10]), head=["norm unnormalized", "max_order 3"], degree=3)
    files = replaced(files, "begin_of_head\n", begin)
    for value in (
        "gravity_field",
        "E+15",
        "E+07",
        "max_degree 3",
        "max_order 3",
        "formal",
        "tide_free",
        "unnormalized",
    ):
        files = replaced(files, value + "\n", f"{value}{remark}\n")
    found = read(files)
    info = found.model.info
    assert (info.kind, info.gm_m3_s2, info.radius_m) == ("gravity", 3.986004415e14, 6378136.3)
    assert (info.normalization, info.tide_system, info.sigma_kind) == ("unnormalized", "tide_free", "formal")
    assert not found.report.findings


@WITH_AND_WITHOUT_BEGIN
@pytest.mark.parametrize(
    ("line", "normalization", "rules"),
    [
        ("NORM = Unnormalised", "unnormalized", []),
        ("normalization: un-normalized", "unnormalized", []),
        ("norm fully normalized", "4pi", []),
        ("norm schmidt (semi)", "schmidt", ["icgem.header"]),
        ("norm special, see text", "unknown", ["icgem.header", "header.normalization"]),
    ],
)
def test_norm_is_never_dropped_for_the_default(begin, line, normalization, rules):
    found = read(replaced(grace.icgem(ROWS[:10], head=[line], degree=3), "begin_of_head\n", begin))
    assert (found.model.info.normalization, rules_of(found)) == (normalization, rules)


def test_without_norm_the_default_is_the_source():
    assert model_of(grace.icgem()).info.provenance["normalization"] == "default"


def test_free_text_before_the_keywords_gives_way_to_them():
    found = read(replaced(grace.icgem(), "begin_of_head\n", "tide_system zero_tide\nbody of the text follows\n"))
    assert (found.model.info.tide_system, found.model.info.target) == ("tide_free", "EARTH")
    assert rules_of(found) == ["icgem.header"]


@WITH_AND_WITHOUT_BEGIN
def test_a_keyword_with_two_values_is_refused(begin):
    files = replaced(grace.icgem(head=["tide_system zero_tide"]), "begin_of_head\n", begin)
    assert rules_of(read(files), "fatal") == ["fact.conflict"]


def test_a_body_may_name_the_gravity_constant():
    files = replaced(grace.icgem(), "earth_gravity_constant 0.3986004415E+15", "moon_gravity_constant 4.9028001e12")
    info = model_of(replaced(files, "0.63781363E+07", "1738000")).info
    assert (info.target, info.gm_m3_s2) == ("MOON", 4.9028001e12)


@pytest.mark.parametrize("ending", [" 20020405.0000 20020501.0000", " 2002.3 2002.4", " 17", " 0.0 0.0"])
def test_errors_no_means_no_sigmas(ending):
    model = model_of(without_sigmas(ending))
    assert not model.info.has_sigmas and rows_of(model) == VALUES


def test_dates_are_no_sigmas_whatever_errors_says():
    found = read(replaced(without_sigmas(" 20020405.0000 20020501.0000"), "errors no", "errors formal"))
    assert (found.model.info.has_sigmas, rules_of(found)) == (False, ["icgem.header"])


@pytest.mark.parametrize(
    "text", [" replaced", " 2019 SLR value", " # new", "\ncomment 2 0 is from SLR, 1976.0 to 2019.5"]
)
def test_a_remark_after_a_row_loses_no_row(text):
    assert rows_of(model_of(after_row(grace.icgem(), text))) == ROWS
    assert rows_of(model_of(after_row(without_sigmas(), text))) == VALUES


@pytest.mark.parametrize("text", [" 5", "\nnorm unnormalized"])
def test_a_stray_number_or_keyword_among_the_rows_is_fatal(text):
    for files in (grace.icgem(), without_sigmas()):
        assert rules_of(read(after_row(files, text)), "fatal") == ["data.number"]


@pytest.mark.parametrize(
    "rest", [" e-07", " E 7", " x10^-6", " \u00d7 10-6", " gfc 2 1 1.5e-9 2.5e-9", " SLR gfc 2 1 .1 -.2"]
)
@pytest.mark.parametrize("files", [grace.icgem(ROWS), without_sigmas()], ids=["sigmas", "none"])
def test_an_exponent_or_another_row_is_no_remark(files, rest):
    assert rules_of(read(after_row(files, rest)), "fatal") == ["data.number"]


@pytest.mark.parametrize(
    "rest", [" e.g. from SLR", " x", " # was gfc 2 0 -4.8e-4 0.0", " D2019 solution of 3 4 months"]
)
def test_words_that_only_begin_as_an_exponent_are_a_remark(rest):
    assert rows_of(model_of(after_row(without_sigmas(), rest))) == rows_of(model_of(without_sigmas()))


@pytest.mark.parametrize("radius", ["6 378 136.3", "6.3781363 e6", "6.3781363 x 10^6"])
def test_a_constant_that_blanks_have_parted_is_not_cut_short(radius):
    files = changed(grace.icgem(ROWS), lambda data: re.sub(rb"(?m)^radius .*", b"radius " + radius.encode(), data))
    assert [finding.message for finding in read(files).report.fatal] == [f"radius is {radius!r}."]


@pytest.mark.parametrize("has_sigmas", [False, True])
def test_s_may_be_left_out_of_every_zonal_row(has_sigmas):
    cells = [(n, m, *values[: 4 if has_sigmas else 2][:: 1 if m else 2]) for n, m, *values in ROWS]
    files = grace.icgem([], ["gfc " + " ".join(map(repr, row)) for row in cells])
    assert rows_of(model_of(files)) == (ROWS if has_sigmas else VALUES)


def test_s_that_one_zonal_row_lacks_is_lost():
    files = changed(without_sigmas(), lambda data: re.sub(rb"(?m)^(gfc 3 0 \S+) .*", rb"\1", data))
    assert rules_of(read(files), "fatal") == ["data.number"]


@pytest.mark.parametrize(
    ("titles", "fatal"),
    [
        ("L M C sigma_C S sigma_S", ["header.columns"]),
        ("L M S C", ["header.columns"]),
        ("L M C S sigma C sigma S t0", []),
    ],
)
def test_titles_in_another_order_than_the_formats_are_refused(titles, fatal):
    assert rules_of(read(grace.icgem(ROWS, head=[f"key {titles}"])), "fatal") == fatal


@pytest.mark.parametrize(("times", "fatal"), [(100, []), (101, ["limit.label"])])
def test_a_keyword_may_be_repeated_only_so_often(times, fatal):
    assert rules_of(read(grace.icgem(ROWS, head=["body Earth"] * times)), "fatal") == fatal
