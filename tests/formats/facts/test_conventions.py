"""Kind, normalization, unit, tide system and wholeness, as whole products settle them."""

import math

import pytest

from tests.support import grace, hand_made, pds
from tests.support.hand_made import EARTH, MOON, bare_table, mars_shape, shape_rows, unlabelled, unnormalized
from tests.support.products import changed, export, model_of, only, read, replaced, rows_of, rules_of

ROWS = pds.kaula_rows(12)
C20 = -4.84165e-4


def settled(files, fact, **form):
    """Return a fact's value, its source, and the rules of the findings on facts."""
    found = read(files, **form)
    assert found.model, found.report.findings
    info, kinds = found.model.info, ("fact.", "form.", "header.", "physics.c00")
    return getattr(info, fact), info.provenance.get(fact), [r for r in rules_of(found) if r.startswith(kinds)]


def earth(c00=1.0, c20=C20, degree=6, scale=1.0):
    rows = [(n, m, c * scale, s * scale, *sigmas) for n, m, c, s, *sigmas in grace.earth_rows(degree)[4:]]
    central = [] if c00 is None else [(0, 0, c00, 0.0, 0.0, 0.0)]
    return [*central, (2, 0, c20, 0.0, 0.0, 0.0), *rows]


def with_unit(files, unit):
    return pds.with_column(files, "C", UNIT=unit)


def lunar_heights(c00, size=2000.0, **label):
    label = {"OBSERVATION_TYPE": "TOPOGRAPHY", "TARGET_NAME": "MOON"} | label
    return pds.shadr(shape_rows(c00, size), label=label, constants=(1736.0, 1.0, 0.0))


@pytest.mark.parametrize("degree", [5, 6, 8, 12, 20, 60])
@pytest.mark.parametrize("lat", [-89.9, -89, -87, -85, -83, -80, -75, 70, 65])
def test_a_polar_load_keeps_its_stated_normalization(degree, lat):
    rows = hand_made.load_rows(degree, lat)
    assert settled(hand_made.polar_load(degree, lat), "normalization")[:2] == ("4pi", "header")
    assert settled(bare_table(rows), "normalization", **EARTH)[0] != "unnormalized"
    truly = grace.icgem(unnormalized(rows), head=["norm unnormalized"], degree=degree)
    assert settled(truly, "normalization")[:2] == ("unnormalized", "header")


def test_a_polar_load_flagged_unnormalized_would_soar():
    files = grace.icgem(hand_made.load_rows(), head=["norm unnormalized"], degree=20)
    found = read(files)
    assert (found.model.info.normalization, found.model.info.provenance["normalization"]) == ("4pi", "inferred")
    assert "spectrum would rise steeply" in found.model.info.overruled[0]["reason"]


def test_values_that_fall_with_order_but_stray_from_the_factors_only_draw_a_warning():
    rows = [(n, m, c * 30.0 ** (m % 2), s * 30.0 ** (m % 2), 0.0, 0.0) for n, m, c, s, *_ in pds.kaula_rows(20)]
    assert settled(pds.shadr(unnormalized(rows)), "normalization") == ("4pi", "header", ["fact.doubtful"])


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("change", "flag", "expected"),
    [
        (list, 1, ("4pi", "header", [])),
        (unnormalized, 0, ("unnormalized", "header", [])),
        (unnormalized, 1, ("unnormalized", "inferred", ["header.normalization"])),
        (unnormalized, 2, ("unnormalized", "inferred", ["header.normalization"])),
        (list, 0, ("4pi", "inferred", ["header.normalization"])),
        (list, 2, ("unknown", None, ["header.normalization"])),
    ],
)
def test_the_flag_is_weighed_against_the_coefficients(seed, change, flag, expected):
    assert settled(pds.shadr(change(pds.kaula_rows(12, seed=seed)), flag=flag), "normalization") == expected


@pytest.mark.parametrize("degree", [2, 4])
def test_too_few_coefficients_leave_the_flag_alone(degree):
    assert settled(pds.shadr(pds.kaula_rows(degree), flag=0), "normalization") == ("unnormalized", "header", [])


def test_an_unknown_normalization_says_what_was_seen():
    (finding,) = read(pds.shadr(ROWS, flag=2)).report.findings
    assert "flag is 2" in finding.message and "stay level with order" in finding.message
    (finding,) = read(bare_table(ROWS[:3]), radius_m=3397e3, gm_m3_s2=4.2828e13).report.findings
    assert finding.line == 1 and "Nothing states" in finding.message
    assert "give normalization" in finding.remedy


@pytest.mark.parametrize(
    ("factor", "degree", "normalization"),
    [(1, 3, "4pi"), (1.02, 3, "unknown"), (5**0.5, 3, "unknown"), (5**0.5, 12, "unknown"), (3.5449, 12, "unknown")],
)
def test_a_known_bodys_c20_tells_4pi_from_other_normalizations(factor, degree, normalization):
    assert settled(bare_table(earth(None, C20 * factor, degree)), "normalization", **EARTH)[0] == normalization


def test_c20_is_judged_at_the_models_own_radius():
    form = EARTH | {"radius_m": 6.6e6}
    assert settled(bare_table(earth(None, C20 * (6378137 / 6.6e6) ** 2, 3)), "normalization", **form)[0] == "4pi"


def test_an_unnormalized_c20_under_a_normalized_flag_is_doubted():
    found = read(grace.icgem(earth(c20=C20 * 5**0.5, degree=3), head=["norm fully_normalized"], degree=3))
    assert (found.model.info.normalization, rules_of(found)) == ("4pi", ["fact.doubtful"])
    assert "C20 fits EARTH only as unnormalized or schmidt" in found.report.findings[0].message


@pytest.mark.parametrize("rows", [unnormalized(earth(degree=4)), unnormalized(earth(c20=1e-6, degree=12))])
def test_a_stale_keyword_of_ours_loses_to_the_flag_that_the_numbers_support(rows):
    label = {"SHARCHIVE:NORMALIZATION": '"4pi"', "TARGET_NAME": "EARTH"}
    found = read(pds.shadr(rows, label=label, flag=0, constants=(6378.1363, 398600.4415, 0.0)))
    (finding,) = found.report.findings
    assert (found.model.info.normalization, finding.rule) == ("unnormalized", "fact.conflict")
    assert "SHARCHIVE:NORMALIZATION" in finding.message and "flag is 0" in finding.message


def test_where_the_numbers_cannot_tell_the_form_settles_a_stale_keyword():
    files = pds.shadr(ROWS, label={"SHARCHIVE:NORMALIZATION": '"Schmidt"'})
    assert rules_of(read(files)) == ["fact.conflict"] and read(files).model is None
    assert settled(files, "normalization", normalization="schmidt") == ("schmidt", "uploader", ["fact.conflict"])


def test_a_keyword_of_ours_with_an_unknown_value_is_reported():
    assert rules_of(read(pds.shadr(label={"SHARCHIVE:TIDE_SYSTEM": '"none at all"'})), "error") == ["label.value"]


def test_an_authors_name_changes_nothing():
    plain, checked = (model_of(mars_shape(DESCRIPTION=f'"{text}"')).info for text in ("Hi.", "Checked by R. Schmidt."))
    assert plain.normalization == checked.normalization == "4pi"


def test_a_phrase_beats_inference_and_loses_to_a_field():
    phrase = '"The coefficients are Schmidt semi-normalized."'
    assert settled(mars_shape(DESCRIPTION=phrase), "normalization")[:2] == ("schmidt", "description")
    assert settled(pds.shadr(label={"DESCRIPTION": phrase}), "normalization") == ("4pi", "header", ["fact.conflict"])


def test_level_magnetic_coefficients_are_not_taken_for_4pi():
    files = pds.shadr(ROWS, label={"OBSERVATION_TYPE": '"MAGNETIC FIELD"'}, constants=(3393.5, 1.0, 0.0))
    assert settled(files, "normalization")[0] == "unknown"


@pytest.mark.parametrize(
    ("c00", "size", "stated", "expected"),
    [
        (1150.0, 2000.0, "METER", ("m", "label", [])),
        (1150.0, 2.0, "METER", ("m", "label", [])),
        (1736.5, 2.0, "METER", ("m", "label", ["fact.doubtful"])),
        (1736.5, 2.0, "KILOMETERS", ("km", "label", [])),
        (1736500.0, 2000.0, "KM", ("m", "inferred", ["fact.inferred"])),
        (-800.0, 2e6, "KM", ("km", "label", ["fact.doubtful"])),
        (1736.5, 2.0, "NT", ("km", "inferred", ["fact.inferred"])),
        (1736.5, 2.0, '"N/A"', ("km", "inferred", ["fact.inferred"])),
        (1.0003, 1e-3, '"N/A"', ("1", "inferred", ["fact.inferred"])),
        (1150.0, 2.0, '"N/A"', ("unknown", None, ["header.assumed"])),
        (2000.0, 2.0, '"N/A"', ("unknown", None, ["header.assumed"])),
        (1736.5, 2000.0, '"N/A"', ("unknown", None, ["header.assumed"])),
        (1.05, 1e-3, '"N/A"', ("unknown", None, ["header.assumed"])),
    ],
)
def test_a_stated_unit_stands_unless_it_is_impossible(c00, size, stated, expected):
    assert settled(with_unit(lunar_heights(c00, size), stated), "coefficient_unit") == expected


@pytest.mark.parametrize(("c00", "unit"), [(7312.0, "m"), (7.312, "km"), (5.0, "unknown"), (21.0, "unknown")])
def test_an_irregular_body_may_be_far_smaller_than_its_reference_sphere(c00, unit):
    form = {"kind": "topography", "radius_m": 16e3}
    assert settled(bare_table(shape_rows(c00, c00 / 10)), "coefficient_unit", **form)[0] == unit


def test_the_finding_on_a_unit_gives_its_reason():
    reasons = [
        read(with_unit(lunar_heights(c00, size), unit)).report.findings[-1].message
        for c00, size, unit in ((1736500.0, 2.0, "KM"), (1.0003, 1e-3, '"N/A"'), (1736.5, 2.0, '"N/A"'))
    ]
    assert reasons == [
        "The UNIT of column C is KM, but the surface would then lie 5e+02 radii or more from the reference sphere. "
        "The coefficient unit is read as m.",
        "C00 is 1.0003, which is the body's radius in units of itself. The coefficient unit is read as 1.",
        "C00 is 1736.5, which is the body's radius in km. The coefficient unit is read as km.",
    ]


@pytest.mark.parametrize("unit", ["m", "km", "nT"])
def test_gravity_has_no_unit_whatever_is_said(unit):
    assert settled(with_unit(pds.shadr(), unit), "coefficient_unit") == ("1", "header", ["fact.conflict"])
    assert settled(pds.shadr(), "coefficient_unit", coefficient_unit=unit) == ("1", "header", ["form.conflict"])


def test_an_edited_observation_type_is_weighed_against_our_keyword():
    stale = {"SHARCHIVE:KIND": '"gravity"', "SHARCHIVE:COEFFICIENT_UNIT": '"1"'}
    info = model_of(mars_shape(flag=1, **stale)).info
    assert (info.kind, info.coefficient_unit) == ("topography", "m")
    assert [(claim["fact"], claim["value"]) for claim in info.overruled] == [
        ("kind", "gravity"),
        ("coefficient_unit", "1"),
    ]
    undecided = pds.shadr(label=stale | {"OBSERVATION_TYPE": "TOPOGRAPHY"})
    assert rules_of(read(undecided), "fatal") == ["fact.conflict"]
    assert settled(undecided, "kind", kind="topography")[:2] == ("topography", "uploader")
    without_gm = pds.shadr(label=stale | {"OBSERVATION_TYPE": "TOPOGRAPHY"}, constants=(3396.0, 1.0, 0.0))
    assert settled(without_gm, "kind")[:2] == ("topography", "label")


@pytest.mark.parametrize(
    ("name", "constant", "rows", "expected"),
    [
        ("x.tab", 4902.8, ROWS, ("gravity", "header")),
        ("x.tab", 4902.8, shape_rows(1.0, 1e-4), ("gravity", "header")),
        ("x.tab", 1.0, shape_rows(1.0, 1e-4), ("topography", "inferred")),
        ("x.tab", 4902.8, shape_rows(1737e3), ("topography", "inferred")),
        ("x.tab", 0.0, shape_rows(1737.0, 2.0), ("topography", "inferred")),
        ("gtabc_1_sha.tab", 1.0, ROWS, ("topography", "inferred")),
        ("SHTJV360.A02", 1.0, ROWS, ("topography", "inferred")),
        ("JMABC_1_SHA.TAB", 1.0, ROWS, ("magnetic", "inferred")),
        ("x.tab", 1.0, ROWS, ("other", "inferred")),
    ],
)
def test_the_kind_of_an_unlabelled_table(name, constant, rows, expected):
    *found, rules = settled(unlabelled(name, (1738.0, constant, 0.0), rows), "kind")
    assert tuple(found) == expected
    assert (rules[:1] in (["fact.inferred"], ["header.assumed"])) == (expected[1] == "inferred")


def test_a_description_tells_the_kind_only_where_nothing_else_does():
    label = {"OBSERVATION_TYPE": None, "DESCRIPTION": '"Made with a topography model."'}
    assert settled(pds.shadr(label=label), "kind") == ("gravity", "header", [])
    assert settled(pds.shadr(label=label | {"OBSERVATION_TYPE": "GRAVITY"}), "kind") == ("gravity", "label", [])
    assert settled(pds.shadr(label=label, constants=(3396.0, 1.0, 0.0)), "kind")[:2] == ("topography", "description")
    assert settled(bare_table(), "kind", **EARTH)[:2] == ("gravity", "inferred")


@pytest.mark.parametrize("form", [{}, {"kind": "gravity"}])
@pytest.mark.parametrize("row", [(1, 0, -29404.8, 0.0), (2, 1, 0.0, -1.5)])
def test_no_gravity_field_has_coefficients_above_one(row, form):
    rows = sorted({r[:2]: r for r in (*pds.kaula_rows(first=1), row)}.values())
    (finding,) = read(bare_table(rows), **EARTH, **form).report.fatal
    assert finding.rule == "physics.spectrum" and f"row {row[:2]} is {max(row[2:], key=abs):g}," in finding.message
    assert settled(bare_table(rows), "kind", **EARTH, kind="magnetic")[:2] == ("magnetic", "uploader")


def test_a_shape_that_is_labelled_as_gravity_is_overruled():
    assert settled(mars_shape(flag=1, OBSERVATION_TYPE='"GRAVITY FIELD"'), "kind")[:2] == ("topography", "inferred")


def test_a_tide_system_from_prose_is_noted_and_is_for_gravity_alone():
    text = '"This is a tide-free model. Coordinate system is IAU 2000."'
    found = read(pds.shadr(label={"DESCRIPTION": text}))
    assert (found.model.info.tide_system, rules_of(found, "info")) == ("tide_free", ["fact.inferred"])
    assert model_of(mars_shape(DESCRIPTION=text)).info.tide_system == "unknown"
    assert model_of(pds.shadr(label={"DESCRIPTION": '"This is not a tide-free model."'})).info.tide_system == "unknown"


@pytest.mark.parametrize(("label", "form"), [({"COORDINATE_SYSTEM_NAME": "PA"}, {}), ({}, {"frame": "PA"})])
def test_another_spelling_of_the_frame_in_prose_is_no_conflict(label, form):
    files = pds.shadr(label=label | {"DESCRIPTION": '"It is in the principal axes frame."'})
    assert settled(files, "frame", **form) == ("PA", "label" if label else "uploader", [])


@pytest.mark.parametrize(("flag", "system"), [("inclusive", "zero_tide"), ("exclusive", "tide_free"), ("?", "unknown")])
@pytest.mark.parametrize("words", ["", " permanent tide"])
def test_the_yaml_tide_flag(flag, system, words):
    assert model_of(replaced(grace.yaml_shm(), ": inclusive", f": {flag}{words}")).info.tide_system == system


FORMS = {
    "icgem": lambda rows: (grace.icgem(rows), {}),
    "shm": lambda rows: (grace.shm(rows), {}),
    "shadr": lambda rows: (unlabelled("x.tab", (6378.1363, 398600.4415, 0.0), rows), {}),
    "bare": lambda rows: (bare_table(rows), EARTH),
}


@pytest.mark.parametrize("format", FORMS)
@pytest.mark.parametrize(
    ("rows", "is_whole", "severities"),
    [
        (earth(), True, []),
        (earth(None), True, []),
        (earth(c20=1e-10), True, []),
        (earth(0.0), True, []),
        (earth(0.0, C20 * math.sqrt(4 * math.pi)), True, []),
        (earth(0.0, 1e-10), False, ["info"]),
        (earth(-1e-11, 1e-4), False, ["info"]),
        (earth(None, -1e-9), False, ["warning"]),
        (earth(None, 0.0, scale=1e-4), False, ["warning"]),
        (earth(None, 0.0), True, []),
        (earth(None, 0.0, scale=0.0), True, []),
        (earth(None, 1e-6), True, []),
        (earth(None, 1e-9)[1:], True, []),
    ],
)
def test_an_anomaly_is_no_whole_field_in_any_format(format, rows, is_whole, severities):
    files, form = FORMS[format](rows)
    found = read(files, **form)
    assert found.model.info.full_field is is_whole
    assert [f.severity for f in found.report.findings if f.rule == "fact.inferred"] == severities
    assert found.model.info.provenance["full_field"] == ("default" if is_whole else "inferred")


def test_c00_alone_tells_an_anomaly_of_a_body_without_a_known_c20():
    rows = [(0, 0, 0.0, 0.0, 0.0, 0.0), *ROWS]
    assert [model_of(unlabelled("x", hand_made.VESTA, part)).info.full_field for part in (rows, ROWS)] == [False, True]


def test_a_product_id_names_a_correction_unless_the_numbers_are_a_whole_fields():
    name = "GAC" + grace.PRODUCT_ID[3:]
    assert settled(grace.shm(earth(None, 1e-6), product_id=name), "full_field") == (False, "header", [])
    for rows in (earth(), earth(None)):
        assert settled(grace.shm(rows, product_id=name), "full_field") == (True, "default", ["fact.inferred"])
    (content,) = grace.icgem(earth(None, 1e-6)).values()
    assert settled({f"{name}.gfc": content}, "full_field") == (False, "inferred", ["fact.inferred"])


def test_a_piecewise_model_is_judged_by_its_pieces():
    span = "20000101.0000 20100101.0000"
    rows = [f"gfct 0 0 1.0 0.0 0.0 0.0 {span}", *(f"gfct 2 {m} 1.0E-06 0.0 0.0 0.0 {span}" for m in range(3))]
    assert model_of(grace.icgem([], rows, ["format icgem2.0"], degree=2)).info.full_field


@pytest.mark.parametrize("format", ["shadr", "shbdr", "pds4"])
def test_a_converted_download_does_not_argue_with_its_own_description(format):
    label = {"TARGET_NAME": "EARTH", "DESCRIPTION": '"The coefficients are fully normalized and tide-free."'}
    source = model_of(pds.shadr(earth(), label=label, constants=(6378.1363, 398600.4415, 0.0)))
    found = read(export(source, format, normalization="orthonormal", tide_system="zero_tide")[0])
    assert (found.model.info.normalization, found.model.info.tide_system) == ("orthonormal", "zero_tide")
    assert not [rule for rule in rules_of(found) if rule.startswith(("fact.", "physics."))]


def test_users_text_is_bounded_and_printable():
    label = {"INSTRUMENT_HOST_NAME": "{" + ",".join(f'"{at}|{"x" * 300}"' for at in range(30)) + "}"}
    info = model_of(pds.shadr(label=label | {"COORDINATE_SYSTEM_NAME": f'"\a{"y" * 300}"'})).info
    assert (len(info.missions), info.missions[0], info.frame) == (20, "0/" + "X" * 198, "?" + "y" * 199)


def test_rates_and_values_have_sigmas_alike():
    plain = [(*row[:4], 0.0, 0.0) for row in grace.earth_rows()]
    for rows, rate, has_sigmas in (
        (plain, grace.RATE, True),
        (grace.earth_rows(), plain[3], True),
        (plain, plain[3], False),
    ):
        model = model_of(grace.shm(rows, rates=[rate]))
        terms = model.variations.between(0, 6)
        assert (model.info.has_sigmas, terms.sigma_c is not None, terms.sigma_s is not None) == (has_sigmas,) * 3
        assert rows_of(model) == rows and (not has_sigmas or terms.sigma_c.tolist() == [rate[4]])


def test_flags_follow_from_the_tables():
    def flags(files):
        info = model_of(files).info
        return info.time_variable, info.periodic, info.rates_only, info.full_field, info.valid_from, info.valid_to

    rates = changed(grace.shm(), lambda d: d.replace(b"GRCOF2", b"GRDOTA").replace(b".0000 20080201.0000", b""))
    assert flags(rates) == (True, False, True, False, None, None)
    assert flags(grace.shm(rates=[grace.RATE])) == (True, False, False, True, None, None)
    assert flags(grace.icgem_version_1()) == (True, True, False, True, None, None)
    assert flags(grace.icgem_version_2())[4:] == ("2000-01-01T00:00:00", "2010-01-01T00:00:00")
    info = model_of(grace.oti_with_corroti()).info
    assert (info.degree, info.order, info.rows, info.covariance_parameters, info.full_field) == (3, 2, 7, 4, False)
    assert (info.parameters, info.gm_parameter_unit, "gm_m3_s2" in info.provenance) == (
        {"GM": 3.986004415e14},
        "m3/s2",
        False,
    )


@pytest.mark.parametrize(("gm", "unit"), [(4902.8e9, "m3/s2"), (4920.0, "km3/s2"), (5000.0, "unknown")])
def test_the_header_tells_the_unit_of_the_parameter_gm(gm, unit):
    files = pds.shbdr(pds.names_and_values(pds.kaula_rows(3)) | {"GM": gm}, constants=MOON)
    assert model_of(only(files, ".DAT")).info.gm_parameter_unit == unit


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (grace.icgem(earth(c00=0.0, c20=1e-10)), "C00 is 0. It is read as an anomaly or correction, with C00 = 0."),
        (
            grace.shm(earth(), product_id=grace.PRODUCT_ID.replace("GSM", "GAC")),
            f"{grace.PRODUCT_ID.replace('GSM', 'GAC')} names a correction, but C00 is 1. It is read as a whole field.",
        ),
    ],
)
def test_the_finding_on_wholeness_says_what_was_seen_and_done(files, message):
    assert [one.message for one in read(files).report.findings if one.rule == "fact.inferred"] == [message]
