"""Ids, paths, spans and series that are made from names."""

from datetime import datetime

import pytest

from sharchive.formats.facts.names import LONGEST_ID, latin_id, safe_id, safe_path, stem, suffixed, to_ascii, uncut_id
from sharchive.formats.facts.naming import former_id
from sharchive.formats.facts.product_ids import dated_name, dates_in, find_product_id
from tests.support import grace
from tests.support.hand_made import EARTH, bare_table
from tests.support.products import model_of

MONTH = "GSM-2_2002213-2002243_GRAC_UTCSR_BA01_0600"


def icgem(file_name, modelname):
    (content,) = grace.icgem(grace.earth_rows()).values()
    lines = [f"modelname {modelname}".encode() if b"modelname" in line else line for line in content.split(b"\n")]
    return model_of({file_name: b"\n".join(lines)}).info


@pytest.mark.parametrize(
    ("name", "expected"),
    [(" x.lbl.txt ", "x"), ("EIGEN.RL04", "EIGEN.RL04"), ("GGM.A01.bz2", "GGM"), (".tab", ".tab")],
)
def test_stem_drops_extensions_alone(name, expected):
    assert stem(name) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Cérès 1°", "ceres-1"),
        ("..My_Model v1.2--", "my_model-v1.2"),
        ("Großes Feld", "gro-es-feld"),
        ("o\u02bbahu", "o-ahu"),
        ("?!", "model"),
        # The codes are those of the top-level domains .рф, .中国 and .भारत.
        ("РФ", "xn--p1ai"),
        ("v中国2 РФ.b", "vxn--fiqs8s-2-xn--p1ai.b"),
        ("भारत", "xn--h2brj9c"),
        ("☀", "xn--k3h"),
        ("a\u20d7b", "ab"),
        ("a\u3001b", "a-b"),
    ],
)
def test_id_is_safe_in_an_address(text, expected):
    assert safe_id(text) == expected


def test_latin_forms_mark_or_drop_other_letters():
    assert to_ascii("é水") == "e?"
    assert latin_id("水星 2") == "2"


def test_long_ids_are_cut_before_their_suffix():
    long = "x" * LONGEST_ID + "Y."
    assert safe_id(long) == "x" * LONGEST_ID
    assert uncut_id(long) == "x" * LONGEST_ID + "y"
    assert suffixed("gravity", "Vesta", "2021") == "gravity-vesta-2021"
    assert suffixed(long, "Vesta") == "x" * (LONGEST_ID - 6) + "-vesta"
    assert suffixed("x" * (LONGEST_ID - 7) + ".y", "Vesta") == "x" * (LONGEST_ID - 7) + "-vesta"
    assert suffixed("a", "b" * 29 + "-c") == "a-" + "b" * 29


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/a/../b/./ c.tab", "a/b/c.tab"),
        ("C:\\data\\c.tab", "C:/data/c.tab"),
        ("..", "unnamed"),
        ("a" * 300 + ".tab", "a" * 196 + ".tab"),
        ("d/" * 40 + "c", "d/" * 31 + "c"),
    ],
)
def test_path_is_relative_and_bounded(text, expected):
    assert safe_path(text) == expected


@pytest.mark.parametrize(
    ("name", "missions", "is_whole"),
    [
        (MONTH, ["GRACE"], True),
        ("gac-2_2018152-2018181_grfo_jplem_bc01_0600", ["GRACE-FO"], False),
        ("GSM-2_2002213-2002243_SWRM_UTCSR_BA01_0600", ["SWRM"], True),
        ("GSM-2_0031_2002213-2002243_EIGEN_GC--_0004", ["GRACE", "CHAMP"], True),
        ("CSM-2_2002213-2002243_0031_EIGEN_-C--_0004", ["CHAMP"], True),
        ("GSM-2_2002213-2002243_0031_UTCSR_0060_0005", ["GRACE"], True),
    ],
)
def test_product_id_tells_missions_and_wholeness(name, missions, is_whole):
    found = find_product_id(name)
    assert (found.text, found.missions, found.full_field) == (name.upper(), missions, is_whole)


@pytest.mark.parametrize(
    ("name", "series", "start", "stop"),
    [
        (f"DDK1_{MONTH}_b", "DDK1_GSM-2_UTCSR_BA01_0600_b", (2002, 8, 1), (2002, 9, 1)),
        ("ITSG_2019-12", "ITSG", (2019, 12, 1), (2020, 1, 1)),
        ("水星-2020-02", "水星", (2020, 2, 1), (2020, 3, 1)),
    ],
)
def test_name_tells_a_series_and_span(name, series, start, stop):
    found = dated_name(name)
    assert (found.series, found.start, found.stop) == (series, datetime(*start), datetime(*stop))


@pytest.mark.parametrize(
    "name",
    ["ab_2019-12", "ITSG_2019-13", MONTH.replace("2002243", "2002212"), MONTH.replace("2002243", "2002400")],
)
def test_name_without_a_real_span_tells_none(name):
    assert dated_name(name) is None


@pytest.mark.parametrize(
    ("name", "dates"),
    [("a_2021.06-01", ["20210601"]), ("Sol_JUNE_2021", ["june", "2021"]), ("06_2021", ["062021"]), ("mars120", [])],
)
def test_dates_are_found_however_they_are_written(name, dates):
    assert dates_in(name) == dates


@pytest.mark.parametrize(
    ("file_name", "modelname", "model_id", "former"),
    [
        ("copy.gfc", "EGM2008", "egm2008", "egm2008"),
        ("EGM2008_120.gfc", "EGM2008", "egm2008_120", "egm2008_120"),
        ("out_2015-02.gfc", "GRACESOL", "out_2015-02", "gracesol"),
        ("out_2015-02.gfc", "lab_2015-01", "out_2015-02", "lab_2015-01"),
        ("out_2015-02.gfc", "lab_2015-03", "out_2015-02", "lab_2015-03"),
        ("out_2015-02.gfc", "lab_2015-02", "lab_2015-02", "lab_2015-02"),
    ],
)
def test_icgem_id_is_its_modelname_unless_the_file_says_more(file_name, modelname, model_id, former):
    info = icgem(file_name, modelname)
    assert (info.id, former_id(info, file_name)) == (model_id, former)


@pytest.mark.parametrize(
    ("file_name", "form", "series"),
    [
        (f"{MONTH}.csv", {}, "gsm-2_utcsr_ba01_0600"),
        (f"{MONTH}.csv", {"id": "mine"}, "gsm-2_utcsr_ba01_0600"),
        (f"{MONTH.replace('2002243', '2002274')}.csv", {}, "gsm-2_utcsr_ba01_0600"),
        (f"{MONTH.replace('2002243', '2002275')}.csv", {}, None),
    ],
)
def test_span_of_two_months_at_most_makes_a_member(file_name, form, series):
    info = model_of(bare_table(name=file_name), **EARTH, **form).info
    assert (info.series, info.missions, info.start_time) == (series, ["GRACE"], "2002-08-01T00:00:00")


def test_chosen_id_names_the_series_before_the_file_does():
    info = model_of(bare_table(name="out_2015-02.csv"), **EARTH, id="mine_2016-03").info
    assert (info.id, info.series, info.stop_time) == ("mine_2016-03", "mine", "2016-04-01T00:00:00")
