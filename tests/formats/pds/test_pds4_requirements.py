"""Each requirement of a PDS4 label is broken once. PDS's own schemas say whether that is an error."""

import re

import pytest

from sharchive.formats.pds.checks.pds4_terms import DEPRECATED, TERMS
from tests.support import pds4_products
from tests.support.products import changed, read, replaced, rules_of
from tests.support.schemas import Schemas

TEXT = pds4_products.shadr()
BINARY = pds4_products.shbdr()
START = "<start_date_time>1997-10-13T00:00:00Z</start_date_time>"
NIL = '<start_date_time xsi:nil="true" nilReason="unknown"/>'


def edited(old, new, files=TEXT):
    return replaced(files, old, new, ".xml")


def without(tag):
    return changed(TEXT, lambda xml: re.sub(rf"(?s)<{tag}[ >].*?</{tag}>\n".encode(), b"", xml, count=1), ".xml")


def label_of(files):
    return next(content for name, content in files.items() if name.endswith(".xml"))


# The product, its finding, and a text of the finding's line.
BROKEN = {
    "namespace": (edited('pds/v1" xmlns:xsi', 'pds/v2" xmlns:xsi'), "pds4.schema error", "<Product_Obs"),
    "model version": (edited("1.26.0.0", "1.18.0.0"), "pds4.schema error", "xml-model"),
    "model form": (edited("1.26.0.0", "1.26"), "pds4.value error", "information_model"),
    "other xsd": (edited("1Q00.xsd", "1I00.xsd"), "pds4.schema warning", "<Product_Obs"),
    "no schematron": (edited("1Q00.sch", "1Q00"), "pds4.schema warning", "<?xml version"),
    "no area": (without("Observing_System"), "pds4.required error", "<Observation_Area"),
    "no title": (without("title"), "pds4.required error", "<Identification_Area"),
    "no reference": (without("Internal_Reference"), "pds4.required error", "<Investigation_Area"),
    "no delimiter": (without("record_delimiter"), "pds4.required error", "<Table_Character"),
    "doi without authors": (without("author_list"), "pds4.required error", "<Citation_Information"),
    "unknown element": (edited("<title>", "<colour>red</colour>\n<title>"), "pds4.element error", "colour"),
    "second title": (edited("</title>", "</title>\n<title>Again</title>"), "pds4.element error", "Again"),
    "stray text": (edited("<File>", "<File>words"), "pds4.element error", "<File>"),
    "order": (
        edited("</title>", "</title>\n<version_id>1.0</version_id>", without("version_id")),
        "pds4.order error",
        "version_id",
    ),
    "lid case": (edited("data:ggmgs", "data:GGMGS"), "pds4.value error", "logical_identifier"),
    "lid parts": (edited(":data:", ":"), "pds4.value error", "logical_identifier"),
    "lid agency": (edited("nasa:pds:mgs", "acme:pds:mgs"), "pds4.value error", "logical_identifier"),
    "reference with version": (edited("planet.mars", "planet.mars::1.0"), "pds4.value error", "planet.mars"),
    "version": (edited(">1.0<", ">V1<"), "pds4.value warning", "version_id"),
    "class": (edited(">Product_Observational<", ">Product_Ancillary<"), "pds4.term error", "product_class"),
    "empty": (edited("A test field", ""), "pds4.value error", "<title"),
    "long": (edited("A test field", "a" * 256), "pds4.value error", "<title"),
    "doi": (edited("10.1/x", "doi:10.1/x"), "pds4.value error", "<doi"),
    "year": (edited(">2016<", ">16<"), "pds4.value error", "publication_year"),
    "time without z": (edited("00:00Z", "00:00"), "pds4.value error", "start_date"),
    "day of year": (edited("1997-10-13", "1997-286"), "pds4.value error", "start_date"),
    "impossible day": (edited("2016-03-01", "2015-02-29"), "pds4.value error", "creation_date"),
    "target type": (edited(">Planet<", ">planet<"), "pds4.term error", "planet<"),
    "investigation type": (edited(">Mission<", ">Project<"), "pds4.term error", "Project"),
    "component type": (edited(">Host<", ">Orbiter<"), "pds4.term error", "Orbiter"),
    "deprecated type": (edited(">Host<", ">Spacecraft<"), "pds4.term info", "Spacecraft"),
    "reference type": (edited("data_to_target", "is_instrument"), "pds4.term error", ">is_instrument<"),
    "data type": (edited("ASCII_Real", "ASCII_Float"), "pds4.term error", "ASCII_Float"),
    "binary type in text": (edited("ASCII_Integer", "SignedMSB4"), "pds4.term error", "SignedMSB4"),
    "delimiter": (edited("Carriage-Return Line-Feed", "CRLF"), "pds4.term error", "CRLF"),
    "offset unit": (edited('offset unit="byte"', 'offset unit="bit"'), "pds4.unit error", '"bit"'),
    "no unit": (edited('field_length unit="byte"', "field_length"), "pds4.unit error", "<field_length>"),
    "size form": (edited("</file_size", ".5</file_size"), "pds4.value error", "file_size"),
    "no records": (edited("<records>1<", "<records>0<"), "pds4.value error", "<records>0"),
    "fields": (edited("<fields>8", "<fields>7"), "pds4.fields error", "<fields>7"),
    "groups": (edited("<groups>0", "<groups>1"), "pds4.fields error", "<groups>1"),
    "field number": (edited("<field_number>2", "<field_number>12"), "pds4.fields warning", "<field_number>12"),
    "field length": (edited(">4</field_length", ">2</field_length", BINARY), "pds4.fields error", ">2</field_length"),
    "file name": (edited("ggmgs_test_sha.tab", "ggmgs test.tab"), "pds4.value error", "file_name"),
    "nil title": (edited("<title>A test field", '<title xsi:nil="true">'), "pds4.nil error", "<title"),
    "nil without reason": (edited(START, NIL.replace(' nilReason="unknown"', "")), "pds4.nil error", "start_date"),
    "nil reason": (edited(START, NIL.replace("unknown", "lost")), "pds4.nil error", "start_date"),
    "nil with value": (edited("<start_date_time>", NIL.replace("/", "")), "pds4.nil error", "start_date"),
    "own lid": (edited("mgs_gravity", "sharchive"), "label.placeholder warning", "logical_identifier"),
    "unknown lid": (edited("data:ggmgs_test", "data:tbd"), "label.placeholder warning", "logical_identifier"),
    "no investigation": (edited("Mars Global Surveyor", "None"), "label.placeholder warning", "None"),
    "no host": (edited(">MGS<", ">Unknown<"), "label.placeholder warning", "Unknown"),
}
# The schemas do not see the data, nor compare one field with another.
AGAINST_THE_DATA = {
    "size": (edited("</file_size", "0</file_size"), "label.file-size error", "file_size"),
    "checksum": (replaced(TEXT, "3.397", "3.398"), "label.checksum fatal", "md5_checksum"),
    "offset": (edited(">244</offset", ">122</offset"), "label.pointer error", ">122</offset"),
    "records": (edited("<records>12", "<records>11"), "label.rows error", "<records>11"),
    "text length": (edited(">122</record_l", ">120</record_l"), "label.record-bytes error", ">120<"),
    "binary length": (edited(">8</record_l", ">16</record_l", BINARY), "label.record-bytes error", ">16<"),
    "overlap": (edited(">25</field_loc", ">20</field_loc"), "label.column-overlap error", ">20<"),
    "byte order": (edited("SignedMSB4", "SignedLSB4", BINARY), "label.byte-order error", "SignedLSB4"),
    "scale": (
        edited("</field_length>", "</field_length>\n<scaling_factor>2</scaling_factor>"),
        "label.unit fatal",
        "scaling_factor",
    ),
}
LEGAL = [
    TEXT,
    BINARY,
    edited(START, NIL),
    edited("1997-10-13T00:00:00Z", "1997-06-30T23:59:60.5Z"),
    edited("nasa:pds:mgs", "esa:psa:mgs"),
    edited(">56</record_length", ">512</record_length", BINARY),
    edited("</Target_Identification>", "</Target_Identification><Mission_Area/>"),
]


@pytest.fixture(scope="module")
def schemas(corpus):
    return Schemas(corpus / "pds" / "pds4-schema")


@pytest.mark.parametrize("files", LEGAL)
def test_a_good_label_has_no_finding(files):
    assert not read(files).report.findings


@pytest.mark.parametrize("name", BROKEN | AGAINST_THE_DATA)
def test_a_broken_requirement_is_found_on_its_line(name):
    files, expected, text = (BROKEN | AGAINST_THE_DATA)[name]
    lines = label_of(files).decode().split("\n")
    found = [f for f in read(files).report.findings if f"{f.rule} {f.severity}" == expected]
    assert any(text in lines[finding.line - 1] for finding in found)


def test_the_schemas_accept_the_good_labels(schemas):
    assert [schemas.errors(label_of(files)) for files in LEGAL] == [[]] * len(LEGAL)


@pytest.mark.parametrize("name", BROKEN)
def test_the_schemas_refuse_just_what_is_called_an_error(name, schemas):
    files, expected, _ = BROKEN[name]
    assert bool(schemas.errors(label_of(files))) == expected.endswith("error")


def test_each_line_is_required_as_the_schemas_require_it(schemas):
    lines = label_of(BINARY).split(b"\n")
    by_tag = {line.split(b">")[0]: at for at, line in enumerate(lines) if line.count(b"<") == 2}
    for at in by_tag.values():
        label = b"\n".join(lines[:at] + lines[at + 1 :])
        found = rules_of(read(changed(BINARY, lambda _, label=label: label, ".xml")))
        assert ("pds4.required" in found) == bool(schemas.errors(label)), lines[at]


@pytest.mark.parametrize("path", [path for path in TERMS if path.count("/") == 1 and "product_class" not in path])
def test_the_terms_are_those_of_the_schematron(path, schemas):
    assert {*TERMS[path], *DEPRECATED.get(path, ())} == schemas.terms(path)


def test_a_term_that_a_newer_model_may_have_is_a_warning():
    newer = changed(TEXT, lambda xml: xml.replace(b"1Q00", b"1R00").replace(b"1.26.", b"1.27."), ".xml")
    (finding,) = read(edited(">Planet<", ">Planets<", newer)).report.findings
    assert (finding.rule, finding.severity, finding.remedy) == ("pds4.term", "warning", "The nearest is Planet.")


def test_the_published_label_breaks_nothing(real):
    assert not [rule for rule in rules_of(read(real("pds/pds4-shbdr-label"))) if rule.startswith(("pds4", "label.pl"))]
