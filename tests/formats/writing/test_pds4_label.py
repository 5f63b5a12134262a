import hashlib

import pytest
from lxml import etree

from sharchive.formats.writing.keywords import KEYWORDS
from tests.support import grace, pds
from tests.support.producing import REQUIRED, make, make_bare
from tests.support.products import export, model_of, only, saved
from tests.support.schemas import Schemas

NAMESPACES = {"p": "http://pds.nasa.gov/pds4/pds/v1"}
CREDIT = {
    "title": "Schwerefeld f\u00fcr Mars",
    "authors": "M\u00fcller, A.; Ada Example; The Gravity Team; \u5c71\u7530",
    "citation": "M\u00fcller, A. (2020), \u00dcber Felder.",
    "doi": "10.1000/xyz",
    "license": "\u00a9 2020",
}


def texts(label, path):
    return [element.text for element in etree.fromstring(label.encode()).xpath(path, namespaces=NAMESPACES)]


@pytest.fixture(scope="module")
def schemas(corpus):
    return Schemas(corpus / "pds/pds4-schema", with_warnings=True)


def test_labels_pass_the_schema_and_the_schematron(schemas):
    unlisted = only(pds.shadr(constants=(113.0, 1.6, 0.0)), ".TAB")
    products = [
        make_bare("pds4"),
        make_bare("pds4", REQUIRED, hints=CREDIT),
        make_bare("pds4", {name: keyword.example for name, keyword in KEYWORDS.items()}),
        make(pds.shbdr(), "pds4", covariance=True),
        make(grace.shm(), "pds4", hints={"doi": "10.1000/xyz"}),
        *(make(unlisted, "pds4", {"TARGET_TYPE": type}) for type in KEYWORDS["TARGET_TYPE"].choices),
    ]
    labels = [made.label.encode() for made in products]
    labels += only(export(model_of(pds.shadr(), **CREDIT), "pds4")[0], ".xml").values()
    for label in labels:
        assert schemas.errors(label) == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<type>Planet<", "<type>Moonlet<", "pds:Target_Identification/pds:type"),
        ("urn:nasa:pds:bundle", "urn:my:own:bundle", "pds:Identification_Area"),
        ("<publication_year>", "<author_list>A</author_list><publication_year>", "pds:author_list"),
        ("<comment>", "<comment>\u00fc", "pattern"),
    ],
)
def test_the_schemas_find_a_fault(schemas, old, new, words):
    label = make_bare("pds4", REQUIRED).label.replace(old, new)
    assert words in " ".join(schemas.errors(label.encode()))


def test_a_label_describes_its_file_mission_and_authors(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    made = make_bare("pds4", REQUIRED | {"INSTRUMENT_HOST_NAME": "GRAIL A; GRAIL B"}, "MOON", CREDIT)
    data = made.files["JGGRX_0008_SHA.TAB"]
    for path, expected in {
        "//p:file_size": [str(len(data))],
        "//p:md5_checksum": [hashlib.md5(data).hexdigest()],
        "//p:creation_date_time": ["2023-11-14T22:13:20.000Z"],
        "//p:Investigation_Area/p:name": ["GRAIL"],
        "//p:Observing_System_Component[p:type='Host']/p:name": ["GRAIL A", "GRAIL B"],
        "//p:family_name": ["Muller", "Example"],
        "//p:Organization/p:sequence_number": ["3"],
        "//p:publication_year": ["2026"],
        "//p:reference_text": [CREDIT["citation"]],
    }.items():
        assert texts(made.label, path) == expected
    assert model_of(made.files).info.authors == CREDIT["authors"].split("; ")
    assert any("Ada Example, the last word" in note for note in made.notes)


def test_only_an_unchanged_product_keeps_its_identifier():
    source = make_bare("pds4", REQUIRED).files
    assert REQUIRED["LOGICAL_IDENTIFIER"] in make(source, "pds4").label
    assert make(source, "pds4", max_degree=4).keywords["LOGICAL_IDENTIFIER"].placeholder


def test_pds4_tools_finds_tables_and_fields_by_grails_names(tmp_path):
    import pds4_tools

    _, label = saved(make(pds.shbdr(), "pds4", covariance=True).files, tmp_path)
    header = pds4_tools.read(str(label), quiet=True)["SHBDR_Header_Table"]
    assert (header["Reference_Radius"][0], header["Degree_of_Field"][0]) == (3397.0, 5)


def test_the_names_are_those_of_the_published_label(corpus):
    published = (corpus / "pds/pds4-shbdr-label/gggrx_1200a_shb_l420.xml").read_text()
    path = "//p:Table_Binary//p:name"
    assert texts(make(pds.shbdr(), "pds4", covariance=True).label, path) == texts(published, path)
