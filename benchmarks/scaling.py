"""Work on a stranger's file is linear in its size: each shape of input, at one and at ten times."""

import gzip
import io
import time
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from app.formats.reading.product import Job
from app.formats.reading.read import read_all, validation_of
from app.formats.source import BytesSource
from benchmarks.inputs import product
from benchmarks.measuring import Row, seconds, within

Files = dict[str, bytes]
# Ten times the work, and half as much again for noise and caches. Quadratic work gives a hundred.
_LINEAR = 15
_BOMB_MEMBERS = 256
_BOMB_SECONDS = 3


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


def _validate(files: Files, folder: Path) -> list[dict]:
    sources = [BytesSource(name, content) for name, content in files.items()]
    return [validation_of(reading, with_label=True) for reading in read_all(sources, Job(folder, validating=True))]


def measure(folder: Path) -> Iterator[Row]:
    for name, shape in _shapes(folder).items():
        large, small = seconds(*(partial(_validate, shape(times), folder) for times in (10, 1)), runs=3)
        yield within(f"Validating with {name}, ten times as much", large, small, "once", _LINEAR)
    bomb = {"bomb.gz": gzip.compress(b" " * (64 << 20)) * _BOMB_MEMBERS}
    started = time.perf_counter()
    (result,) = _validate(bomb, folder)
    taken = time.perf_counter() - started
    is_refused = [finding["rule"] for finding in result["report"]["findings"]] == ["limit.archive"]
    work = f"Refusing {_BOMB_MEMBERS} gzip members of 64 MiB of blanks"
    yield Row(work, f"{taken:.2f} s", "", f"within {_BOMB_SECONDS} s", is_refused and taken < _BOMB_SECONDS)
