"""Search in catalogs of 5,000 and 50,000 models, and beside Datasette."""

import itertools
import random
import shutil
import sqlite3
import statistics
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import asdict
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

import httpx
from sqlalchemy import insert

from app.archive.catalog.schema import models, now
from app.archive.search.indexing import relist
from app.settings import Settings
from benchmarks import datasette_peer
from benchmarks.clients import requests_a_second
from benchmarks.measuring import Row, seconds, within
from sharchive.harmonics.bodies import BODIES
from sharchive.harmonics.model import ModelInfo
from tests.support.servers import Deployment

_QUERIES = {
    "A filtered search with facets, 50,000 models": {"target": "earth", "kind": "gravity", "min_degree": "100"},
    "The same with a word": {"target": "earth", "min_degree": "100", "q": "solution7"},
    "The same by relevance": {"target": "earth", "min_degree": "100", "q": "solution7", "sort": "relevance"},
    "A body and a kind in words, by relevance": {"q": "terrestrial gravity", "sort": "relevance"},
    "A word of every description, by relevance": {"q": "solution", "sort": "relevance"},
    "A misspelled word, with a suggestion": {"q": "gravty"},
}
_CLIENTS = 16
_TIMES_DATASETTE = 4
# The servers take turns, so that a slow moment of the machine falls on all.
_TURNS = 3
_TURN_SECONDS = 1.5
_WARM_UP_SECONDS = 0.3
_COMPARED_ANSWERS = 12


def _lettered(number: int) -> str:
    """Spell a number as a word without digits, which Datasette and we split alike."""
    return "run" + f"{number:02d}".translate(str.maketrans("0123456789", "abcdefghij"))


def _description(chance: random.Random) -> str:
    solution = chance.randrange(100)
    return " ".join([f"Solution{solution}", _lettered(solution), *(f"word{chance.randrange(5000)}" for _ in range(60))])


def _fill(data_dir: Path, count: int) -> None:
    """Catalog models without blobs. Each of 60 missions has a body, and half of them the Earth."""
    chance, archive = random.Random(0), Settings(data_dir=data_dir, database_url=None, blob_url=None).open_archive()
    with archive.database.write() as connection:
        for number in range(count):
            mission, year = chance.randrange(60), chance.randrange(1990, 2026)
            info = ModelInfo(
                id=f"model-{chance.getrandbits(48):012x}",
                format=chance.choice(["shadr", "shm", "icgem"]),
                target="EARTH" if mission % 2 else list(BODIES)[mission // 2],
                kind="gravity" if chance.random() < 0.8 else "topography",
                degree=chance.randrange(2, 400),
                radius_m=1e6,
                missions=[f"MISSION {mission}"],
                institution=f"INSTITUTE {mission % 12}",
                description=_description(chance),
                start_time=f"{year}-01-01T00:00:00",
                stop_time=f"{year + 1}-01-01T00:00:00",
            )
            row = {"pk": number + 1, "id": info.id, "version": 1, "fingerprint": info.id, "synthetic": True}
            row |= {"created_at": now(), "uploaded_by": "bench", "hints": {}, "files": [], "storage": {}}
            connection.execute(insert(models), row | {"info": asdict(info)})
            relist(connection, info.id)
    archive.close()


def _multiply(data_dir: Path, count: int, times: int) -> None:
    """Catalog each model again under other ids, which takes seconds where listing each anew takes minutes."""
    statements = (
        """INSERT INTO models
        (pk, id, info, version, fingerprint, synthetic, created_at, uploaded_by, hints, files, storage)
        SELECT pk + :shift, id || :end, json_set(info, '$.id', id || :end), version, fingerprint || :end, synthetic,
        created_at, uploaded_by, hints, files, storage FROM models WHERE pk <= :count""",
        """INSERT INTO listing (pk, id, facet_set, degree, target, start_time, stop_time)
        SELECT pk + :shift, id || :end, facet_set, degree, target, start_time, stop_time
        FROM listing WHERE pk <= :count""",
        """INSERT INTO listing_words (rowid, words)
        SELECT rowid + :shift, words FROM listing_words WHERE rowid <= :count""",
    )
    with closing(sqlite3.connect(data_dir / "catalog.sqlite")) as database, database:
        for copy, statement in itertools.product(range(1, times), statements):
            database.execute(statement, {"shift": copy * count, "end": f"-{copy}", "count": count})


def _searches() -> Iterator[dict[str, str]]:
    """Yield searches by a range of degrees and one thing more. No two have the same range."""
    chance = random.Random(1)
    ranges = list(itertools.product(range(200), range(200, 400)))
    chance.shuffle(ranges)
    for number, (low, high) in enumerate(ranges):
        filters = (
            {"target": "EARTH"},
            {"kind": chance.choice(["gravity", "topography"])},
            {"institution": f"INSTITUTE {chance.randrange(12)}"},
            {"q": _lettered(chance.randrange(10, 100))},
        )
        yield {"min_degree": str(low), "max_degree": str(high)} | filters[number % len(filters)]


def _path_of(query: dict[str, str]) -> str:
    return f"/api/v1/models?{urlencode(query | {'limit': datasette_peer.PAGE_SIZE})}"


def _rates(*servers: tuple[httpx.URL, Callable[[dict[str, str]], str]]) -> list[float]:
    """Return each server's median of requests a second. All get the same searches, and none gets one twice."""
    loads = [partial(requests_a_second, url, map(spell, _searches()), _CLIENTS) for url, spell in servers]
    for load in loads:
        load(_WARM_UP_SECONDS)
    turns = [[load(_TURN_SECONDS) for load in loads] for _ in range(_TURNS)]
    return [statistics.median(rates) for rates in zip(*turns, strict=True)]


def _throughput(deployment: Deployment, client: httpx.Client) -> Iterator[Row]:
    peer = datasette_peer.serve(deployment, deployment.folder / "data" / "catalog.sqlite")
    two_processes = deployment.serve("--no-worker", "--processes", "2")[1].base_url
    one, theirs, two = _rates((client.base_url, _path_of), (peer, datasette_peer.path_of), (two_processes, _path_of))
    for query in itertools.islice(_searches(), _COMPARED_ANSWERS):
        answer = client.get(client.base_url.join(_path_of(query)))
        peer_answer = httpx.get(peer.join(datasette_peer.path_of(query)), trust_env=False)
        datasette_peer.check_agreement(answer.json(), peer_answer.json())
    yield Row(
        f"Faceted searches a second, {_CLIENTS} clients, 5,000 models",
        f"{one:.0f}; Datasette {theirs:.0f}",
        f"{one / theirs:.1f}× faster",
        f"{_TIMES_DATASETTE}× faster",
        one / theirs >= _TIMES_DATASETTE,
    )
    yield Row("The same with `--processes 2`", f"{two:.0f}; with one {one:.0f}", f"{two / one:.2f}×", "", None)


def measure(folder: Path) -> Iterator[Row]:
    _fill(folder / "small" / "data", 5000)
    shutil.copytree(folder / "small", folder / "large")
    _multiply(folder / "large" / "data", 5000, times=10)
    with Deployment(folder / "large") as larger, Deployment(folder / "small") as deployment:
        clients = [each.serve("--no-worker")[1] for each in (larger, deployment)]
        for work, query in _QUERIES.items():
            matches = clients[0].get("models", params=query).json()["total"]
            large, small = seconds(*(partial(client.get, "models", params=query) for client in clients), runs=101)
            yield within(f"{work} ({matches:,} match)", large, small, "of 5,000", 3)
        yield from _throughput(deployment, clients[1])
