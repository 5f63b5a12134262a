import re
from datetime import datetime

import pytest

from sharchive.harmonics.evolution import move_to_epoch
from tests.support import grgs
from tests.support.products import changed, export, model_of, read, replaced, rules_of

FIELD = grgs.field()


def c20(model, *date):
    model = move_to_epoch(model, datetime(*date)) if date else model
    return model.coefficients.between(2, 2).c[0] - grgs.static(2, 0)


def test_header_gives_the_facts():
    found = read(FIELD)
    info = found.model.info
    assert rules_of(found) == []
    assert (info.format, info.radius_m, info.gm_m3_s2) == ("grgs", 6378136.46, 3.986004415e14)
    assert (info.tide_system, info.sigma_kind, info.step_epoch) == ("tide_free", "calibrated", "2004-12-24T00:00:00")


@pytest.mark.parametrize(
    ("date", "expected"),
    [((), 0), ((2005, 1, 1), 2 + 5), ((2006, 4, 2, 6), 1.25 + 3 - 5), ((2003, 1, 1), -2 + 2 + 5 - 11)],
)
def test_terms_are_added_as_grgs_defines_them(date, expected):
    assert c20(model_of(FIELD), *date) == pytest.approx(expected * 1e-11, abs=1e-18)


def test_remark_above_the_title_and_tabs_change_nothing():
    found = read(changed(FIELD, lambda text: b"# mine\n" + re.sub(rb" +", b"\t", text)))
    assert (rules_of(found), found.model.info.tide_system) == ([], "tide_free")


def test_step_ends_with_23_december_2004():
    model = model_of(FIELD)
    assert c20(model, 2004, 12, 23, 23, 59, 59) - c20(model, 2004, 12, 24) == pytest.approx(-11e-11, abs=1e-15)


def test_icgem_download_keeps_all_but_the_step_and_says_so():
    files = export(model_of(FIELD), "icgem")[0]
    assert b"step of 2004-12-24 is left out" in next(iter(files.values()))
    assert c20(model_of(files), 2006, 4, 2, 6) == pytest.approx(-0.75e-11, abs=1e-18)


def test_download_at_an_epoch_is_no_daily_solution():
    assert model_of(export(model_of(FIELD), "icgem", epoch=datetime(2006, 1, 1))[0]).info.series is None


@pytest.mark.parametrize(("remark", "sigma"), [("(already applied)", 1e-12), ("(not applied)", 2e-12), ("", 1e-12)])
def test_sigma_factor_is_applied_only_if_the_header_asks(remark, sigma):
    assert model_of(grgs.field(remark=remark)).coefficients.between(2, 2).sigma_c[0] == sigma


def with_room_for_signs(text):
    return re.sub(rb"([ -]\d\.\d{13})\dE(?=...[ -])", rb" \1E", text)


@pytest.mark.parametrize(
    "change", [with_room_for_signs, lambda text: text, lambda text: re.sub(rb" +", b" ", text), bytes.lower]
)
def test_indices_that_touch_are_parted(change):
    rows = model_of(changed(grgs.field(101), change)).coefficients.between(101, 101)
    assert rows.c.tolist() == pytest.approx([grgs.static(101, m) for m in range(102)], rel=1e-13, abs=0)


def test_file_cut_at_any_row_is_refused():
    lines = FIELD["field_gr"].splitlines(keepends=True)
    for count in range(2, len(lines)):
        assert "data.truncated" in rules_of(read({"x": b"".join(lines[:count])}), "fatal"), count


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("  3  1C2A", "  3  1C3A", "data.number"),
        ("  3  1SUM", "  3  1DOT", "data.duplicate"),
        ("2005.00", "       ", "data.epoch"),
        ("0.29825765000000E+03", "", "header.value"),
    ],
)
def test_damage_is_fatal(old, new, rule):
    assert rules_of(read(replaced(FIELD, old, new)), "fatal") == [rule]


@pytest.mark.parametrize(("remark", "is_known"), [("(applied)", True), ("(applied to C only)", False)])
def test_factor_that_is_applied_needs_no_warning(remark, is_known):
    reading = read(grgs.field(remark=remark))
    assert ("grgs.sigma-factor" not in rules_of(reading)) == is_known
    assert reading.model.coefficients.between(2, 2).sigma_c[0] == 1e-12


def test_numbers_that_touch_with_plus_signs_are_parted():
    signed = model_of(changed(FIELD, lambda text: re.sub(rb" (?=\d\.\d+E)", b"+", text)))
    plain = model_of(FIELD)
    assert signed.coefficients.between(2, 4).s.tolist() == plain.coefficients.between(2, 4).s.tolist()
    assert signed.variations.c.tolist() == plain.variations.c.tolist()


@pytest.mark.parametrize("tag", grgs.TERMS)
def test_term_lost_in_mid_file_is_named(tag):
    (finding,) = read(replaced(FIELD, grgs.row(3, 1, tag, grgs.TERMS[tag]), "")).report.findings
    assert finding.rule == "data.gaps" and f"(3, 1) has no {tag} row" in finding.message
    assert FIELD["field_gr"].splitlines()[finding.line - 1].startswith(b"  3  1   ")


def test_rates_of_the_zonals_alone_or_of_low_degrees_are_no_gap():
    zonal = changed(FIELD, lambda text: re.sub(rb"(?m)^.{5}[1-9][A-Z].*\n", b"", text))
    assert rules_of(read(zonal)) == rules_of(read(grgs.field(6, varying=3))) == []


STATED = 'Tide convention: "TIDE FREE"'
EXPLAINED = "fully normalized, tide-free (= permanent tide excluded)"


@pytest.mark.parametrize(
    ("after", "words", "system"),
    [
        (": 2005.00", f" Tide convention: {EXPLAINED}", "tide_free"),
        (": 2005.00", f" {EXPLAINED}", "tide_free"),
        (": 2005.00", " Tide convention: permanent tide included", "zero_tide"),
        ("(already applied)", f" {EXPLAINED}", "tide_free"),
        ("A test field", f", {EXPLAINED}", "tide_free"),
        ("A test field", " (zero tide)", "zero_tide"),
        ("A test field", ", fitted to a tide-free model", "unknown"),
    ],
)
def test_tide_system_is_read_in_other_words_and_lines(after, words, system):
    info = model_of(replaced(replaced(FIELD, STATED, ""), after, after + words)).info
    assert (info.tide_system, info.normalization) == (system, "4pi")


def test_tide_system_is_read_in_a_remark_above_the_title():
    remarked = changed(replaced(FIELD, STATED, ""), lambda text: f"# {EXPLAINED}\n".encode() + text)
    assert model_of(remarked).info.tide_system == "tide_free"


def test_tide_convention_that_contradicts_itself_is_reported_and_left_unknown():
    found = read(replaced(FIELD, '"TIDE FREE"', "tide-free (permanent tide included)"))
    assert (rules_of(found), found.model.info.tide_system) == (["header.assumed"], "unknown")
