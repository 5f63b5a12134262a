"""Light requests while others compute, and the memory that stalled clients hold."""

import contextlib
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import httpx
import psutil

from benchmarks.inputs import product
from benchmarks.measuring import Row, curl, seconds, upload, within
from tests.support.servers import Deployment

_HEAVY_CLIENTS = 4
_STALLED_CLIENTS = 24
_IDLE_SECONDS = 20
# A SHADR of this degree has 10 MiB.
_ORIGINAL_DEGREE = 413


@contextlib.contextmanager
def _busy_cores() -> Iterator[None]:
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


@contextlib.contextmanager
def _asking_for_grids(client: httpx.Client, query: str) -> Iterator[None]:
    done = threading.Event()

    def ask() -> None:
        while not done.is_set():
            curl(client, f"models/large/grid?{query}", keep=False)

    with ThreadPoolExecutor(_HEAVY_CLIENTS) as threads:
        asking = [threads.submit(ask) for _ in range(_HEAVY_CLIENTS)]
        try:
            time.sleep(1)
            yield
        finally:
            done.set()
    for one in asking:
        one.result()


def _get(client: httpx.Client, path: str) -> None:
    client.get(client.base_url.join(path), headers={"Accept-Encoding": "identity"}).raise_for_status()


def _light_requests(client: httpx.Client, original: str) -> Iterator[Row]:
    """Heavy and light requests come from one address with one token, so nothing but the kind of work parts them."""
    works: dict[str, Callable[[], object]] = {
        "A 10 MiB original": partial(curl, client, f"models/small/files/{original}", keep=False),
        "A slice to degree 50": partial(_get, client, "models/small/coefficients?max_degree=50"),
        "A model's page": partial(_get, client, "/models/small"),
    }
    seconds(*works.values(), runs=1)
    with _busy_cores():
        beside_a_program = seconds(*works.values(), runs=41)
    for surface, query in (("sphere", "step_deg=0.1"), ("ellipsoid", "step_deg=0.25&ellipsoid=body")):
        with _asking_for_grids(client, query):
            beside_grids = seconds(*works.values(), runs=41)
        for work, ours, base in zip(works, beside_grids, beside_a_program, strict=True):
            name = f"{work}, while four clients ask for degree-2190 grids on the {surface}"
            yield within(name, ours, base, "with both cores busy", 3)


def _stalled_readers(deployment: Deployment) -> Row:
    web, client = deployment.serve("--no-worker")
    process, url = psutil.Process(web.pid), client.base_url
    path = "models/small/grid?step_deg=0.1&format=npy"
    curl(client, path, keep=False)
    before = process.memory_info().rss
    with contextlib.ExitStack() as stack:
        connections = [
            stack.enter_context(socket.create_connection((url.host, url.port))) for _ in range(_STALLED_CLIENTS)
        ]
        for connection in connections:
            connection.sendall(f"GET {url.path}{path} HTTP/1.1\r\nHost: bench\r\n\r\n".encode())
        for connection in connections:
            connection.recv(1)
        held = (process.memory_info().rss - before) / 1e6
        time.sleep(_IDLE_SECONDS + 2)
        left = (process.memory_info().rss - before) / 1e6
    figures = f"{held:.0f} MB more; {left:.0f} MB once they are dropped"
    return Row("Memory for 24 clients that ask for a 0.1° grid and stop reading", figures, "", "", None)


def measure(folder: Path) -> Iterator[Row]:
    small = product(folder, _ORIGINAL_DEGREE)
    with Deployment(folder / "fairness", max_idle_seconds=_IDLE_SECONDS) as deployment:
        _, client = deployment.serve()
        upload(client, *small, id="small")
        upload(client, *product(folder, 2190), id="large")
        yield from _light_requests(client, small[0].name)
        yield _stalled_readers(deployment)
