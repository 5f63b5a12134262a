import json
import re

import pybtex
import pybtex.database
import pytest

from sharchive.formats.citing.reference import reference_to
from sharchive.formats.citing.styles import as_bibtex, as_csl, as_text
from sharchive.formats.facts.public_models import built_in
from sharchive.formats.facts.references import authors_of
from sharchive.harmonics.model import ModelInfo
from tests.support import pds
from tests.support.products import model_of

PAPER = "Tester, A. (2016). A field. Icarus, 272."


def reference(**facts):
    return reference_to(ModelInfo(id="m-1", format="shadr", radius_m=1.0, **facts), 2, "http://host/")


def bibtex_fields(text):
    """Read one entry as BibTeX does: by counting braces, whatever stands before them."""
    fields, depth, start = {}, 0, 0
    for at, character in enumerate(text):
        depth += {"{": 1, "}": -1}.get(character, 0)
        if (character, depth) == ("{", 2):
            name, start = re.search(r",\n  (\w+) = \Z", text[:at])[1], at + 1
        elif (character, depth) == ("}", 1):
            fields[name] = text[start:at]
        elif (character, depth) == ("}", 0):
            assert text[at:] == "}\n"
    assert depth == 0
    return fields


def test_a_model_with_nothing_known_gets_no_author_and_no_year():
    assert as_text(reference()) == "m-1 [Data set]. SHArchive model m-1, version 2. http://host/models/m-1?version=2\n"
    assert set(bibtex_fields(as_bibtex(reference()))) == {"title", "howpublished", "version", "url", "note"}
    (item,) = json.loads(as_csl(reference()))
    assert (item["type"], item["version"]) == ("dataset", "2")
    assert not {"author", "issued", "DOI"} & set(item)


def test_a_papers_doi_stays_with_the_paper():
    cited = reference(citation=PAPER, doi="10.1016/j.test.1")
    (item,) = json.loads(as_csl(cited))
    assert "DOI" not in item
    assert item["issued"] == {"date-parts": [[2016]]}
    assert item["note"].endswith(f"{PAPER} https://doi.org/10.1016/j.test.1")
    assert "doi" not in bibtex_fields(as_bibtex(cited))
    assert as_text(cited).splitlines()[0] == f"{PAPER} https://doi.org/10.1016/j.test.1"


def test_a_data_centres_doi_is_the_datasets():
    cited = reference(doi="10.5880/test_1")
    assert json.loads(as_csl(cited))[0]["DOI"] == bibtex_fields(as_bibtex(cited))["doi"] == "10.5880/test_1"


@pytest.mark.parametrize(
    ("name", "bibtex", "csl"),
    [
        ("Müller, A. B.", "Müller, A. B.", {"family": "Müller", "given": "A. B."}),
        ("J.-M. van Test", "van Test, J.-M.", {"family": "van Test", "given": "J.-M."}),
        ("van Test J.-M.", "van Test, J.-M.", {"family": "van Test", "given": "J.-M."}),
        ("Test Laboratory, Pasadena", "{Test Laboratory, Pasadena}", {"literal": "Test Laboratory, Pasadena"}),
        ("Sea and Sky, Ltd", "{Sea and Sky, Ltd}", {"literal": "Sea and Sky, Ltd"}),
        ("a}, b", r"{a\textbraceright{}, b}", {"literal": "a}, b"}),
    ],
)
def test_people_are_split_and_other_names_kept_whole(name, bibtex, csl):
    cited = reference(authors=[name, "X"])
    assert bibtex_fields(as_bibtex(cited))["author"] == f"{bibtex} and {{X}}"
    assert json.loads(as_csl(cited))[0]["author"] == [csl, {"literal": "X"}]


def test_any_text_stays_text_in_bibtex():
    text = "}}\n@misc{x, \\input{a} 5% #1 a_b $ & ^^M ~ é\\"
    fields = bibtex_fields(as_bibtex(reference(title=text, citation=text, license=text, doi=f"10.1/{text}")))
    assert fields["title"] == (
        r"{\textbraceright{}\textbraceright{} {@}misc\textbraceleft{}x, \textbackslash{}input\textbraceleft{}a"
        r"\textbraceright{} 5\% \#1 a\_b \$ \& \textasciicircum{}\textasciicircum{}M \textasciitilde{} "
        r"é\textbackslash{}}"
    )
    assert not set(fields["doi"]) & set("{}\\ ")


@pytest.mark.parametrize(
    ("citation", "year"),
    [("Test A., 1996, The EGM2008 model, J. 3, 1999-2010.", 1996), ("J. 3, 1996, pp. 7, 2001.", None)],
)
def test_a_year_without_brackets_is_taken_if_it_is_the_only_one(citation, year):
    assert reference(citation=citation).year == year


def printed_authors(cited):
    """Return the names as pybtex's plain style abbreviates them."""
    text = pybtex.format_from_string(as_bibtex(cited), "unsrt", abbreviate_names=True, output_backend="plaintext")
    return text.removeprefix("[1] ").partition(". m-1")[0]


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("Tester, A.S.", "A. S. Tester"),
        ("A.S.Tester", "A. S. Tester"),
        ("Tester A.S.", "A. S. Tester"),
        ("Tester, AS", "A. S. Tester"),
        ("Tester, D.-N.", "D.-N. Tester"),
        ("Tester, S.A. II", "S. A. Tester, II"),
        ("Tester, S. A., III", "S. A. Tester, III"),
        ("Tester Jr., S.A.", "S. A. Tester, Jr"),
        ("Tester, Jr., S.A.", "S. A. Tester, Jr"),
        ("S. A. Tester, IV", "S. A. Tester, IV"),
        ("Tester, I.V.", "I. V. Tester"),
        ("Test, J. van der", "J. van der Test"),
        ("Le Test, S.", "S. Le Test"),
        ("ADA S. TESTER", "A. S. Tester"),
        ("ADA B. MCTEST-O'TOOLE JR.", "A. B. McTest-O'Toole, Jr"),
        ("TESTER, S.A. II", "S. A. Tester, II"),
        ("TESTER, DE", "D. E. Tester"),
        ("ADA TESTER", "Ada Tester"),
        ("GSFC LEVEL-2 TEAM", "GSFC LEVEL-2 TEAM"),
        ("CSR AUSTIN", "CSR AUSTIN"),
        ("AIUB", "AIUB"),
    ],
)
def test_a_bibtex_style_prints_every_initial_suffix_and_particle(name, printed):
    assert printed_authors(reference(authors=[name])) == printed


def test_a_labels_producer_is_cited_in_ordinary_case_in_every_style():
    info = model_of(pds.shadr(label={"PRODUCER_FULL_NAME": '"ADA S. TESTER II"'})).info
    cited = reference(authors=info.authors)
    assert as_text(cited).startswith("Ada S. Tester II.")
    assert bibtex_fields(as_bibtex(cited))["author"] == "Tester, II, Ada S."
    assert json.loads(as_csl(cited))[0]["author"] == [{"family": "Tester", "given": "Ada S.", "suffix": "II"}]


@pytest.mark.parametrize("mark", [",", ";"])
def test_a_suffix_in_a_reference_stays_with_its_author(mark):
    assert authors_of(f"Tester, S. A., II{mark} Other, B. (2019). A field.") == ("Tester, S. A., II", "Other, B.")


def test_pybtex_finds_the_initials_of_every_public_models_authors():
    for model in built_in():
        (entry,) = pybtex.database.parse_string(
            as_bibtex(reference(authors=model.credit.authors)), "bibtex"
        ).entries.values()
        for name, person in zip(model.credit.authors, entry.persons.get("author", []), strict=True):
            initials = " ".join(person.first_names + person.middle_names)
            assert initials.replace("-", " ").split() == re.findall(r"\w\.", name), name
            assert " ".join(person.last_names) in model.credit.citation


def test_no_two_papers_of_public_models_share_their_pages():
    papers = {model.credit.doi: model.credit.citation for model in built_in() if model.credit.doi}
    pages = [found for text in papers.values() for found in re.findall(r", (\d+-\d+),", text)]
    assert len(set(pages)) == len(pages) > 8
    assert "Icarus, 335, 113386," in papers["10.1016/j.icarus.2019.07.020"]
