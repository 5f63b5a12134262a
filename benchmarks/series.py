"""A GRACE record from the catalog, against gravity-toolkit's chain from the files. Memory for 5,000 members."""

import gzip
import io
import json
import statistics
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import gravity_toolkit
import httpx
import numpy as np

from app.archive.upkeep.example_notes import tn13_text, tn14_text
from app.archive.upkeep.example_series import GM_M3_S2, RADIUS_M, rates_text
from benchmarks.measuring import Row, faster, peak_megabytes, seconds, within
from sharchive.analysis.loading import LOAD_LOVE_NUMBERS
from sharchive.analysis.series.steps.low_degrees import GEOCENTRE_LOVE_NUMBER
from sharchive.harmonics.epochs import decimal_year
from tests.support.servers import Deployment

_DEGREE, _MONTHS, _DAYS, _DAILY_DEGREE = 60, 230, 5000, 40
_SERIES = "series/gsm-2_utcsr_ba01_0600"
_CHAIN = "c20=tn-14&c30=tn-14&degree1=tn-13&gia=synthetic-gia&destripe=true&smoothing_km=300"
_WEST, _SOUTH, _EAST, _NORTH = 285, -15, 310, 5
_HEADER = f"""header:
  dimensions:
    degree: {{degree}}
    order: {{degree}}
  non-standard_attributes:
    normalization: fully normalized
    permanent_tide_flag: inclusive
    earth_gravity_param:
      value: {GM_M3_S2:.10E}
    mean_equator_radius:
      value: {RADIUS_M:.10E}
  global_attributes:
    title: Random numbers
# End of YAML header
"""


def _box(shift: float = 0.0) -> bytes:
    west, east = _WEST - 360, _EAST - 360 + shift
    ring = [[west, _SOUTH], [east, _SOUTH], [east, _NORTH], [west, _NORTH], [west, _SOUTH]]
    return json.dumps({"type": "Polygon", "coordinates": [ring]}).encode()


def _write_solutions(folder: Path, starts: list[datetime], top: int, solution: str = "BA01") -> None:
    folder.mkdir(parents=True, exist_ok=True)
    random, (degree, order) = np.random.default_rng(0), np.tril_indices(top + 1)
    for start, stop in pairwise(starts):
        c, s = random.normal(size=(2, len(degree))) * 1e-11 * (degree > 1)
        c[[0, 3]] += 1, -4.841695e-4
        ending = f"1.0000E-12 1.0000E-12 {start:%Y%m%d}.0000 {stop:%Y%m%d}.0000 yynn\n"
        table = zip(degree.tolist(), order.tolist(), c.tolist(), (s * (order > 0)).tolist(), strict=True)
        rows = "".join(f"GRCOF2 {n:4d} {m:4d} {c:19.12E} {s:19.12E} {ending}" for n, m, c, s in table)
        name = f"GSM-2_{start:%Y%j}-{stop - timedelta(days=1):%Y%j}_GRAC_UTCSR_{solution}_0600.gz"
        (folder / name).write_bytes(gzip.compress((_HEADER.format(degree=top) + rows).encode(), 1))


class Record:
    """Files of random numbers, and gravity-toolkit's chain. It is handed the notes and rates already read."""

    def __init__(self, folder: Path) -> None:
        starts = [datetime(2002 + month // 12, month % 12 + 1, 1) for month in range(_MONTHS + 1)]
        random, self.folder = np.random.default_rng(1), folder
        _write_solutions(folder, starts, _DEGREE)
        _write_solutions(folder, starts[:14], 4, "BC01")
        self.years = np.array([decimal_year(start + (stop - start) / 2) for start, stop in pairwise(starts)])
        self.low = random.normal(size=(_MONTHS, 5)) * 1e-10 + [-4.841695e-4, 0, 0, 0, 0]
        degree, order = np.tril_indices(_DEGREE + 1)
        rates = random.normal(size=(2, len(degree))) * 1e-13 * [degree > 1, (degree > 1) & (order > 0)]
        self.rates = np.zeros((2, _DEGREE + 1, _DEGREE + 1))
        self.rates[:, degree, order] = rates
        rows: list[Any] = [(*span, *values) for span, values in zip(pairwise(starts), self.low, strict=True)]
        (folder / "tn-14.txt").write_text(tn14_text([row[:4] for row in rows]))
        (folder / "tn-13.txt").write_text(tn13_text("CSR", [row[:2] + row[4:] for row in rows]))
        (folder / "synthetic-gia").write_text(rates_text(rates))

    def filtered(self) -> Any:
        files = sorted(self.folder.glob("*BA01*"))
        months = [gravity_toolkit.read_GRACE_harmonics(file, _DEGREE) for file in files]
        series = gravity_toolkit.harmonics(lmax=_DEGREE, mmax=_DEGREE)
        series.clm, series.slm = (np.stack([month[name] for month in months], axis=-1) for name in ("clm", "slm"))
        series.time, series.month = self.years, np.arange(_MONTHS)
        series.clm[2, 0], c30, series.clm[1, 0], series.clm[1, 1], series.slm[1, 1] = self.low.T
        series.clm[3, 0] = np.where(self.years > 2016 + 8 / 12, c30, series.clm[3, 0])
        series.clm -= self.rates[0, ..., None] * self.years
        series.slm -= self.rates[1, ..., None] * self.years
        series.mean(apply=True)
        degree = np.arange(_DEGREE + 1)
        numbers = LOAD_LOVE_NUMBERS | {1: GEOCENTRE_LOVE_NUMBER}
        love = np.interp(degree, sorted(numbers), [numbers[n] for n in sorted(numbers)])
        gaussian = 2 * np.pi * gravity_toolkit.gauss_weights(300 * 6371e3 / RADIUS_M, _DEGREE)
        return series.destripe().convolve(gaussian * RADIUS_M * 5.517 / 3 * (2 * degree + 1) / (1 + love))

    def region(self) -> np.ndarray:
        water, step = self.filtered(), 0.25
        lon, lat = np.arange(_WEST + step / 2, _EAST, step), np.arange(_SOUTH + step / 2, _NORTH, step)
        box = gravity_toolkit.gen_harmonics(np.ones((len(lon), len(lat))), lon, lat, LMAX=_DEGREE)
        return (np.tensordot(box.clm, water.clm, 2) + np.tensordot(box.slm, water.slm, 2)) / box.clm[0, 0]

    def trend_map(self) -> np.ndarray:
        """The fit is made to the coefficients, as ours is, which spares it 229 syntheses."""
        water, angle = self.filtered(), 2 * np.pi * self.years
        waves = [wave(angle * times) for times in (1, 2) for wave in (np.cos, np.sin)]
        trend = np.linalg.pinv(np.column_stack([self.years - self.years.mean(), np.ones(_MONTHS), *waves]))[0]
        lon, lat = np.arange(360.0), np.arange(90.0, -91, -1)
        return gravity_toolkit.harmonic_summation(water.clm @ trend, water.slm @ trend, lon, lat, LMAX=_DEGREE).T


def _region(client: httpx.Client, series: str = _SERIES, shift: float = 0.0, chain: str = _CHAIN) -> np.ndarray:
    return np.array(client.post(f"{series}/region?{chain}", content=_box(shift)).raise_for_status().json()["value"])


def _trend_map(client: httpx.Client, series: str = _SERIES, chain: str = _CHAIN) -> np.ndarray:
    return np.load(io.BytesIO(client.get(f"{series}/grid?{chain}&format=npy").raise_for_status().content))


def _first(deployment: Deployment, work: str, ask: Callable[..., np.ndarray], peer: Callable[[], np.ndarray]) -> Row:
    """Each run has a new server, which has answered for a tiny other series, so that neither side's imports count."""
    ours = []
    for _ in range(3):
        web, client = deployment.serve("--no-worker")
        ask(client, _SERIES.replace("ba01", "bc01"))
        started = time.perf_counter()
        found = ask(client)
        ours.append(time.perf_counter() - started)
        web.kill()
    started = time.perf_counter()
    expected = peer()
    by_peer = time.perf_counter() - started
    np.testing.assert_allclose(found, expected, atol=1e-3 * np.abs(expected).max())
    return faster(
        f"{work}, {_MONTHS} months at degree {_DEGREE}", statistics.median(ours), by_peer, "gravity-toolkit", 30
    )


def _ingest(deployment: Deployment, folder: Path) -> None:
    process = deployment.start("ingest", str(folder))
    assert process.wait() == 0, deployment.logs[process].read_text()[-2000:]


def _daily(folder: Path) -> Row:
    starts = [datetime(2003, 1, 1) + timedelta(days=day) for day in range(_DAYS + 1)]
    _write_solutions(folder / "files", starts, _DAILY_DEGREE)
    with Deployment(folder) as deployment:
        _ingest(deployment, folder / "files")
        web, client = deployment.serve("--no-worker")
        filters = "destripe=true&smoothing_km=300"
        _region(client, chain=f"{filters}&to=2003-02")
        before = peak_megabytes(web.pid)
        (taken,) = seconds(partial(_region, client, chain=filters), runs=1)
        _trend_map(client, chain=filters)
        growth = peak_megabytes(web.pid) - before
    work = f"A region and a trend map of {_DAYS:,} daily members at degree {_DAILY_DEGREE}"
    return Row(work, f"{growth:.0f} MB more than for 59; the region {taken:.1f} s", "", "under 100 MB", growth < 100)


def page_again(folder: Path) -> Row:
    """The long series is too large for the cache to hold its coefficients."""
    starts = [datetime(1830 + month // 12, month % 12 + 1, 1) for month in range(10 * _MONTHS + 1)]
    _write_solutions(folder / "files", starts, _DEGREE)
    _write_solutions(folder / "files", starts[-_MONTHS - 1 :], _DEGREE, "BB01")
    with Deployment(folder) as deployment:
        _ingest(deployment, folder / "files")
        _, client = deployment.serve("--no-worker")

        def visit(series: str) -> None:
            client.get(client.base_url.join(f"/{series}"), timeout=600).raise_for_status()

        visits = [partial(visit, series) for series in (_SERIES, _SERIES.replace("ba01", "bb01"))]
        seconds(*visits, runs=1)
        long, short = seconds(*visits)
    return within(f"A series page of {10 * _MONTHS:,} months, visited again", long, short, f"{_MONTHS} months", 10)


def measure(folder: Path) -> Iterator[Row]:
    record = Record(folder / "files")
    with Deployment(folder) as deployment:
        _ingest(deployment, record.folder)
        yield _first(deployment, "The first region series", _region, record.region)
        yield _first(deployment, "The first 1° trend map", _trend_map, record.trend_map)
        _, client = deployment.serve("--no-worker")
        member, shifts = client.get(_SERIES).json()["members"][0]["id"], iter(range(100))
        _region(client)
        again, one_slice = seconds(
            lambda: _region(client, shift=next(shifts) / 10),
            lambda: client.get(f"models/{member}/coefficients").raise_for_status().json(),
            runs=51,
        )
        yield within("Another region", again, one_slice, f"a slice to degree {_DEGREE}", 3)
    yield _daily(folder / "daily")
    yield page_again(folder / "page")
