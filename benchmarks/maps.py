"""Screens of tiles at degree 1200, and search while clients pan."""

import http.client
import io
import random
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path

import ducc0
import httpx
import numpy as np
from PIL import Image

from app.pictures.tiles import Block, intervals, resolving_level
from benchmarks.inputs import product
from benchmarks.measuring import Row, seconds, upload, within
from sharchive.harmonics.covariance import packed_size
from tests.support.servers import Deployment

_DEGREE = 1200
# The map of a model's page in a window 1280 pixels wide takes this level. Fully zoomed, it spans this many degrees.
_FIRST_LEVEL, _CLOSEST_DEG = 3, 3.0
_AT_ONCE, _PANNING_CLIENTS, _SECONDS = 4, 10, 15
_FIELDS = {
    "on the sphere": "quantity=gravity_anomaly&remove_flattening=true",
    "on the ellipsoid, as the page opens": "quantity=gravity_anomaly&ellipsoid=body",
}
_runs = count(1)


def _get(url: httpx.URL, path: str) -> None:
    with closing(http.client.HTTPConnection(url.host, url.port, timeout=300)) as connection:
        connection.request("GET", path)
        answer = connection.getresponse()
        body = answer.read()
    assert answer.status == 200, body[:500]


def _screen(url: httpx.URL, query: str, tiles: list[tuple[int, int, int]]) -> None:
    paths = [f"/models/moon/tiles/{level}/{x}/{y}?{query}" for level, x, y in tiles]
    with ThreadPoolExecutor(_AT_ONCE) as browser:
        list(browser.map(partial(_get, url), paths))


def _first_tiles() -> list[tuple[int, int, int]]:
    globe = Block.globe(_FIRST_LEVEL)
    return [(1, 0, 0), *((_FIRST_LEVEL, x, y) for y in globe.down for x in globe.across)]


def _closest_tiles(chance: random.Random) -> list[tuple[int, int, int]]:
    level = resolving_level(_DEGREE)
    globe, west, south = Block.globe(level), chance.uniform(0, 360 - _CLOSEST_DEG), chance.uniform(5, 170)
    across = {int(edge / 360 * len(globe.across)) for edge in (west, west + _CLOSEST_DEG)}
    down = {int(edge / 180 * len(globe.down)) for edge in (south, south + _CLOSEST_DEG / 2)}
    return [(level, x, y) for x in across for y in down]


def _bare(alm: np.ndarray) -> None:
    rings = intervals(_FIRST_LEVEL)
    (values,) = ducc0.sht.synthesis_2d(alm=alm, spin=0, lmax=_DEGREE, geometry="CC", ntheta=rings + 1, nphi=2 * rings)
    levels = np.clip(127 + 40 * values / values.std(), 0, 254).astype(np.uint8)
    Image.fromarray(levels).save(io.BytesIO(), "PNG", compress_level=3)


def _screens(url: httpx.URL, name: str, query: str) -> Iterator[Row]:
    """An epoch changes nothing in a static model, and each new one is a field that no cache has seen."""
    random_numbers, chance = np.random.default_rng(0), random.Random(0)
    alm = random_numbers.normal(size=(1, 2 * packed_size(_DEGREE + 1))).view(np.complex128)

    def first() -> None:
        _screen(url, f"{query}&epoch={2000 + next(_runs)}", _first_tiles())

    def closest() -> None:
        _screen(url, query, _closest_tiles(chance))

    closest()
    opening, zoomed, bare = seconds(first, closest, partial(_bare, alm), runs=11)
    yield within(f"The first screen of tiles, degree {_DEGREE}, {name}", opening, bare, "ducc0 and PNG", 2)
    yield within(f"A screen at full zoom, {name}", zoomed, bare, "ducc0 and PNG", 2)


def _search_p95(url: httpx.URL, panning: int) -> tuple[float, int]:
    """Return the 95th percentile of one client's searches, twenty a second, and the screens that the others got."""
    deadline = time.monotonic() + _SECONDS

    def pan(seed: int) -> int:
        chance, screens = random.Random(seed), 0
        while time.monotonic() < deadline:
            _screen(url, list(_FIELDS.values())[-1], _closest_tiles(chance))
            screens += 1
        return screens

    times = []
    with ThreadPoolExecutor(_PANNING_CLIENTS) as others:
        screens = others.map(pan, range(1, panning + 1))
        while time.monotonic() < deadline:
            times += seconds(partial(_get, url, "/api/v1/models?q=bench&target=moon"), runs=1)
            time.sleep(0.05)
    return statistics.quantiles(times, n=20)[-1], sum(screens)


def measure(folder: Path) -> Iterator[Row]:
    with Deployment(folder) as deployment:
        _, client = deployment.serve()
        upload(client, *product(folder, _DEGREE), id="moon")
        for name, query in _FIELDS.items():
            yield from _screens(client.base_url, name, query)
        (quiet, _), (busy, screens) = (_search_p95(client.base_url, clients) for clients in (0, _PANNING_CLIENTS))
    work = f"Search's 95th percentile while {_PANNING_CLIENTS} clients pan, and get {screens} screens"
    yield within(work, busy, quiet, "alone", 3)
