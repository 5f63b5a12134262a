"""Magnetic files as people annotate, convert and save them."""

import re
from datetime import datetime

import pytest

from sharchive.formats.text.decoding import decimal_commas_in
from sharchive.formats.tools.advice import advise
from sharchive.formats.tools.table import TOOLS
from sharchive.harmonics.errors import Impossible
from tests.support import magnetic
from tests.support.magnetic import ROWS, SAMPLES, value
from tests.support.products import changed, export, model_of, read, replaced, rules_of

RADIUS = {"radius_m": 6371200.0}


def numbers(files, **hints):
    model = model_of(files, **hints)
    tables = [model.load(), *([model.variations.between(0, 99)] if model.variations else [])]
    return [(rows.degree.tolist(), rows.order.tolist(), rows.c.tolist(), rows.s.tolist()) for rows in tables]


def refusal(files, **hints):
    reading = read(files, **hints)
    assert reading.model is None
    return " ".join(f"{finding.rule} {finding.message}" for finding in reading.report.fatal)


def iri(name="dgrf2015", values=None):
    values = values or [value(*row) for row in ROWS]
    return {"a.dat": "".join(f"{line}\n" for line in [f"  {name}", " 4  6371.2 2015.0", *values]).encode()}


@pytest.mark.parametrize(
    ("comment", "target", "radius_m"),
    [
        ("Mean Earth radius a = 6,371.2 km", "EARTH", 6371200),
        ("Reference radius 6371,2 km", "EARTH", 6371200),
        ("Mars, radius 3 393.5 km", "MARS", 3393500),
        ("Mars's radius: 3,393,500 m", "MARS", 3393500),
        ("Core radius 3485 km, reference radius 6371.2 km", "EARTH", 6371200),
        ("At the usual radius, degree 4", "EARTH", 6371200),
        ("Corrected for lunar tides, with the Sun 10 degrees below the horizon", "EARTH", 6371200),
        ("Expanded in Gauss-Schmidt functions, 12 mars 2020", "EARTH", 6371200),
        ("No data at full Moon; a = 6371.2 km", "EARTH", 6371200),
    ],
)
def test_comments_give_only_the_models_own_body_and_radius(comment, target, radius_m):
    info = model_of(magnetic.shc(comment=comment)).info
    assert (info.target, info.radius_m) == (target, radius_m)


@pytest.mark.parametrize("comment", ["Core radius 3485 km", "Data at radius 6821 km", "Radius of the core: 3485"])
def test_radius_that_may_be_anothers_must_be_settled_by_the_form(comment):
    files = magnetic.shc(comment=comment)
    assert "may or may not be" in refusal(files)
    assert model_of(files, **RADIUS).info.radius_m == 6371200


@pytest.mark.parametrize("name", ["shc", "igrf", "wmm", "geomag", "igrf20", "jrm"])
def test_spreadsheet_with_decimal_commas_reads_alike(name):
    def saved(text):
        short = re.sub(rb"-?\d*\.\d+", lambda found: b"%.10g" % float(found[0]), text)
        lines = (line if line.startswith(b"#") else b";".join(line.split()) for line in short.splitlines())
        return b"\r\n".join([*lines, b""]).replace(b".", b",")

    assert numbers(changed(SAMPLES[name], saved), **RADIUS) == numbers(SAMPLES[name], **RADIUS)


def test_decimal_commas_are_found_after_many_whole_numbers():
    rows = [f"g;{n};0;{n}".ljust(300) for n in range(1, 20)]
    files = {"a.csv": "\n".join([*rows, "g;20;0;12,5", ""]).encode()}
    assert model_of(files, radius_m=1e6).load().c[-1] == 12.5


@pytest.mark.parametrize("sample", [b"g 1 0 21,141\n", b"2,0,-5,0\n2,1,7,3\n", b" 2,0 -4.8 0.0\n 2,1 1.5 2.5\n"])
def test_other_commas_are_no_decimal_signs(sample):
    assert decimal_commas_in(sample) is None


@pytest.mark.parametrize("name", ["shc", "igrf", "wmm", "geomag", "list"])
@pytest.mark.parametrize(
    "change", [lambda text: b"My copy\n" + text, lambda text: re.sub(rb"(?<=\d)\n", b" # checked\n", text)]
)
def test_title_and_remarks_change_nothing(name, change):
    assert numbers(changed(SAMPLES[name], change), **RADIUS) == numbers(SAMPLES[name], **RADIUS)


def test_wmm_may_title_its_columns_but_not_as_sigmas():
    assert numbers(replaced(magnetic.wmm(), "2024\n", "2024\nn m gnm hnm dgnm dhnm\n")) == numbers(magnetic.wmm())
    assert refusal(replaced(magnetic.wmm(), "2024\n", "2024\nn m g h sigma_g sigma_h\n"))


@pytest.mark.parametrize(("old", "new"), [("1995-00", "SV 1995-00"), ("g/h n m", "g/h deg ord")])
def test_igrf_titles_may_be_spelled_otherwise(old, new):
    assert numbers(replaced(magnetic.igrf(), old, new)) == numbers(magnetic.igrf())


def test_igrf_saved_by_pandas_has_its_rows_numbered():
    titles, *rows = magnetic.igrf()["a.txt"].decode().splitlines()[2:]
    lines = [",".join([str(at), *line.split()]) for at, line in [("", titles), *enumerate(rows)]]
    assert numbers({"a.csv": "\n".join(lines).encode()}) == numbers(magnetic.igrf())


def test_rates_titled_as_an_epoch_are_no_field():
    assert "as small as yearly rates" in refusal(replaced(magnetic.igrf(), "1995-00", "2000.0"))


def test_shc_of_several_blocks_is_refused_by_name():
    said = refusal({"a.shc": magnetic.shc()["a.shc"] + magnetic.shc([2005.0], 1)["a.shc"]})
    assert "several blocks" in said
    assert "data.number" not in said


def test_iri_has_one_value_a_line():
    values = [value(*row) for row in ROWS]
    filled = values + [0] * (195 - len(values))
    assert numbers(iri()) == numbers(iri(values=filled)) == numbers(SAMPLES["igrf20"])
    for damaged in (values[:-1], filled[1:], [*values, 1.5], [*values[:-1], "#REF!"], ["x", *values[1:]]):
        assert refusal(iri(values=damaged))
    assert "secular variation" in refusal(iri("igrf2020s"))


def test_candidate_named_as_rates_is_no_field():
    (content,) = magnetic.titled("# n m gnm hnm").values()
    assert "secular variation" in refusal({"SV_BGS.cof": content}, kind="magnetic", **RADIUS)
    assert model_of({"IGRF_BGS.csv": content}, kind="magnetic", **RADIUS)


def test_last_value_without_a_line_end_may_be_cut():
    assert "record.line-ends" in rules_of(read({"a": b"g 1 0 21141\ng 2 0 1583\ng 3 0 22"}, radius_m=60268e3))


@pytest.mark.parametrize("format", ["shadr", "shbdr", "pds4", "shtools", "shc"])
def test_download_reads_back_with_its_epoch_or_none(format):
    evaluated = export(model_of(magnetic.wmm()), format, epoch=datetime(2027, 3, 4))[0]
    assert model_of(evaluated).info.epoch == "2027-03-04T00:00:00"
    assert model_of(export(model_of(magnetic.gh_list(), **RADIUS), format)[0]).info.epoch is None


def test_tool_gets_the_epoch_that_the_page_shows():
    assert advise(TOOLS["pyshtools"], model_of(magnetic.igrf())).epoch == datetime(1995, 1, 1)


def test_tool_asks_for_no_epoch_where_none_can_help():
    files = {"a.csv": b"degree,order,c,s,c_rate,s_rate\n2,0,,,1e-11,0\n2,1,,,1e-12,1e-12\n2,2,,,1e-12,1e-12\n"}
    model = model_of(files, radius_m=6378136.3, gm_m3_s2=3.986004415e14, normalization="4pi")
    with pytest.raises(Impossible, match="no reference epoch"):
        advise(TOOLS["pyshtools"], model)
