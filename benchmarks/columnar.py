"""Reading our own text downloads, against ICGEM."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from app.formats.reading.product import Hints, Job
from app.formats.reading.read import read_all, sources_at
from benchmarks.inputs import product
from benchmarks.measuring import Row, seconds, within

# A CSV holds no constants.
_MOON = Hints(radius_m=1738e3, gm_m3_s2=4.9028e12)


def _read(files: list[Path]) -> None:
    (reading,) = read_all(sources_at(files), Job(files[0].parent, _MOON))
    if not reading.model:
        raise RuntimeError(reading.report.findings)


def measure(folder: Path) -> Iterator[Row]:
    formats = ("csv", "json")
    icgem, *times = seconds(*(partial(_read, product(folder, 1200, format)) for format in ("icgem", *formats)))
    for format, ours in zip(formats, times, strict=True):
        yield within(f"Read degree 1200 as {format.upper()}", ours, icgem, "ICGEM", 2)
