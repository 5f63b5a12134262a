import pytest

from sharchive.formats.facts.references import authors_of, doi_in
from sharchive.formats.pds.credit import credit_of
from sharchive.formats.pds.syntax.pds4_label import parse_pds4
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Report
from tests.support import grace, pds
from tests.support.products import changed, model_of, replaced

FIELDS = ("title", "aliases", "authors", "citation", "doi", "license")
OWN = "Alpha, A., Beta, B.-C. (2020). A field. Journal, 1, doi:10.0000/own."
OTHER = "Gamma, G., Delta, D. (2010). An older field. Journal, 2, doi:10.0000/other."


def credit(files):
    info = model_of(files).info
    given = {name: getattr(info, name) for name in FIELDS if getattr(info, name)}
    assert set(given) == set(FIELDS) & set(info.provenance)
    return given


def with_preamble(text):
    return changed(grace.icgem(), lambda content: text.encode() + content[content.index(b"\n") :])


def with_label(**keywords):
    return pds.shadr(label={keyword: f'"{value}"' for keyword, value in keywords.items()})


@pytest.mark.parametrize(
    ("text", "doi"),
    [
        ("(see https://doi.org/10.0000/a.b).", "10.0000/a.b"),
        ("doi:10.0000/S01(02)3-(4), p. 1", "10.0000/S01(02)3-(4)"),
        ("10.0000/A, or 10.0000/a", "10.0000/a"),
        ("10.0000/a and 10.0000/b", None),
        ("doi:10.0000/cut-", None),
        ("110.0000/3", None),
    ],
)
def test_doi_is_taken_bare_and_only_if_alone(text, doi):
    assert doi_in(text) == doi


@pytest.mark.parametrize(
    ("reference", "authors"),
    [
        (OWN, ("Alpha, A.", "Beta, B.-C.")),
        ("Alpha, A., B. van Beta, and C.D. Gamma: A field, 2020", ("Alpha, A.", "B. van Beta", "C.D. Gamma")),
        ("Alpha, First; Béta, Second (2020): A field", ("Alpha, First", "Béta, Second")),
        ("Alpha A., Beta B.; A field; Journal, 1996", ("Alpha A.", "Beta B.")),
        ("Alpha, A., et al. (2020). A field", ()),
        ("Gravity Model, Released July 2003", ()),
    ],
)
def test_authors_are_the_names_that_begin_a_reference(reference, authors):
    assert authors_of(reference) == authors


def test_a_silent_file_gets_nothing():
    assert credit(grace.icgem()) == credit(grace.shm()) == {}
    assert credit(with_label(PRODUCER_FULL_NAME="UNK")) == {}


@pytest.mark.parametrize("mark", ["", "# ", "# note: "])
def test_tagged_lines_are_read(mark):
    lines = [
        "Made in 2020",
        "Title: T-1: a field",
        "Authors: Alpha, A.; The Team",
        "Citation: Alpha, A. (2020).",
        "A field.",
    ]
    lines += ["DOI: https://doi.org/10.0000/own", "License: CC BY 4.0", "Rounded."]
    files = with_preamble("\n".join(mark + line for line in lines))
    assert credit(files) == {
        "title": "T-1: a field",
        "authors": ["Alpha, A.", "The Team"],
        "citation": "Alpha, A. (2020). A field.",
        "doi": "10.0000/own",
        "license": "CC BY 4.0",
    }
    assert model_of(files).info.provenance["doi"] == "header"


@pytest.mark.parametrize(
    "preamble",
    [
        OWN,
        f"Reference:\n{OWN}",
        f"When using the data, please cite it as follows:\n{OWN}\nWe thank all.\n\nReferences:\n{OTHER}",
        f"It is free. Please cite TESTFIELD as\n-----\n\n{OWN}",
        f"References:\n\n{OTHER}\n\n{OWN.replace('A field', 'The field TESTFIELD')}",
        "Reference: " + OWN.replace(" doi:", "\nDOI: "),
    ],
)
def test_the_models_own_reference_is_taken(preamble):
    found = credit(with_preamble(preamble))
    assert (found["authors"], found["doi"]) == (["Alpha, A.", "Beta, B.-C."], "10.0000/own")
    assert found["citation"].startswith("Alpha") and found["citation"].endswith("own.")


@pytest.mark.parametrize(
    "preamble",
    [
        f"{OWN}\n\n{OTHER}",
        f"Reference:\n{OWN.partition(', doi')[0]}\n{OTHER}",
        f"References:\n{OTHER}",
        f"Please cite OLDFIELD as follows:\n{OTHER}",
        f"For the tides, please cite:\n{OTHER}",
        f"The background model is OLDFIELD.\nReference: {OTHER}",
        "This is an update of Gamma et al. (2010, https://doi.org/10.0000/other).",
        "It follows Gamma et al. (2010),\ndoi:10.0000/other",
        "It is based on OLDFIELD\nDOI: 10.0000/other",
        "Tides:\nTitle: Old\nDOI: 10.0000/other",
        "DOI: 10.0000/own\n\nDOI: 10.0000/other",
        "OLDFIELD is available under the MIT License.",
        "Title: " + "long " * 70,
    ],
)
def test_what_may_be_another_models_is_left(preamble):
    assert credit(with_preamble(preamble)) == {}


def test_our_own_block_is_read_without_its_indents():
    lines = [
        "Title: Older",
        "",
        "Title: A long",
        "title",
        "Authors: Alpha,",
        "A.; The",
        "Team",
        "Citation: Alpha (2020),",
    ]
    lines += ["note: a field.", "Frame: IAU 2000", "Written by SHArchive from x version 1."]
    found = credit(with_label(DESCRIPTION="\r\n".join(lines)))
    assert found == {
        "title": "A long title",
        "authors": ["Alpha, A.", "The Team"],
        "citation": "Alpha (2020), note: a field.",
    }


def test_shm_comments_keep_their_authors_apart():
    files = replaced(grace.shm(), "EARTH ", "CMMNT Authors: Alpha, A.; The Team\nEARTH ")
    assert credit(files) == {"authors": ["Alpha, A.", "The Team"]}


def test_heading_and_licence_of_a_preamble():
    text = "The gravity model TESTFIELD\n=====\nThese data are freely available under the\nMIT License (see there)."
    assert credit(with_preamble(text)) == {"title": "The gravity model TESTFIELD", "license": "MIT License (see there)"}


def test_text_is_printable_and_bounded():
    found = credit(with_preamble("Title: A\x1b[2J\u202eB\nAuthors: " + "; ".join(f"Team {n}" for n in range(300))))
    assert found["title"] == "A?[2J?B" and len(found["authors"]) == 200


def test_a_label_names_its_model_and_its_reference():
    text = """This file contains coefficients and related data for the Mars gravity
    field TEST8A, which replaces TEST7. The best reference for the TEST7 field is OLD2010, DOI 10.0000/other.
    The best reference for the TEST8A gravity field is NEW2020, DOI 10.0000/own. For more, see OLD2010."""
    files = with_label(DESCRIPTION=text, ORIGINAL_PRODUCT_ID="T8.A01")
    assert credit(files) == {
        "title": "Mars gravity field TEST8A",
        "aliases": ["TEST8A", "T8"],
        "authors": ["TEST SUITE"],
        "citation": "NEW2020, DOI 10.0000/own",
        "doi": "10.0000/own",
    }
    assert model_of(files).info.provenance["title"] == "label"


def test_a_predecessor_does_not_name_a_labels_model():
    text = "This file contains coefficients for a model of the shape of Mars based on OLD7 (doi:10.0000/other)."
    found = credit(with_label(DESCRIPTION=text))
    assert found == {"title": "GGMGS_TEST_SHA: model of the shape of Mars", "authors": ["TEST SUITE"]}


@pytest.mark.parametrize(
    "authors",
    [
        "<author_list>Alpha, A.; The Team</author_list>",
        "<List_Author><Person><given_name>A.</given_name><family_name>Alpha</family_name></Person>"
        "<Organization><organization_name>The Team</organization_name></Organization></List_Author>",
    ],
)
@pytest.mark.parametrize("doi", ["10.0000/own", None])
def test_pds4_gives_its_citation_information_and_not_its_references(authors, doi):
    own = f"<doi>{doi}</doi>" if doi else ""
    xml = f"""<Product_Observational><Identification_Area><title>A field</title>
    <Citation_Information>{authors}{own}</Citation_Information>
    <License_Information><name>CC0</name></License_Information></Identification_Area>
    <Reference_List><External_Reference><doi>10.0000/other</doi></External_Reference></Reference_List>
    </Product_Observational>"""
    found = credit_of(parse_pds4(xml.encode(), "a.xml", Report(), ReadLimits()).root, "")
    assert (found.title, found.doi, found.license) == ("A field", doi, "CC0")
    assert [author.strip() for author in found.authors] == ["Alpha, A.", "The Team"]


def test_yaml_gives_its_own_doi_and_not_those_of_its_references():
    def with_attributes(*lines):
        return credit(replaced(grace.yaml_shm(), "    title", "".join(f"    {line}\n" for line in lines) + "    title"))

    found = with_attributes("id : 10.0000/own", "creator_name : The Team", "license : CC0", f"references : {OTHER}")
    assert found == {"title": "A test field", "authors": ["The Team"], "doi": "10.0000/own", "license": "CC0"}
    assert with_attributes("id : GSM-7", f"references : {OTHER}") == {"title": "A test field"}
    assert with_attributes(f'acknowledgement : Use "{OWN}" when citing this data.')["citation"] == OWN


@pytest.mark.parametrize(
    ("pattern", "first_author", "doi"),
    [
        ("earth/icgem/EIGEN-6S4*", "Foerste C.", "10.5880/icgem.2016.008"),
        ("earth/icgem/GOCO06s*", "Kvas, Andreas", "10.5880/ICGEM.2019.002"),
        ("earth/icgem/ITSG*", "Mayer-Gürr, Torsten", "10.5880/ICGEM.2018.003"),
        ("earth/icgem/JGM3*", "Tapley B.", None),
        ("earth/icgem/Graz*", None, None),
        ("earth/shm-yaml/*GIA*", "Dahle, Christoph", "10.5880/COST-G.GRAVIS_02_L2B"),
        ("earth/shm-yaml/*UTCSR*", "UT CSR Level-2 Science team", "10.5067/GRGSM-20C06"),
        ("pds/ggm1025a", "FRANK G. LEMOINE", None),
    ],
)
def test_real_files_are_credited_by_their_own_words(real, pattern, first_author, doi):
    found = credit(real(pattern))
    assert (found.get("authors", [None])[0], found.get("doi")) == (first_author, doi)
