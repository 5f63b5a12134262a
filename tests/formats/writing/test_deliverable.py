import re

import pytest

from sharchive.formats.writing.keywords import KEYWORDS
from sharchive.harmonics.errors import Impossible
from tests.formats.writing.test_exports import strict_label
from tests.support import grace, pds
from tests.support.producing import BODIES, JANUARY, REQUIRED, bare_table, make, make_bare
from tests.support.products import export, model_of, only, rows_of

PRODUCTS = ["shadr", "shbdr", "pds4", "shm"]


@pytest.mark.parametrize("format", PRODUCTS)
@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("times", [{}, JANUARY])
def test_a_bare_table_becomes_a_product_with_no_warning(format, body, times):
    made = make_bare(format, REQUIRED | times, body)
    assert made.faults == []
    assert model_of(made.files).info.target == body


@pytest.mark.parametrize("format", PRODUCTS)
def test_the_keywords_that_the_notes_name_are_enough(format):
    first = make_bare(format)
    named = [word for word in re.findall(r"[A-Z_]+", " ".join(first.notes)) if word in KEYWORDS]
    assert named == [name for name, state in first.keywords.items() if state.placeholder] != []
    made = make_bare(format, {name: KEYWORDS[name].example for name in named})
    assert made.faults == []
    assert "placeholder" not in " ".join(made.notes)


@pytest.mark.parametrize("format", PRODUCTS)
def test_every_keyword_is_written_or_said_to_have_no_place(format):
    label = {name: keyword.example for name, keyword in KEYWORDS.items()}
    made = make_bare(format, label)
    unplaced = next(note for note in made.notes if "no place" in note)
    assert {name for name in label if name not in made.keywords} == set(re.findall(r"[A-Z][A-Z_]{2,}", unplaced))
    assert made.faults == []
    info = model_of(made.files).info
    assert (info.title, info.authors) == (label["TITLE"], ["Lastname, A.", "Othername, B."])
    assert (info.citation, info.doi, info.license) == (label["CITATION_DESC"], label["DOI"], label["LICENSE"])
    assert (info.start_time, info.frame) == (label["START_TIME"], label["COORDINATE_SYSTEM_NAME"])
    assert label["DESCRIPTION"] in info.description


def test_a_pds3_label_is_of_this_file(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    label = strict_label(make(pds.shadr(), "shbdr").label.encode())
    assert label["PRODUCT_CREATION_TIME"].isoformat().startswith("2023-11-14T22:13:20")
    assert label["SOFTWARE_NAME"].startswith("SHARCHIVE;")
    columns = label["SHBDR_HEADER_TABLE"].getall("COLUMN")
    directions = {column["NAME"]: column.get("POSITIVE_LONGITUDE_DIRECTION") for column in columns}
    assert {name: way for name, way in directions.items() if way} == {"REFERENCE LONGITUDE": "EAST"}


@pytest.mark.parametrize("format", ["shadr", "pds4"])
def test_an_archives_download_is_dated_by_its_version(site, monkeypatch, format):
    address = site.add(pds.shadr())
    first = site.get(f"{address}/download?format={format}").content
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    assert site.get(f"{address}/download?format={format}").content == first
    assert site.json(address)["created_at"].replace("Z", ".000").encode() in first


@pytest.mark.parametrize(
    ("format", "label", "name"),
    [
        ("shadr", {}, "JGMRO_0008_SHA.TAB"),
        ("shbdr", {"PRODUCT_VERSION_ID": "V2.0"}, "JGMRO_000802_SHB.DAT"),
        ("shbdr", {"INSTRUMENT_HOST_NAME": "LUNAR PROSPECTOR"}, "JGLPX_0008_SHB.DAT"),
        ("shadr", {"PRODUCER_INSTITUTION_NAME": "NASA GSFC", "INSTRUMENT_HOST_ID": "ODY"}, "GGODY_0008_SHA.TAB"),
        ("shadr", {"PRODUCER_INSTITUTION_NAME": "MY UNIVERSITY"}, "FIELD_SHA.TAB"),
        ("shadr", {"LOGICAL_IDENTIFIER": "urn:nasa:pds:b:c:jgmro_8a_sha"}, "JGMRO_8A_SHA.TAB"),
        ("shbdr", {"PRODUCT_ID": "jgmro_120f_sha.tab"}, "JGMRO_120F_SHB.DAT"),
        ("shadr", {"PRODUCT_ID": "JGM120F.SHA"}, "JGM120F.SHA"),
        ("shadr", {"PRODUCT_ID": grace.PRODUCT_ID}, "JGMRO_0008_SHA.TAB"),
    ],
)
def test_files_are_named_by_the_pattern_where_the_facts_allow(format, label, name):
    made = make_bare(format, REQUIRED | label)
    assert list(made.files) == [name, name[:-4] + ".LBL"]
    assert strict_label(made.label.encode())["PRODUCT_ID"] == name
    assert made.faults == []


def test_an_archives_download_keeps_its_name():
    assert list(export(model_of(pds.shadr()), "shadr", max_degree=4)[0]) == [
        "GGMGS_TEST_D4_SHA.TAB",
        "GGMGS_TEST_D4_SHA.LBL",
    ]


def test_an_shm_file_gets_a_grace_product_id(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    label = JANUARY | {"SPACECRAFT_NAME": "GRACE-FO; LAGEOS", "PRODUCER_INSTITUTION_NAME": "Center for Space Research"}
    made = make_bare("shm", label | {"PRODUCT_VERSION_ID": "6"}, "EARTH")
    product_id = "GSM-2_0031_2020001-2020031_UTCSR_G-O-_0006"
    assert list(made.files) == [f"{product_id}.shm"]
    assert made.label.splitlines()[0] == f"FIRST {product_id} SHM     UT-CSR       20231114"


def test_a_grace_product_id_tells_the_span_and_pairs_the_matrix():
    info = model_of(make_bare("shm", {"PRODUCT_ID": grace.PRODUCT_ID}, "EARTH").files).info
    assert (info.product_id, info.stop_time) == (grace.PRODUCT_ID, "2008-02-01T00:00:00")
    label = {"PRODUCT_ID": grace.PRODUCT_ID.replace("EIGEN", "OTHER")}
    model, matrix = (make(grace.shm_with_corregm(), format, label) for format in ("shm", "corregm"))
    assert matrix.label.startswith("FIRST CSM-2_0031_2008001-2008031_OTHER_G-- CORREGM")
    assert model_of(model.files | matrix.files).info.has_covariance


def test_a_cut_shm_download_names_its_own_degree():
    source = grace.shm(grace.earth_rows(20), product_id="GSM-2_2008001-2008031_0031_UTCSR_0020_0005")
    (content,) = export(model_of(source), "shm", max_degree=12)[0].values()
    assert content.startswith(b"FIRST GSM-2_2008001-2008031_0031_UTCSR_0012_0005 SHM")


@pytest.mark.parametrize(
    ("format", "label", "words"),
    [
        ("shadr", {"TARGET_NAME": "MARZ"}, "Is it MARS?"),
        ("pds4", {"TARGET_NAME": "MOON"}, "a model of MARS"),
        ("shbdr", {"OBSERVATION_TYPE": "TOPOGRAPHY"}, "Write GRAVITY FIELD"),
        ("shadr", {"PRODUCT_ID": "JTMRO_120F_SHA.TAB"}, "Is it JGMRO_120F_SHA.TAB?"),
        ("shadr", {"PRODUCT_ID": "MY-FIELD"}, "Is it MY_FIELD_SHA.TAB?"),
        ("shm", {"PRODUCT_ID": grace.PRODUCT_ID} | JANUARY, "dates are not the model's"),
        ("shm", {"PRODUCT_ID": grace.PRODUCT_ID.replace("_0031", "_0099")}, "counts 99 days"),
        ("icgem", {"PRODUCER_ID": "X"}, "icgem has no label"),
    ],
)
def test_a_keyword_that_does_not_fit_is_refused(format, label, words):
    with pytest.raises(Impossible, match=re.escape(words)):
        make_bare(format, label)


def test_a_time_is_checked_against_the_models_other_one():
    with pytest.raises(Impossible, match="is before START_TIME"):
        make(grace.shm(), "shadr", {"STOP_TIME": "2001-01-01"})


def test_keywords_name_an_unknown_body_and_kind():
    unlisted = only(pds.shadr(constants=(113.0, 1.6, 0.0)), ".TAB")
    made = make(unlisted, "pds4", REQUIRED | {"TARGET_NAME": "16 Psyche"})
    assert "<name>Psyche</name>" in made.label and made.notes[-1].endswith("give TARGET_TYPE.")
    with pytest.raises(Impossible, match="not that body's"):
        make(unlisted, "pds4", {"TARGET_NAME": "Mars"})
    shape = make(bare_table(), "shadr", REQUIRED | {"OBSERVATION_TYPE": "topography"}, radius_m=3396000)
    assert next(iter(shape.files)) == "JTMRO_0008_SHA.TAB"


def test_a_faulty_value_of_the_source_is_mended_or_named():
    source = pds.shadr(label={"OBSERVATION_TYPE": '"GRAVITY MODEL"', "PRODUCT_VERSION_TYPE": '"FINALE"'})
    made = make(source, "shadr")
    assert strict_label(made.label.encode())["OBSERVATION_TYPE"] == "GRAVITY FIELD"
    assert made.notes[-1].endswith("Is it FINAL?")


def test_a_new_citation_does_not_keep_the_old_doi():
    source = pds.shadr(label={"CITATION_DESC": '"An old paper"', "DOI": '"10.1000/old"'})
    assert model_of(source).info.doi == "10.1000/old"
    assert "10.1000/old" not in make(source, "shadr", {"CITATION_DESC": "A new paper"}).label


@pytest.mark.parametrize("format", PRODUCTS)
def test_credit_options_outweigh_the_source_and_keywords_the_options(format):
    source = pds.shadr(label={"PRODUCT_NAME": '"Old"', "AUTHOR_LIST": '"Old, A."'})
    credit = {"title": "New", "authors": "New, B.", "citation": "Unused"}
    made = make(source, format, {"CITATION_DESC": "Third, C. (2020), A paper, Journal 1."}, credit)
    info = model_of(made.files).info
    assert (info.title, info.authors, info.citation[:5]) == ("New", ["New, B."], "Third")
    assert any(note.startswith("CITATION_DESC replaces") for note in made.notes)


HOSTILE = [
    'a"\r\nROWS = 1\r\nEND\r\n',
    "x" * 44 + " END",
    "x" * 40 + " RECORD_BYTES = 9 /* TARGET_NAME =",
    "END " * 45,
    "</name><![CDATA[ &amp;",
    "a\nEARTH 1.0 2.0\nGRCOF2 2 0 1.0 0.0\nSHARCHIVE:NORMALIZATION = schmidt",
]


@pytest.mark.parametrize("text", HOSTILE)
@pytest.mark.parametrize("format", PRODUCTS)
def test_no_value_breaks_out_of_its_keyword(format, text):
    free = ("PRODUCER_FULL_NAME", "PRODUCER_ID", "INSTRUMENT_HOST_NAME", "NOTE", "DESCRIPTION", "TITLE")
    made = make_bare(format, REQUIRED | JANUARY | dict.fromkeys(free, text))
    plain = make_bare(format, REQUIRED | JANUARY | dict.fromkeys(free, "Plain"))
    model, expected = model_of(made.files), model_of(plain.files)
    assert made.faults == []
    assert (rows_of(model), model.info.normalization) == (rows_of(expected), "4pi")
    if format == "shadr":
        assert list(strict_label(made.label.encode()).keys()) == list(strict_label(plain.label.encode()).keys())
        assert len(re.findall(r"^ *(?:END\b|RECORD_BYTES)", made.label, re.MULTILINE)) == 2
