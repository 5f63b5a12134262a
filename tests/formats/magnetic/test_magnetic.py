import random
from datetime import datetime

import numpy as np
import pytest

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.parameters import EpochRequest
from sharchive.harmonics.transform import Transform
from tests.support import magnetic
from tests.support.magnetic import PAIRS, SAMPLES, rate, value
from tests.support.products import changed, export, model_of, read, read_many, replaced, rules_of

RADIUS = {"radius_m": 6371200.0}


def when(epoch):
    return EpochRequest(epoch=epoch).epoch


def at(model, epoch):
    rows = Transform(epoch=when(epoch)).apply(model).load()
    return np.column_stack([rows.c, rows.s])[rows.degree > 0]


def table(function, *more):
    return np.array([[function(letter, n, m, *more) for letter in "gh"] for n, m in PAIRS])


def said(reading):
    return " ".join(finding.message for finding in reading.report.findings)


def refusal(files, **hints):
    reading = read(files, **hints)
    assert reading.model is None
    return said(reading)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_layout_is_magnetic_schmidt_and_in_nanotesla(name):
    info = model_of(SAMPLES[name], **RADIUS).info
    assert (info.kind, info.normalization, info.coefficient_unit) == ("magnetic", "schmidt", "nT")
    assert (info.target, info.degree, info.has_sigmas) == ("EARTH", 4, False)
    assert "magnetic" in refusal(SAMPLES[name], kind="gravity", gm_m3_s2=3.986e14, **RADIUS)


@pytest.mark.parametrize("name", [*magnetic.STATIC, "list", "jrm"])
def test_static_values_are_the_files(name):
    assert (at(model_of(SAMPLES[name], **RADIUS), None) == table(value)).all()


@pytest.mark.parametrize("sign", [-1, 1])
def test_shc_is_exact_at_both_ends_and_linear_between(sign):
    model = model_of(magnetic.shc(sign=sign))
    assert (at(model, "2013.4976") == table(value)).all()
    assert (at(model, "2015.4962") == table(value, 1)).all()
    assert at(model, "2014.4969") == pytest.approx((table(value) + table(value, 1)) / 2, abs=1e-9)
    assert at(model, model.info.valid_to) == pytest.approx(table(value, 1), abs=1e-6)
    for outside in ("2013.4975", "2015.4963"):
        with pytest.raises(Impossible, match="holds only from"):
            at(model, outside)


def test_igrf_follows_its_rates_after_the_last_epoch():
    model = model_of(magnetic.igrf())
    assert (at(model, "1995") == table(value, 2)).all()
    assert at(model, "1986.0") == pytest.approx(0.8 * table(value) + 0.2 * table(value, 1))
    assert at(model, "2000.0") == pytest.approx(table(value, 2) + 5 * table(rate))


def test_geomag_interpolates_to_a_model_of_higher_degree():
    model, first = model_of(magnetic.geomag()), table(value)
    first[9:] = 0
    assert at(model, "2012.5") == pytest.approx((first + table(value, 1)) / 2)
    assert at(model, "2020") == pytest.approx(table(value, 1) + 5 * table(rate))


def test_model_that_jumps_keeps_its_own_rates_and_is_no_shc():
    model = model_of(magnetic.geomag(early_rates=1))
    assert at(model, "2012")[:9] == pytest.approx((table(value) + 2 * table(rate))[:9])
    with pytest.raises(Impossible, match="jumps at 2015"):
        export(model, "shc")


@pytest.mark.parametrize(("epoch", "noted"), [("2024.5", True), ("2027.5", False), ("2030.0", False), ("2031.0", True)])
def test_wmm_notes_an_epoch_outside_its_years(epoch, noted):
    model = model_of(magnetic.wmm())
    assert at(model, epoch) == pytest.approx(table(value) + (float(epoch) - 2025) * table(rate))
    assert ("extrapolated" in " ".join(export(model, "csv", epoch=when(epoch))[1])) == noted


def test_decimal_years_count_the_days_of_their_year():
    assert when("2025") == when("2025.0") == datetime(2025, 1, 1)
    assert when("2024.5") == datetime(2024, 7, 2)
    assert when("2025.5") == datetime(2025, 7, 2, 12)
    for wrong in ("0000.5", "9998.99999999999999999", "2025.5.1"):
        with pytest.raises(ValueError, match="decimal year"):
            when(wrong)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (magnetic.shc(order=6), "B-spline of order 6"),
        (magnetic.shc([2015.0, 2010.0]), "ascending"),
        (magnetic.shc(comment="Martian crust"), "model of MARS"),
        (magnetic.shc(comment="Values in gauss"), "in gauss"),
        (magnetic.titled("EMM", "Epoch: 2017.0", "n m dg_nm/dt dh_nm/dt", "---"), "secular variation"),
        (magnetic.titled("2015.0 EMM2015SV 01/01/2017"), "secular variation"),
        (changed(magnetic.igrf(), lambda text: text.split(b"\n", 3)[3]), "no header gives their epochs"),
        (replaced(magnetic.wmm(), " 3  1", " 3  2"), "second, different value"),
        (magnetic.gh_list(), "radius"),
    ],
)
def test_refusal_names_its_cause(files, words):
    assert words in refusal(files)


def test_only_the_earth_gets_the_default_radius():
    reading = read(magnetic.shc())
    assert (reading.model.info.radius_m, reading.model.info.provenance["radius_m"]) == (6371200.0, "default")
    assert "6371.2 km" in said(reading)
    assert "model of MARS" in refusal(magnetic.shc(), target="Mars")
    info = model_of(magnetic.shc(comment="Mars, reference radius a = 3393.5 km")).info
    assert (info.target, info.radius_m) == ("MARS", 3393500.0)


def test_bare_table_named_as_rates_is_no_field():
    (content,) = magnetic.titled().values()
    assert "secular variation" in refusal({"EMM2010SV.COF": content}, kind="magnetic", **RADIUS)
    assert read({"EMM2010.COF": content}, kind="magnetic", **RADIUS).model


def test_gauss_does_not_pass_for_nanotesla():
    files = magnetic.gh_list(4.2 / 29000)
    assert "in gauss" in refusal(files, radius_m=71323e3, target="JUPITER")
    assert "in gauss" in said(read(files, radius_m=71323e3, coefficient_unit="nT"))


@pytest.mark.parametrize("name", ["shc", "igrf", "wmm", "geomag", "igrf20", "mf7", "fsu"])
def test_no_cut_and_no_lost_row_passes(name):
    ((file, content),) = SAMPLES[name].items()
    lines = content.replace(b"9" * 48 + b"\n", b"").splitlines(keepends=True)
    for row in range(len(lines) - 14, len(lines)):
        assert read({file: b"".join(lines[:row])}).model is None
        assert read({file: content.replace(lines[row], b"")}).model is None
    if name != "geomag":
        assert read({file: b"".join(lines)[:-2]}).model is None


@pytest.mark.parametrize("name", SAMPLES)
def test_whole_degrees_of_a_cut_file_can_be_kept(name):
    files = changed(SAMPLES[name], lambda text: b"".join(text.splitlines(keepends=True)[:-4]))
    assert "data.truncated" in rules_of(read(files, **RADIUS), "fatal")
    assert model_of(files, keep_to_degree=3, **RADIUS).info.degree == 3


@pytest.mark.parametrize("name", SAMPLES)
def test_other_encodings_and_separators_read_alike(name):
    def saved(text):
        rows = (
            ";".join(line.split()) if line[-1].isdigit() and ":" not in line else line
            for line in text.decode().splitlines()
        )
        return "\r\n\r\n".join(rows).upper().encode("utf-16")

    clean = model_of(SAMPLES[name], **RADIUS)
    epoch = clean.info.valid_to
    assert (at(model_of(changed(SAMPLES[name], saved), **RADIUS), epoch) == at(clean, epoch)).all()


@pytest.mark.parametrize("name", SAMPLES)
def test_mutations_never_break_a_reader(name):
    chance = random.Random(name)
    ((file, content),) = SAMPLES[name].items()
    for _ in range(25):
        place = chance.randrange(chance.choice([90, len(content)]))
        mutant = (
            content[:place] + bytes(chance.choices(b" \n-.09eg#\xb2", k=2)) + content[place + chance.randrange(9) :]
        )
        for reading in read_many({file: mutant}, **RADIUS):
            assert "file.unreadable" not in rules_of(reading), mutant


@pytest.mark.parametrize("cut", [{}, {"max_degree": 3}, {"max_order": 2}])
@pytest.mark.parametrize(
    ("name", "epochs"),
    [
        ("shc", ["2013.4976", "2014", "2015.4962"]),
        ("igrf", ["1987.3", "2000"]),
        ("wmm", ["2026.1", "2040"]),
        ("list", [None]),
    ],
)
def test_shc_download_reads_back(name, epochs, cut):
    model = model_of(SAMPLES[name], radius_m=3393500.0, target="MARS", title="A field")
    back = model_of(export(model, "shc", **cut)[0])
    assert (back.info.target, back.info.radius_m, back.info.title) == ("MARS", 3393500.0, "A field")
    for epoch in epochs:
        wanted = at(Transform(**cut).apply(model), epoch)
        assert at(Transform(**cut).apply(back), epoch) == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("format", ["shadr", "shbdr", "pds4"])
def test_pds_download_keeps_the_field(format):
    back = model_of(export(model_of(magnetic.igrf()), format, epoch=when("1990"))[0])
    assert (back.info.kind, back.info.coefficient_unit) == ("magnetic", "nT")
    assert at(model_of(export(back, "shc")[0]), None) == pytest.approx(table(value, 1), rel=1e-14)


def test_three_editions_of_igrf_agree(corpus):
    folder = corpus / "others"
    names = "igrf-table/igrf14coeffs.txt", "shc/IGRF14.shc", "wmm-cof/IGRF.COF"
    text, shc, cof = (model_of({"a": (folder / name).read_bytes()}) for name in names)
    assert at(text, "2028.7") == pytest.approx(at(shc, "2028.7"), abs=1e-9)
    assert at(text, "1997.2") == pytest.approx(at(cof, "1997.2"), abs=1e-9)
