"""`sharchive ingest` of a whole GRACE series, against a toolbox that merely reads it."""

import gzip
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.measuring import Row, faster, seconds
from benchmarks.servers import SHARCHIVE

_MONTHS = 200
_DEGREE = 96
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
