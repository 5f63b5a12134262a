"""Reading other tools' text files, against ICGEM."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.inputs import lunar_model, product
from benchmarks.measuring import Row, within

_DEGREE = 1200
# GMAT's degree has three columns.
_GMAT_DEGREE = 999
_RUNS = 3


def _reheaded(folder: Path, name: str, first_line: str) -> list[Path]:
    (shtools,) = product(folder, _DEGREE, "shtools")
    rows = shtools.read_bytes().partition(b"\n")[2].replace(b",", b" ")
    (folder / name).write_bytes(f"{first_line}\n".encode() + rows)
    return [folder / name]


def _dov(folder: Path) -> list[Path]:
    rows = lunar_model(_DEGREE).load()
    assert rows.sigma_c is not None and rows.sigma_s is not None
    columns = (column.tolist() for column in (rows.degree, rows.order, rows.c, rows.s, rows.sigma_c, rows.sigma_s))
    with (folder / "bench.dov").open("w") as file:
        file.write(f"1.738e6, 4.9028e12, 0.0, {_DEGREE}\n")
        for n, m, c, s, sigma_c, sigma_s in zip(*columns, strict=True):
            file.write(f"{n}, {m}, {c:.16e}, {sigma_c:.16e}\n")
            if m:
                file.write(f"{n}, {-m}, {s:.16e}, {sigma_s:.16e}\n")
    return [folder / "bench.dov"]


def _cpu_seconds(read: Callable[[list[Path]], None], files: list[Path]) -> float:
    times = []
    for _ in range(_RUNS):
        start = time.process_time()
        read(files)
        times.append(time.process_time() - start)
    return min(times)


def measure(folder: Path, read: Callable[[list[Path]], None]) -> Iterator[Row]:
    icgem = {degree: _cpu_seconds(read, product(folder, degree, "icgem")) for degree in (_DEGREE, _GMAT_DEGREE)}
    for name, degree, files in (
        ("GMAT", _GMAT_DEGREE, product(folder, _GMAT_DEGREE, "gmat")),
        ("STK", _DEGREE, product(folder, _DEGREE, "stk")),
        ("Tudat", _DEGREE, product(folder, _DEGREE, "tudat")),
        ("Basilisk", _DEGREE, product(folder, _DEGREE, "basilisk")),
        ("SHTOOLS text", _DEGREE, product(folder, _DEGREE, "shtools")),
        ("SHTOOLS dov", _DEGREE, _dov(folder)),
        ("Goddard", _DEGREE, _reheaded(folder, "sha.bench", f"4.9028e12 1.738e6 {_DEGREE} {_DEGREE}")),
        ("CHarm", _DEGREE, _reheaded(folder, "bench.tbl", f"{_DEGREE} 4.9028e12 1.738e6")),
    ):
        yield within(
            f"CPU time to read degree {degree} as {name}", _cpu_seconds(read, files), icgem[degree], "ICGEM", 2
        )
