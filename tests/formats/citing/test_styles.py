import json
import re

import pytest

from app.formats.citing.reference import reference_to
from app.formats.citing.styles import as_bibtex, as_csl, as_text
from app.harmonics.model import ModelInfo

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
