"""Radius, GM and body, from headers, labels and the form."""

import pytest

from tests.support import grace, hand_made, pds
from tests.support.hand_made import EARTH, MOON, VESTA, bare_table, shape_rows, unlabelled
from tests.support.products import changed, model_of, read, replaced, rules_of

RADIUS, GM = "radius 0.63781363E+07\n", "earth_gravity_constant 0.3986004415E+15\n"


def finding_of(rule, files, **form):
    (finding,) = (finding for finding in read(files, **form).report.findings if finding.rule == rule)
    return finding


def with_unit(files, column, unit):
    return pds.with_column(files, column, UNIT=f'"{unit}"')


@pytest.mark.parametrize(
    ("written", "sources", "message"),
    [
        ((1738e3, 4902.8), ["inferred", "header"], "the radius is in m and GM is in km3/s2"),
        ((1738.0, 4902.8e9), ["header", "inferred"], "the radius is in km and GM is in m3/s2"),
        ((1738e3, 4902.8e9), ["inferred", "inferred"], "the radius is in m and GM is in m3/s2"),
        ((4902.8e9, 1738e3), ["inferred", "inferred"], "the radius is in m and GM is in m3/s2"),
    ],
)
@pytest.mark.parametrize("target", [None, "Moon"])
def test_other_units_are_read_reported_and_shown(written, sources, message, target):
    files = unlabelled("x.tab", (*written, 1e-7 * max(written[0] * (written[0] > 1e9), written[1])))
    info = model_of(files, target=target).info
    assert (info.target, info.radius_m, info.gm_m3_s2) == ("MOON", 1738e3, pytest.approx(4902.8e9, rel=1e-15))
    assert info.gm_sigma_m3_s2 == pytest.approx(4902.8e2)
    assert [info.provenance[fact] for fact in ("radius_m", "gm_m3_s2")] == sources
    assert len(info.overruled) == sources.count("inferred")
    finding = finding_of("header.units", files)
    assert message in finding.message and "1738000 m" in finding.message


def test_a_swap_is_named_with_what_the_header_said():
    files = unlabelled("x.tab", (4902.8, 1738.0, 0.0))
    assert finding_of("header.swapped", files).message.startswith("The radius (1738.0000000000000) and GM (4902.8")
    radius, gm = model_of(files).info.overruled
    assert (radius["said"], radius["value"], radius["line"]) == (
        "the header gives the radius as 4902.8 km",
        4902800.0,
        1,
    )
    assert gm["said"] == "the header gives the GM as 1738 km3/s2"
    assert radius["reason"] == "The constants fit a body only with radius_m = 1738000."


def test_kilometres_in_a_format_of_metres():
    files = replaced(replaced(grace.icgem(), "E+07", "E+04"), "E+15", "E+06")
    info, finding = model_of(files).info, finding_of("header.units", files)
    assert (info.radius_m, info.gm_m3_s2, finding.line) == (6378136.3, 3.986004415e14, 6)
    assert finding.message.startswith("The format specifies m and m3/s2, but the radius is in km and GM is in km3/s2.")


def test_a_labels_units_are_obeyed_for_a_body_that_is_not_known():
    files = pds.shadr(label={"TARGET_NAME": "PSYCHE"}, constants=(113.0, 1.6, 0.0))
    unstated = with_unit(files, "REFERENCE RADIUS", "N/A")
    assert "PSYCHE is not in the table of bodies" in finding_of("header.assumed", unstated).message
    assert rules_of(read(with_unit(files, "REFERENCE RADIUS", "KILOMETER"))) == []
    info = model_of(with_unit(with_unit(files, "REFERENCE RADIUS", "METER"), "CONSTANT", "M^3/S^2")).info
    assert (info.radius_m, info.gm_m3_s2, info.overruled) == (113.0, 1.6, [])


@pytest.mark.parametrize(
    ("column", "unit", "said", "found"),
    [
        ("REFERENCE RADIUS", "METER", "the radius is in m", "the radius is in km"),
        ("CONSTANT", "M^3/S^2", "GM is in m3/s2", "GM is in km3/s2"),
    ],
)
def test_a_labels_unit_that_fits_no_body_is_overruled_with_an_error(column, unit, said, found):
    finding = finding_of("header.units", with_unit(pds.shadr(), column, unit))
    assert f"says that {said}" in finding.message and f"only if {found}" in finding.message
    assert "UNIT" in finding.remedy


def test_the_forms_radius_tells_the_unit_for_a_body_that_is_not_known():
    files = unlabelled("x.tab", (113.00001, 1.6, 0.0))
    finding = finding_of("header.assumed", files)
    assert "kilometres" in finding.message
    assert "radius_m=113000.01," in finding.remedy
    found = read(files, radius_m=113.0)
    assert (found.model.info.radius_m, found.model.info.gm_m3_s2) == (113.00001, 1.6)
    assert rules_of(found) == ["label.missing", "header.units", "form.conflict"]


def test_a_named_body_that_is_not_known_is_not_taken_for_a_known_one():
    info = model_of(unlabelled("x.tab", (290.0, 4.89, 0.0)), target="Big").info
    assert (info.target, info.radius_m) == ("BIG", 290e3)


def test_a_wrong_name_does_not_change_the_constants():
    found = read(pds.shadr(label={"TARGET_NAME": "BENNU"}, constants=(3397e3, 42828.37e9, 0.0)))
    assert (found.model.info.target, found.model.info.radius_m) == ("BENNU", 3397e3)
    assert "They fit MARS" in found.report.findings[-1].message


def test_a_radius_larger_than_any_planet_is_in_metres():
    assert model_of(unlabelled("x.tab", (400e3, 1.0, 0.0), shape_rows(400e3))).info.radius_m == 400e3


@pytest.mark.parametrize(("radius", "target"), [(256.0, "UNKNOWN"), (1737.4, "MOON"), (1750.0, "UNKNOWN")])
def test_a_radius_alone_names_only_a_large_body_and_with_a_warning(radius, target):
    found = read(unlabelled("x.tab", (radius, 1.0, 0.0), shape_rows(radius, 1.0)))
    assert (found.model.info.target, found.model.info.radius_m) == (target, radius * 1000)
    doubts = [finding.message for finding in found.report.findings if finding.rule == "header.assumed"]
    assert doubts and any("1737.4 km" in doubt and "MOON" in doubt for doubt in doubts) == (target == "MOON")


def test_gm_names_a_large_body_at_an_unusual_radius():
    found = read(replaced(grace.shm(), "0.6378136460E+07", "0.7000000000E+07"))
    assert (found.model.info.target, found.model.info.provenance["target"]) == ("EARTH", "inferred")
    assert "physics.constants" in rules_of(found)


@pytest.mark.parametrize(
    ("form", "remedy"),
    [
        ({"radius_m": 6378.1363, "gm_m3_s2": 398600.4415}, "Give radius_m=6378136.3 and gm_m3_s2=398600441500000."),
        (EARTH | {"radius_m": 6378.1363}, "Give radius_m=6378136.3."),
        (EARTH | {"gm_m3_s2": 398600.4415, "target": "Earth"}, "Give gm_m3_s2=398600441500000."),
        ({"radius_m": 1738.0, "kind": "other"}, "Give radius_m=1738000."),
        ({"radius_m": 265.0, "kind": "other", "target": "Vesta"}, "Give radius_m=265000."),
    ],
)
def test_kilometres_in_the_form_are_used_and_pointed_out(form, remedy):
    finding = finding_of("form.units", bare_table(), **form)
    assert finding.remedy == remedy and "if it is in km" in finding.message
    assert model_of(bare_table(), **form).info.radius_m == form["radius_m"]


@pytest.mark.parametrize("form", [EARTH, {"radius_m": 265.0, "kind": "other", "target": "Bennu"}])
def test_metres_in_the_form_draw_no_such_remark(form):
    assert "form.units" not in rules_of(read(bare_table(), **form))


@pytest.mark.parametrize(
    ("files", "form", "message", "remedy"),
    [
        (replaced(grace.icgem(), RADIUS, ""), {}, "gives no radius.", "header, or give radius_m."),
        (replaced(grace.icgem(), GM, ""), {}, "no gravity constant (earth_gravity_constant).", "give gm_m3_s2."),
        (replaced(grace.icgem(), GM + RADIUS, ""), {}, "no radius and no gravity", "give radius_m and gm_m3_s2."),
        (pds.shadr(constants=(3397.0, 1.0, 0.0)), {}, "no GM: its CONSTANT is 1.", "give gm_m3_s2."),
        (
            bare_table(),
            {},
            "nothing gives their radius and GM.",
            "give radius_m and kind (topography, magnetic or other).",
        ),
        (bare_table(), {"radius_m": 1e6}, "gives their GM.", "gravity, give kind (topography, magnetic or other)."),
        (bare_table(), {"kind": "other"}, "gives their radius.", "Restore the header, or give radius_m."),
    ],
)
def test_an_absent_constant_is_named(files, form, message, remedy):
    finding = finding_of("header.missing", files, **form)
    assert message in finding.message and finding.remedy.endswith(remedy)


def test_the_form_supplies_only_the_constant_that_is_absent():
    found = read(replaced(grace.icgem(), RADIUS, ""), radius_m=6378137.0, gm_m3_s2=4e14)
    info = found.model.info
    assert (info.radius_m, info.gm_m3_s2, rules_of(found)) == (6378137.0, 3.986004415e14, ["form.conflict"])
    assert (info.provenance["radius_m"], info.provenance["gm_m3_s2"]) == ("uploader", "header")
    info = model_of(replaced(grace.icgem(), GM, ""), gm_m3_s2=3.986e14).info
    assert (info.radius_m, info.gm_m3_s2) == (6378136.3, 3.986e14)


def test_a_gm_for_a_shape_is_not_dropped_in_silence():
    found = read(hand_made.mars_shape(), gm_m3_s2=4.28e13)
    assert found.model.info.gm_m3_s2 is None and "form.conflict" in rules_of(found)
    assert found.model.info.overruled[0]["reason"] == "A model of kind topography has no GM."


@pytest.mark.parametrize(
    ("line", "fact"), [("radius 6378137.0", "radius_m"), ("gravity_constant 3.986e14", "gm_m3_s2")]
)
def test_two_values_of_a_constant_are_refused_until_the_form_chooses(line, fact):
    files, value = grace.icgem(head=[line]), float(line.split()[1])
    assert rules_of(read(files)) == ["fact.conflict"] and read(files).model is None
    assert getattr(model_of(files, **{fact: value}).info, fact) == value
    assert rules_of(read(grace.icgem(head=["radius 6378136.3"]))) == []


@pytest.mark.parametrize("value", ["0", "-1", "1e-31", "1e31"])
def test_a_constant_must_be_positive_and_in_range(value):
    finding = finding_of("header.value", replaced(grace.icgem(), "0.63781363E+07", value))
    assert finding.line == 6 and finding.message.startswith("The radius is")


@pytest.mark.parametrize(
    ("constants", "share", "is_kept"),
    [(MOON, 1e-15, False), (MOON, 0.004, True), (MOON, 0.006, False), (VESTA, 0.4, True), (VESTA, 0.6, False)],
)
def test_an_implausible_sigma_of_gm_is_left_out(constants, share, is_kept):
    found = read(unlabelled("x.tab", (*constants[:2], share * constants[1])))
    assert found.model.info.gm_sigma_m3_s2 == (pytest.approx(share * constants[1] * 1e9) if is_kept else None)
    assert [f"is {share:.2g} times GM" in f.message for f in found.report.findings[1:]] == [True][is_kept:]


@pytest.mark.parametrize(
    ("line", "fact"),
    [
        ("6378137.0 3.986004418e14", "radius_m"),
        ("3.986004418e14 6378136.3 6 6 1", "gm_m3_s2"),
        ("RefDistance 3.3942000e+06", "radius_m"),
        ("Size 6378", "radius_m"),
        ("Size 6e6", "radius_m"),
        ("# Reference RADIUS: 6378.137 km", "radius_m"),
        ("# R = 6378136.3, GM = 3.986004418D14", "gm_m3_s2"),
        ("# Reference sphere 6371 km", "radius_m"),
        ("# r0 6.371e6", "radius_m"),
        ("# R = 470 km", "radius_m"),
        ("# central term 3.99e14", "gm_m3_s2"),
        ("the other size 1737.4", "radius_m"),
        ("% a_e=6378137", "radius_m"),
    ],
)
def test_a_line_that_may_state_a_constant_is_not_skipped_for_the_form(line, fact):
    finding = finding_of("header.unread", bare_table(head=["Title", line]), **EARTH)
    assert (
        finding.line == 2 and line in finding.message and f"another {fact} than {EARTH[fact]:.15g}" in finding.message
    )


@pytest.mark.parametrize(
    ("line", "stated"),
    [
        ("3.986004418e14 6378137.0", {"radius_m": 6378137.0, "gm_m3_s2": 3.986004418e14}),
        ("3.986004418e14 6378136.3 6 6", {"gm_m3_s2": 3.986004418e14}),
    ],
)
def test_a_tools_line_of_constants_is_read_and_each_conflict_with_the_form_is_told(line, stated):
    found = read(bare_table(head=["Title", line]), **EARTH)
    conflicts = [finding for finding in found.report.findings if finding.rule == "form.conflict"]
    for finding, (fact, value) in zip(conflicts, stated.items(), strict=True):
        assert getattr(found.model.info, fact) == value
        assert finding.line == 2 and f"{fact} as {EARTH[fact]}, but the product states {value}" in finding.message


@pytest.mark.parametrize("line", ["3.986004418e14 6378137.0", "RefDistance 6378137", "R = 6371 km"])
def test_a_line_that_may_contradict_a_tools_line_of_constants_is_told(line):
    finding = finding_of("fact.conflict", bare_table(head=["3.986004415e14 6378136.3", line]))
    assert finding.line == 2 and line in finding.message


@pytest.mark.parametrize("line", ["radius 6378.1363 km", "# radius 6378137", "My model, run 12345"])
def test_other_lines_beside_a_tools_line_of_constants_are_passed_over(line):
    assert rules_of(read(bare_table(head=["3.986004415e14 6378136.3", line]))) == ["header.normalization"]


@pytest.mark.parametrize(
    "line",
    [
        "3.986004415e14 6378136.3",
        "6378.1363, 398600.4415, 7.292115e-5, 6",
        "# radius 6378.1363 km",
        "# 1234567 observations",
        "# smoothing radius 300 km",
        "# radius 6378136.3, from 1234567 observations",
        "My model v1.2 of 2019-03-04, epoch 2010.5, made 20190304",
        "See https://example.org/123456 and DOI:10.5880/1234",
        "# Gaussian radius 1000 km",
        "# 6561 coefficients, rms 1234.5",
        "My model, run 12345",
        "Model GL0660B2345",
    ],
)
def test_other_lines_are_passed_over(line):
    assert model_of(bare_table(head=[line]), **EARTH).info.rows == 25


def test_a_misspelled_keyword_is_not_skipped_for_the_form():
    for files in (replaced(grace.icgem(), "\nradius", "\nref_radius"), replaced(grace.yaml_shm(), "mean_equator_", "")):
        assert rules_of(read(files, radius_m=6378137.0), "fatal") == ["header.unread"]
        assert model_of(files, radius_m=6378136.3)


def test_a_comment_may_hold_any_number_where_the_file_has_its_own_constants():
    files = changed(unlabelled("x.tab", hand_made.MOON), lambda data: b"# radius 1737.15\n" + data)
    assert model_of(files, radius_m=1738e3).info.radius_m == 1738e3


def test_what_the_header_lacks_is_told_beside_a_damaged_row():
    assert rules_of(read(replaced(bare_table(), "\n3,1,", "\n3,1,x")), "fatal") == ["data.number", "header.missing"]
