"""Reading and checking, in process and as a command."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyarrow.csv
import pyshtools

from benchmarks.inputs import product
from benchmarks.measuring import Row, faster, seconds, within
from sharchive.formats.reading.product import Hints, Job
from sharchive.formats.reading.read import read_all, sources_at
from tests.support.servers import SHARCHIVE

# Runs `sharchive validate`, then prints the peak of its own process.
_PEAK = """
import atexit, os
from app.cli.main import main
from benchmarks.measuring import peak_megabytes
atexit.register(lambda: print(peak_megabytes(os.getpid())))
main()
"""


def read(files: list[Path], hints: Hints | None = None) -> None:
    (reading,) = read_all(sources_at(files), Job(files[0].parent, hints or Hints()))
    if not (reading.model and reading.report.valid):
        raise RuntimeError(reading.report.findings)


def pyshtools_reads(file: Path) -> pyshtools.SHGravCoeffs:
    return pyshtools.SHGravCoeffs.from_file(str(file), errors=True, header_units="km")


def measure(folder: Path) -> Iterator[Row]:
    shadr, icgem, shm = (product(folder, 1200, format) for format in ("shadr", "icgem", "shm"))
    options = pyarrow.csv.ReadOptions(skip_rows=1, autogenerate_column_names=True)
    ours, arrow = seconds(partial(read, shadr), partial(pyarrow.csv.read_csv, shadr[0], options), runs=11)
    work = f"Read and check a degree-1200 SHADR ({shadr[0].stat().st_size / 1e6:.0f} MB)"
    yield faster(work, ours, seconds(partial(pyshtools_reads, shadr[0]), runs=3)[0], "pyshtools", 20)
    yield within("The same", ours, arrow, "pyarrow.csv", 1)
    (peer,) = seconds(partial(pyshtools.shio.read_icgem_gfc, str(icgem[0]), errors="formal"), runs=3)
    for name, files in (("ICGEM", icgem), ("SHM", shm)):
        yield faster(f"The same as {name}", seconds(partial(read, files))[0], peer, "pyshtools' ICGEM reader", 8)

    large = product(folder, 2190)
    output = subprocess.run([sys.executable, "-c", _PEAK, "validate", *large], capture_output=True, check=True).stdout
    peak, size = float(output.split()[-1]), large[0].stat().st_size / 1e6
    yield Row(
        "Peak memory reading degree 2190",
        f"{peak:.0f} MB; file {size:.0f} MB",
        f"{peak / size:.2f}×",
        "under 3×",
        peak < 3 * size,
    )

    commands = [*SHARCHIVE, "validate", *map(str, product(folder, 20))], [sys.executable, "-c", "import pyshtools"]
    ours, peer = seconds(*(partial(subprocess.run, command, capture_output=True, check=True) for command in commands))
    yield faster("`sharchive validate`, small product, whole process", ours, peer, "`import pyshtools`", 1)
