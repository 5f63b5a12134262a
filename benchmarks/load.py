"""Fifty clients, with and without ingestion, and the throughput of one and two workers."""

import http.client
import itertools
import random
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from benchmarks.inputs import product
from benchmarks.measuring import Row, upload, within
from tests.support.servers import Deployment, Postgres, wait_for
from tests.support.system_postgres import PostgresMissing

_CLIENTS, _SECONDS, _MODELS = 50, 60, 20
_SEARCH = "models?q=bench&target=moon"


def _one_client(url: httpx.URL, seed: int, deadline: float) -> tuple[list[float], int, int]:
    """Ask without pause: half searches, a third slices, a sixth downloads. Returns search times, requests, errors."""
    chance, connection, times = random.Random(seed), http.client.HTTPConnection(url.host, url.port, timeout=60), []
    requests = errors = 0
    while (started := time.monotonic()) < deadline:
        model = f"models/model{chance.randrange(_MODELS)}"
        (path,) = chance.choices(
            [_SEARCH, f"{model}/coefficients?max_degree=50", f"{model}/download?format=icgem"], [3, 2, 1]
        )
        try:
            connection.request("GET", url.path + path)
            response = connection.getresponse()
            errors += not response.read() or response.status != 200
        except (OSError, http.client.HTTPException):
            errors += 1
            connection.close()
        requests += 1
        times += [time.monotonic() - started] * (path == _SEARCH)
    return times, requests, errors


def _run(client: httpx.Client, ingested: list[Path] | None) -> tuple[float, int, int, int]:
    """Return the 95th percentile of search, and the counts of requests, errors and models ingested."""
    deadline, models = time.monotonic() + _SECONDS, 0
    with ThreadPoolExecutor(_CLIENTS) as pool:
        clients = [pool.submit(_one_client, client.base_url, seed, deadline) for seed in range(_CLIENTS)]
        while ingested and time.monotonic() < deadline:
            upload(client, *ingested, id=f"large{models}")
            models += 1
    times, requests, errors = zip(*(done.result() for done in clients), strict=True)
    return statistics.quantiles(itertools.chain(*times), n=20)[-1], sum(requests), sum(errors), models


def _under_load(folder: Path, name: str, database_url: str | None) -> Row:
    with Deployment(folder / f"load-{name}", database_url=database_url) as deployment:
        _, client = deployment.serve()
        for number in range(_MODELS):
            upload(client, *product(folder, 120), id=f"model{number}")
        quiet, _, quiet_errors, _ = _run(client, None)
        busy, requests, errors, models = _run(client, product(folder, 1200))
    row = within(f"Search's 95th percentile, 50 clients, {name}", busy, quiet, "without ingestion", 3)
    figures = f"{row.figures}; {requests:,} requests, {errors + quiet_errors} errors, {models} ingestions"
    return Row(row.work, figures, row.ratio, f"{row.target}, no error", row.met and not errors + quiet_errors)


def _throughput(folder: Path, database_url: str, workers: int, count: int = 24) -> float:
    """Queue the uploads first, then start the workers. Returns products a second, from the first done to the last."""
    with Deployment(folder / f"throughput{workers}", database_url=database_url) as deployment:
        _, client = deployment.serve("--no-worker")
        for number in range(count):
            upload(client, *product(folder, 1200), id=f"model{number}", wait=0)
        for _ in range(workers):
            deployment.start("worker")

        def listed() -> int:
            return client.get("models?limit=1").json()["total"]

        first, started = wait_for(lambda: (done := listed()) >= workers and done), time.monotonic()
        wait_for(lambda: listed() == count, 600)
        return (count - first) / (time.monotonic() - started)


def measure(folder: Path) -> Iterator[Row]:
    yield _under_load(folder, "SQLite", None)
    try:
        postgres = Postgres(folder / "postgres")
    except PostgresMissing as missing:
        yield Row("Load and throughput, PostgreSQL", f"Skipped. {missing}", "", "", None)
        return
    try:
        yield _under_load(folder, "PostgreSQL", postgres.new_database())
        one, two = (_throughput(folder, postgres.new_database(), workers) for workers in (1, 2))
    finally:
        postgres.close()
    yield Row(
        "Degree-1200 products a second, PostgreSQL",
        f"{two:.1f} with two workers; {one:.1f} with one",
        f"{two / one:.2f}×",
        "",
        None,
    )
