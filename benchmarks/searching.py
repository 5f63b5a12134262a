"""Search in catalogs of 5,000 and 50,000 models."""

import random
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict
from functools import partial
from pathlib import Path

from sqlalchemy import insert

from app.archive.catalog.listing import relist
from app.archive.catalog.schema import models, now
from app.harmonics.bodies import BODIES
from app.harmonics.model import ModelInfo
from app.settings import Settings
from benchmarks.measuring import Row, seconds, within
from benchmarks.servers import Deployment

_QUERIES = {
    "A filtered search with facets, 50,000 models": {"target": "earth", "kind": "gravity", "min_degree": "100"},
    "The same with a word": {"target": "earth", "min_degree": "100", "q": "solution7"},
}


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
                description=f"Solution{chance.randrange(100)} "
                + " ".join(f"word{chance.randrange(5000)}" for _ in range(60)),
                start_time=f"{year}-01-01T00:00:00",
                stop_time=f"{year + 1}-01-01T00:00:00",
            )
            row = {"pk": number + 1, "id": info.id, "version": 1, "fingerprint": info.id, "synthetic": True}
            row |= {"created_at": now(), "uploaded_by": "bench", "hints": {}, "files": [], "storage": {}}
            connection.execute(insert(models), row | {"info": asdict(info)})
            relist(connection, info.id)
    archive.close()


def measure(folder: Path) -> Iterator[Row]:
    with ExitStack() as stack:
        clients = []
        for count in (50_000, 5000):
            _fill(folder / f"search{count}" / "data", count)
            clients.append(stack.enter_context(Deployment(folder / f"search{count}")).serve("--no-worker")[1])
        for work, query in _QUERIES.items():
            matches = clients[0].get("models", params=query).json()["total"]
            large, small = seconds(*(partial(client.get, "models", params=query) for client in clients), runs=101)
            yield within(f"{work} ({matches:,} match)", large, small, "of 5,000", 3)
