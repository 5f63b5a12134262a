"""`sharchive ingest` of a whole GRACE series, against a toolbox that merely reads it, and into a full catalog."""

import gzip
import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog.history import COMMAND_LINE
from app.archive.intake.direct_ingest import ingest_sources
from app.archive.intake.ingest import Delivery
from app.settings import Settings
from benchmarks.measuring import Row, faster, seconds, within
from sharchive.formats.source import BytesSource
from tests.support.servers import SHARCHIVE

_MONTHS = 200
_DEGREE = 96
_SMALL_MODELS, _CATALOG = 200, 20_000
_PEER = f"""
import pathlib, sys, gravity_toolkit
for file in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    assert gravity_toolkit.read_GRACE_harmonics(file, {_DEGREE})["clm"][2, 0] < 0
"""
_HEADER = """header:
  dimensions:
    degree : {degree}
    order  : {degree}
  non-standard_attributes:
    product_id : GSM-2
    normalization : fully normalized
    permanent_tide_flag : inclusive
    earth_gravity_param :
      value : 3.9860044150E+14
    mean_equator_radius :
      value : 6.3781363000E+06
  global_attributes:
    title : A synthetic month
    time_coverage_start : {start}T00:00:00.00
    time_coverage_end : {stop}T00:00:00.00
{attributes}
# End of YAML header
"""
# Published headers hold many attributes that no fact comes from, and parsing them takes time.
_ATTRIBUTES = "\n".join(f"    attribute_{n} : some words that describe how it was made" for n in range(115))


def write_months(folder: Path) -> None:
    random = np.random.default_rng(0)
    pairs = [(n, m) for m in range(_DEGREE + 1) for n in range(max(2, m), _DEGREE + 1)]
    sizes = np.array([[1e-5 / n**2, 1e-5 / n**2 * (m > 0), 1e-12, 1e-12 * (m > 0)] for n, m in pairs])
    for month in range(_MONTHS):
        start, stop = (date(2003 + at // 12, at % 12 + 1, 1) for at in (month, month + 1))
        values = sizes * random.normal(size=sizes.shape)
        values[0, 0] = -4.84169e-4
        ending = f"{start:%Y%m%d}.0000 {stop:%Y%m%d}.0000 yynn\n"
        rows = (
            f"GRCOF2 {n:4d} {m:4d} {c:18.11e} {s + 0:18.11e} {abs(dc):10.4e} {abs(ds):10.4e} {ending}"
            for (n, m), (c, s, dc, ds) in zip(pairs, values.tolist(), strict=True)
        )
        text = _HEADER.format(degree=_DEGREE, start=start, stop=stop, attributes=_ATTRIBUTES) + "".join(rows)
        name = f"GSM-2_{start:%Y%j}-{stop - timedelta(days=1):%Y%j}_GRAC_UTCSR_BB01_0600.gz"
        (folder / name).write_bytes(gzip.compress(text.encode(), 6))


def _ingest_small(archive: Archive, numbers: Iterator[int], count: int = _SMALL_MODELS) -> None:
    sources = []
    for number in itertools.islice(numbers, count):
        head = f"modelname m{number}\nearth_gravity_constant 3.986004415e14\nradius 6378136.3\nmax_degree 2\n"
        rows = f"gfc 0 0 1 0\ngfc 2 0 -4.84169e-4 0\ngfc 2 1 0 0\ngfc 2 2 {2.4e-6 + number * 1e-14:.12e} -1.4e-6\n"
        sources.append(BytesSource(f"m{number}.gfc", f"{head}end_of_head\n{rows}".encode()))
    outcomes = [result["outcome"] for result, _ in ingest_sources(archive, sources, Delivery(COMMAND_LINE))]
    if outcomes != ["ingested"] * count:
        raise RuntimeError(set(outcomes))


def into_a_full_catalog(folder: Path) -> Row:
    runs, numbers = 5, itertools.count()
    places = (Settings(data_dir=folder / f"catalog-{at}", database_url=None, blob_url=None) for at in range(runs + 1))
    full, *empty = archives = [settings.open_archive() for settings in places]
    _ingest_small(full, numbers, _CATALOG)
    times = seconds(lambda: _ingest_small(full, numbers), lambda: _ingest_small(empty.pop(), numbers), runs=runs)
    for archive in archives:
        archive.close()
    return within(
        f"{_SMALL_MODELS} small models into a catalog of {_CATALOG:,}", times[0], times[1], "an empty one", 1.2
    )


def measure(folder: Path) -> Iterator[Row]:
    months = folder / "months"
    months.mkdir()
    write_months(months)

    def ingest() -> None:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SHARCHIVE_")}
        environment["SHARCHIVE_DATA_DIR"] = tempfile.mkdtemp(dir=folder)
        done = subprocess.run([*SHARCHIVE, "ingest", str(months)], env=environment, capture_output=True, check=True)
        if done.stdout.count(b": ingested as ") != _MONTHS:
            raise RuntimeError(done.stdout[:500])

    ours, peer = seconds(ingest, lambda: subprocess.run([sys.executable, "-c", _PEER, months], check=True), runs=3)
    work = f"`sharchive ingest` of {_MONTHS} GRACE months (degree {_DEGREE}, YAML, gz), whole process"
    yield faster(work, ours, peer, "gravity-toolkit reading them", 2)
    yield into_a_full_catalog(folder)
