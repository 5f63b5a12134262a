"""What words find, in which order, and what is suggested when they find nothing. Both databases must say the same."""

import random
import re

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import text

from app.resources import resource_folder
from sharchive.harmonics.model import ModelInfo
from tests.archive.search.test_search import all_pages, store


def model(id, target="MARS", kind="gravity", **facts):
    return ModelInfo(id=id, format="shadr", radius_m=1.0, target=target, kind=kind, **facts)


# The ids are in such an order that sorting by them would be wrong.
MODELS = [
    model("a-apart", description="Unlike GMM-2B it has 3 arcs, and follows the shape."),
    model("b-mention", description="It came before GMM 3.", institution="NASA/JPL"),
    model("c-longer", title="GMM-30"),
    model("gmm3_120_sha"),
    model("y-within", title="The GMM3 field of Mars, from its shape"),
    model("z-named", title="Goddard Mars Model 3", aliases=["GMM-3"], authors=["Genova, A."], doi="10.1016/j.ic.2016"),
    model("m1", title="MRO110B2 gravity", series="mro"),
    model("m2", title="MRO110B gravity", series="mro", citation="Konopliv (2011), Icarus"),
    model("z-relief", kind="topography"),
    model("moon", target="MOON", description="Not martian."),
    model("rock", target="VESTA", degree=20, missions=["DAWN-XM"]),
]
GMM3 = ["z-named", "y-within", "gmm3_120_sha", "c-longer", "b-mention", "a-apart"]


@pytest.fixture
def catalog(each_catalog):
    store(each_catalog, MODELS)
    return each_catalog


def test_names_rank_above_ids_and_ids_above_text_however_they_are_spelled(catalog):
    def ranked(words, **query):
        return catalog.ids(q=words, sort="relevance", **query)

    for spelling in ("GMM-3", "gmm3", "GMM 3", "gmm_3."):
        assert ranked(spelling) == GMM3
        assert ranked(f"{spelling} martian") == GMM3
        assert catalog.ids(q=spelling) == sorted(GMM3)
    assert catalog.ids(q="gmm3", sort="-relevance") == GMM3[::-1]
    assert ranked("MRO110B") == ranked("mro 110 b") == ["m2", "m1"]
    assert ranked("MRO110B", collapse=True) == ["m2"]
    assert ranked("mars shape") == ranked("the shape model of Mars") == ["z-relief", "y-within", "a-apart"]
    assert ranked("martian")[-1] == "moon"
    assert ranked("martian topo") == ["z-relief"]
    assert ranked("lunar geoid") == ["moon"]
    assert ranked("dawnxm") == ranked("dawn xm") == ["rock"]
    assert ranked("jet propulsion") == ["b-mention"]
    assert ranked("genova") == ranked("https://doi.org/10.1016/j.ic.2016") == ["z-named"]
    assert ranked("konopliv 2011") == ["m2"]
    assert ranked("") == catalog.ids() == catalog.ids(sort="-relevance")[::-1]


def test_a_suggestion_finds_something_with_the_same_filters(catalog):
    for query, expected in [
        ({"q": "vesat"}, "vesta"),
        ({"q": "Mars gravty"}, "Mars gravity"),
        ({"q": "konoplv"}, "konopliv"),
        ({"q": "mro101b"}, "mro110b"),
        ({"q": "MRO110X"}, "mro110b"),
        ({"q": "GMM-3 banana"}, "GMM-3"),
        ({"q": "vesta lunar", "target": "moon"}, "lunar"),
        ({"q": "vesat", "target": "moon"}, None),
        ({"q": "vesat", "max_degree": 5}, None),
        ({"q": "vesta", "target": "pluto"}, None),
        ({"q": "qqqq"}, None),
        ({"q": "'\"*:&|!\\\0 †·"}, None),
        ({"q": "vesta " + " ".join(f"q{number}" for number in range(120))}, "vesta"),
        ({"q": "½ﷺ" * 250}, None),
    ]:
        answer = catalog.json("models", **query)
        assert (answer["items"], answer["suggestion"]) == ([], expected), query
        assert expected is None or catalog.ids(**query | {"q": expected})
    assert catalog.json("models", q="vesta")["suggestion"] is None


@pytest.mark.parametrize("many", [0, 1000])
def test_words_find_all_that_they_begin_and_cursors_lose_nothing(each_catalog, many, monkeypatch):
    monkeypatch.setattr("app.archive.search.statements.MANY", many)
    chance = random.Random(0)
    words = ["ab", "abc", "ab1", "ab12c", "12", "1c", "c3", "mars", "moon"]

    def prose():
        return " ".join(chance.sample(words, 2))

    infos = [
        model(f"x{letter}", chance.choice(["MARS", "MOON"]), title=prose(), description=prose(), missions=[prose()])
        for letter in "qwertyuiopasdfghjklzxcvbnm"
    ]
    store(each_catalog, infos)
    for query in ("a", "ab1", "12 ab", "mars moon", "ab12 c3 mo", "c 1c"):
        having = set()
        for info in infos:
            held = f"{info.title} {info.description} {info.missions[0]} {info.target}".lower()
            if all(re.search(rf"\b{word}", held) for word in query.split()):
                having.add(info.id)
        whole = each_catalog.ids(q=query, sort="relevance", limit=100)
        assert having and having <= set(whole), query
        assert having == set(whole) or re.search(r"\d", query), query
        paged, last = all_pages(each_catalog, q=query, sort="relevance")
        assert (paged, last["total"]) == (whole, len(set(whole)))
        assert all_pages(each_catalog, q=query, sort="-relevance")[0] == whole[::-1]
        lunar = {info.id for info in infos if info.target == "MOON"}
        assert each_catalog.ids(q=query, sort="relevance", target="moon") == [id for id in whole if id in lunar]


def test_a_cursor_of_another_order_is_refused(site):
    store(site, MODELS)
    cursor = site.json("models", q="mars", limit=1)["next"].partition("cursor=")[2]
    assert "no page sorted by relevance" in site.refusal("models", q="mars", sort="relevance", cursor=cursor)


def test_the_answer_tells_why_each_model_matched(site):
    store(site, MODELS)
    reasons = site.json("models", q="gmm3 geoid", sort="relevance")["reasons"]

    def marked(id):
        return [(one["field"], [piece["text"] for piece in one["pieces"] if piece["marked"]]) for one in reasons[id]]

    assert marked("z-named")[-2:] == [("aliases", ["GMM-3"]), ("kind", ["gravity"])]
    assert marked("b-mention") == [("kind", ["gravity"]), ("description", ["GMM 3"])]


def test_the_migration_indexes_what_was_stored_before(catalog):
    with catalog.archive.database.write() as connection:
        connection.execute(text("DELETE FROM listing_words"))
        connection.execute(text("DROP TABLE IF EXISTS listing_tokens"))
        connection.execute(text("UPDATE alembic_version SET version_num = '0003'"))
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(resource_folder("migrations")))
        command.upgrade(config, "0004")
    assert catalog.ids(q="gmm3", sort="relevance") == GMM3
