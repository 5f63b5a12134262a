import pytest

from app.archive.search.institutions import institution_key
from tests.archive.search.test_relevance import model
from tests.archive.search.test_search import store

SPELLINGS = [
    [
        "JET PROPULSION LABORATORY",
        "NASA/JPL",
        "J.P.L.",
        "Jet Propulsion Laboratory, California Institute of Technology",
    ],
    ["GODDARD SPACE FLIGHT CENTER", "NASA/GODDARD SPACE FLIGHT CENTER", "NASA GSFC"],
    ["UT-CSR", "UT-AUSTIN/CSR", "UTCSR", "Center for Space Research, The University of Texas at Austin"],
    ["GFZ POTSDAM", "GFZ Helmholtz Centre for Geosciences", "GFZ German Research Centre for Geosciences"],
    ["CNES / GRGS", "CNES/GRGS"],
    ["Université de Liège", "UNIVERSITE-DE-LIEGE."],
    ["GFZ Potsdam / GRGS Toulouse"],
    ["Goddard Institute for Space Studies"],
    ["NASA"],
    ["University of Texas"],
    ["?"],
    ["-"],
]


def test_spellings_share_a_key_only_within_an_institution():
    keys = [set(map(institution_key, spellings)) for spellings in SPELLINGS]
    assert [len(one) for one in keys] == [1] * len(SPELLINGS)
    assert len(set.union(*keys)) == len(SPELLINGS)


@pytest.mark.parametrize("wanted", ["nasa/jpl", "JET PROPULSION LABORATORY", "JPL"])
def test_the_facet_shows_each_once_and_any_spelling_filters(site, wanted):
    spelled = ["NASA/JPL", "NASA/JPL", "JET PROPULSION LABORATORY", "Acme, Inc.", "ACME INC", "ACME INC"]
    store(site, [model(f"m{number}", institution=one, degree=number) for number, one in enumerate(spelled)])
    assert site.json("models")["facets"]["institution"] == [
        {"value": "ACME INC", "count": 3},
        {"value": "JET PROPULSION LABORATORY", "count": 3},
    ]
    assert site.json("models", max_degree=1)["facets"]["institution"] == [{"value": "NASA/JPL", "count": 2}]
    assert [item["institution"] for item in site.json("models", institution=wanted)["items"]] == spelled[:3]
