"""Work on a stranger's file is linear in its size: each shape of input, at one and at ten times.

Its memory is bounded whatever the file declares, and a small file costs little to start on.
"""

import gzip
import io
import struct
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import openpyxl  # type: ignore[import-untyped]

from app.archive.intake.validator import LabelledProduct, with_label
from benchmarks.inputs import product
from benchmarks.measuring import Row, seconds, within
from sharchive.formats.reading.product import Job
from sharchive.formats.reading.read import read_all
from sharchive.formats.source import BytesSource
from tests.support.servers import SHARCHIVE, Deployment

Files = dict[str, bytes]
# Ten times the work, and half as much again for noise and caches. Quadratic work gives a hundred.
_LINEAR = 15
_BOMB_MEMBERS = 256
_BOMB_SECONDS = 3
# Reads one file as a region or as a product, and prints the outcome and the peak of its process.
_PEAK = """
import os, pathlib, sys
from sharchive.formats.geojson import read_region
from sharchive.formats.reading.product import Job
from sharchive.formats.reading.read import read_all, sources_at
from sharchive.harmonics.errors import Impossible
from benchmarks.measuring import peak_megabytes
file = pathlib.Path(sys.argv[1])
if file.suffix == ".geojson":
    try:
        read_region(file.read_bytes(), None, 100_000)
    except Impossible as refusal:
        print(refusal)
else:
    print(*(one.rule for reading in read_all(sources_at([file]), Job(file.parent)) for one in reading.report.fatal))
print(peak_megabytes(os.getpid()))
"""


def _zipped(files: Files) -> Files:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return {"all.zip": buffer.getvalue()}


def _after_first_line(content: bytes, insert: bytes) -> bytes:
    return content.replace(b"\n", b"\n" + insert, 1)


def _shapes(folder: Path) -> dict[str, Callable[[int], Files]]:
    (table, label), (icgem,), (shm,) = (
        [file.read_bytes() for file in product(folder, 4, format)] for format in ("shadr", "icgem", "shm")
    )
    texts = {"a.tab": table, "a.lbl": label, "b.gfc": icgem, "c.shm": shm, "d.txt": b"\n"}

    def in_each(insert: bytes) -> Files:
        return {name: _after_first_line(content, insert) for name, content in texts.items()}

    def members(times: int) -> Files:
        names = ((f"volume/{number // 3}/x.tab", f"volume/labels/{number}.lbl") for number in range(40 * times))
        return _zipped({name: content for pair in names for name, content in zip(pair, (table, label), strict=True)})

    def keywords(times: int) -> Files:
        numbers = range(1500 * times)
        statements = b"".join(b"K%d = 1 /* c */ OBJECT = O%d END_OBJECT\r\n" % (n, n) for n in numbers)
        entries = b"".join(b"  key%d : value\n" % n for n in numbers)
        return {
            "a.lbl": _after_first_line(label, statements),
            "b.gfc": _after_first_line(icgem, entries),
            "c.shm": b"header:\n" + entries + b"# End of YAML header\n" + shm[shm.index(b"GRCO") :],
        }

    return {
        "blank lines": lambda times: in_each(b"\n" * 6000 * times),
        "long lines": lambda times: in_each(b"".join(run * 2000 * times + b"!\n" for run in (b" ", b"1", b"a_"))),
        "many members": members,
        "many keywords": keywords,
    }


def _validate(files: Files, folder: Path) -> list[LabelledProduct]:
    sources = [BytesSource(name, content) for name, content in files.items()]
    return [with_label(reading) for reading in read_all(sources, Job(folder, validating=True))]


def _understated_zip(method: int) -> bytes:
    """Return a zip whose member holds 1 GB and declares 1,000 bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive, archive.open("a.tab", "w") as member:
        for _ in range(1000):
            member.write(bytes(10**6))
    content = bytearray(buffer.getvalue())
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 1000)
    return bytes(content)


def _stray_cell() -> bytes:
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.append(list("nmCS"))
    for row in ([n, m, 1e-6 / (n + m), 1e-6 / (n * n + m)] for n in range(2, 140) for m in range(n + 1)):
        sheet.append(row)
    sheet["AN1048576"] = "x"
    book.save(buffer)
    return buffer.getvalue()


def _peak(file: Path) -> tuple[str, float]:
    output = subprocess.run([sys.executable, "-c", _PEAK, file], capture_output=True, text=True, check=True).stdout
    outcome, _, megabytes = output.rstrip().rpartition("\n")
    return outcome, float(megabytes)


def _memory(folder: Path) -> Iterator[Row]:
    _, base = _peak(product(folder, 4, "icgem")[0])
    rings = b'{"type":"Polygon","coordinates":[' + b"[],  " * 3_300_000 + b"[]]}"
    for work, name, content, refusal in (
        ("a zip whose bzip2 member holds 1 GB", "a.zip", _understated_zip(zipfile.ZIP_BZIP2), "limit.archive"),
        ("a zip whose LZMA member holds 1 GB", "b.zip", _understated_zip(zipfile.ZIP_LZMA), "limit.archive"),
        ("GeoJSON of 3.3 million empty rings", "c.geojson", rings, "coordinates[0] has 0 positions"),
        ("a workbook with a cell in row 1,048,576", "d.xlsx", _stray_cell(), "limit.archive"),
    ):
        (folder / name).write_bytes(content)
        outcome, peak = _peak(folder / name)
        figures, is_met = f"{peak:.0f} MB; reading degree 4 {base:.0f} MB", refusal in outcome and peak <= 3 * base
        yield Row(f"Peak memory refusing {work}", figures, f"{peak / base:.2f}×", "at most 3×", is_met)


def _small_validation(folder: Path) -> Row:
    files = product(folder, 6)
    parts = [("files", (file.name, file.read_bytes())) for file in files]
    with Deployment(folder / "server") as deployment:
        _, client = deployment.serve("--no-worker")
        posted, command = seconds(
            lambda: client.post("validate", files=parts).raise_for_status(),
            partial(subprocess.run, [*SHARCHIVE, "validate", *files], capture_output=True, check=True),
        )
    size = sum(file.stat().st_size for file in files)
    return within(f"`POST /validate` of {size / 1000:.0f} kB", posted, command, "`sharchive validate`", 0.2)


def measure(folder: Path) -> Iterator[Row]:
    yield _small_validation(folder)
    yield from _memory(folder)
    for name, shape in _shapes(folder).items():
        large, small = seconds(*(partial(_validate, shape(times), folder) for times in (10, 1)), runs=3)
        yield within(f"Validating with {name}, ten times as much", large, small, "once", _LINEAR)
    bomb = {"bomb.gz": gzip.compress(b" " * (64 << 20)) * _BOMB_MEMBERS}
    started = time.perf_counter()
    (result,) = _validate(bomb, folder)
    taken = time.perf_counter() - started
    is_refused = [finding.rule for finding in result["report"]["findings"]] == ["limit.archive"]
    work = f"Refusing {_BOMB_MEMBERS} gzip members of 64 MiB of blanks"
    yield Row(work, f"{taken:.2f} s", "", f"within {_BOMB_SECONDS} s", is_refused and taken < _BOMB_SECONDS)
