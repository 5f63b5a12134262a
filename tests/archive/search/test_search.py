"""Search gives what a plain walk over the models would, by whichever statements it takes."""

import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict

import pytest
from sqlalchemy import insert, update

from app.archive.catalog.schema import models, now
from app.archive.search import statements
from app.archive.search.indexing import relist
from sharchive.harmonics.model import ModelInfo

FILES = [{"name": "a.tab", "bytes": 1, "sha256": "0" * 64, "private": True}]
FILTERS = [
    ({}, lambda info: True),
    ({"q": "zon"}, lambda info: "zonal" in info.description),
    (
        {"q": "zonal tess", "target": "moon"},
        lambda info: info.description == "zonal tesseral" and info.target == "MOON",
    ),
    ({"mission": "b", "min_degree": 3}, lambda info: "B" in info.missions and info.degree >= 3),
    ({"max_degree": 3}, lambda info: info.degree <= 3),
    ({"q": "tess", "from": "2002"}, lambda info: "tess" in info.description and (info.start_time or "") >= "2002"),
    ({"target": "venus"}, lambda info: False),
]


def random_models(count):
    chance = random.Random(0)
    for number in range(count):
        target = chance.choice(["MOON", "MARS"])
        yield ModelInfo(
            id=f"{chance.choice('abz')}{chance.choice('-_.')}{number}",
            format="shadr",
            radius_m=1.0,
            target=target,
            degree=chance.choice([2, 3, 10]),
            missions=chance.sample(["A", "B", "Ç"], chance.randrange(3)),
            description=chance.choice(["zonal", "tesseral", "zonal tesseral", 'a "quote", [100%] :size \\']),
            start_time=chance.choice([None, "2001-01-01T00:00:00", "2003-01-01T00:00:00"]),
            series=chance.choice([None, target.lower()]),
        )


def store(site, infos, first_pk=1):
    with site.archive.database.write() as connection:
        for pk, info in enumerate(infos, first_pk):
            row = {"pk": pk, "id": info.id, "version": 1, "fingerprint": info.id, "synthetic": True, "hints": {}}
            row |= {"created_at": now(), "uploaded_by": "test", "files": FILES, "storage": {}, "info": asdict(info)}
            connection.execute(insert(models), row)
            relist(connection, info.id)


def all_pages(site, **query):
    page = site.json("models", limit=11, **query)
    ids = [item["id"] for item in page["items"]]
    while page["next"]:
        page = site.json(page["next"])
        ids += [item["id"] for item in page["items"]]
    return ids, page


@pytest.fixture(params=["sqlite", "postgres"])
def either_site(request, new_site):
    return new_site(request.param)


def test_pages_counts_and_collapsed_series_are_those_of_a_plain_walk(either_site, monkeypatch):
    infos = list(random_models(30))
    store(either_site, infos)
    orders = {
        "id": lambda info: info.id,
        "-degree": lambda info: (info.degree, info.id),
        "start_time": lambda info: (info.start_time or "", info.id),
        "-created_at": infos.index,
    }
    for many in (0, 1000):
        monkeypatch.setattr("app.archive.search.statements.MANY", many)
        for query, matches in FILTERS:
            found = list(filter(matches, infos))
            for sort, key in orders.items():
                ids, page = all_pages(either_site, sort=sort, **query)
                assert ids == [info.id for info in sorted(found, key=key, reverse=sort[0] == "-")], (query, sort)
            missions = sorted(Counter(name for info in found for name in info.missions).items())
            missions.sort(key=lambda pair: -pair[1])
            assert page["facets"]["mission"] == [{"value": name, "count": count} for name, count in missions]
            assert page["total"] == len(found)
            first = {info.series or info.id: info.id for info in reversed(found)}
            assert all_pages(either_site, collapse=True, **query)[0] == sorted(first.values()), query


def test_a_search_sees_each_change_and_lists_a_model_as_its_own_route_does(either_site):
    store(either_site, random_models(2))
    assert either_site.ids(target="io") == []
    info = ModelInfo(id="new", format="icgem", radius_m=2.0, target="IO", description="Müller's\n\0")
    store(either_site, [info], first_pk=3)
    assert either_site.json("models", target="io")["items"][0]["radius_m"] == 2.0
    from_an_earlier_release = {"radius_m": 3.0, "id": "new", "format": "icgem", "description": info.description}
    with either_site.archive.database.write() as connection:
        connection.execute(update(models).where(models.c.pk == 3).values(info=from_an_earlier_release))
    (item,) = either_site.json("models", target="io")["items"]
    assert list(item.items()) == list(either_site.json("models/new").items())


@pytest.mark.parametrize(
    ("query", "reason"),
    [("q=a&q=b", "q is given 2 times"), ("limt=", "'limt' is not a parameter"), ("from=x", "from is 'x'")],
)
def test_a_wrong_parameter_is_named(site, query, reason):
    assert reason in site.refusal(f"models?{query}")


def test_a_stalled_search_holds_up_no_other(site, monkeypatch):
    begun, release, begin = threading.Event(), threading.Event(), statements.begin

    def stall_once(connection):
        if not begun.is_set():
            begun.set()
            assert release.wait(30)
        return begin(connection)

    monkeypatch.setattr(statements, "begin", stall_once)
    with ThreadPoolExecutor(1) as pool:
        stalled = pool.submit(site.ids)
        assert begun.wait(30) and site.ids() == []
        release.set()
    assert stalled.result() == []
