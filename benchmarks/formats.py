"""Reading each other text format beside ICGEM."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.inputs import lunar_model, product
from benchmarks.measuring import Row, seconds, within
from benchmarks.reading import read
from sharchive.formats.reading.product import Hints

_DEGREE = 1200
# GMAT and GRGS have three columns for the degree.
_NARROW_DEGREE = 999
_WITHOUT_TARGET = ("csv", "json", "SHTOOLS dov")
# A CSV holds no constants.
_MOON = Hints(radius_m=1738e3, gm_m3_s2=4.9028e12)


def _saved(file: Path, head: str, lines: Iterable[str]) -> list[Path]:
    with file.open("w") as stream:
        stream.write(head)
        stream.writelines(lines)
    return [file]


def _rows(degree: int) -> list[tuple]:
    return list(zip(*(column.tolist() for column in lunar_model(degree).load().columns().values()), strict=True))


def _gravity_tables(folder: Path) -> Iterator[tuple[str, list[Path]]]:
    rows = _rows(_DEGREE)
    plain = ["{:5d}{:5d}{:25.16E}{:25.16E}{:25.16E}{:25.16E}\n".format(*row) for row in rows]
    yield "Goddard", _saved(folder / "sha.bench", f"4.9028e12 1.738e6 {_DEGREE} {_DEGREE}\n", plain)
    yield "CHarm", _saved(folder / "bench.tbl", f"{_DEGREE} 4.9028e12 1.738e6\n", plain)
    singles = (
        f"{n}, {m}, {c:.16e}, {sigma_c:.16e}\n" + (f"{n}, {-m}, {s:.16e}, {sigma_s:.16e}\n" if m else "")
        for n, m, c, s, sigma_c, sigma_s in rows
    )
    yield "SHTOOLS dov", _saved(folder / "bench.dov", f"1.738e6, 4.9028e12, 0.0, {_DEGREE}\n", singles)


def _grgs(folder: Path) -> list[Path]:
    constants = "".join(f"{value:20.14E}" for value in (1738e3, 0, 4.9028e12, 0))
    head = f"FIELD - bench\n AE 1/F GM OMEGA\n{constants}\n"
    head += f"REFERENCE DATE : 2005.00\nMAXIMAL DEGREE : {_NARROW_DEGREE}\n L  M DOT\n"
    lines = ("{:3d}{:3d}   {:21.13E}{:21.13E}{:13.6E}{:13.6E}\n".format(*row) for row in _rows(_NARROW_DEGREE))
    return _saved(folder / "bench_gr", head, lines)


def _magnetic_tables(folder: Path) -> Iterator[tuple[str, list[Path]]]:
    """Each has one epoch, and the digits that crustal models have."""
    degree, order = (index[1:] for index in np.tril_indices(_DEGREE + 1))
    cosines, sines = np.random.default_rng(0).normal(size=(2, len(degree))) * 1e4 / degree**2
    pairs = list(zip(degree.tolist(), order.tolist(), cosines.tolist(), (sines * (order > 0)).tolist(), strict=True))
    singles = [row for n, m, g, h in pairs for row in [("g", n, m, g), ("h", n, m, h)][: 1 + (m > 0)]]
    shc = (f"{n:4} {-m if letter == 'h' else m:5} {value:14.6f}\n" for letter, n, m, value in singles)
    yield "shc", _saved(folder / "bench.shc", f"1 {_DEGREE} 1 1 1\n2020.0\n", shc)
    igrf = (f"{letter} {n:4} {m:4} {value:14.6f}\n" for letter, n, m, value in singles)
    yield "IGRF", _saved(folder / "igrf.txt", f"# degree n=1,{_DEGREE}\ng/h n m 2020.0\n", igrf)
    wmm = [f"{n:4} {m:4} {g:14.6f} {h:14.6f} {g:14.6f} {h:14.6f}\n" for n, m, g, h in pairs]
    yield "WMM", _saved(folder / "WMM.COF", "2020.0 WMM-2020 01/01/2020\n", [*wmm, "9" * 48 + "\n"])


def _beside_icgem(folder: Path, name: str, files: list[Path], degree: int = _DEGREE) -> Row:
    hints = _MOON if name == "csv" else Hints()
    ours, icgem = seconds(partial(read, files, hints), partial(read, product(folder, degree, "icgem")))
    row = within(f"Read and check degree {degree} as {name}", ours, icgem, "ICGEM", 2)
    return replace(row, target="", met=None) if name in _WITHOUT_TARGET else row


def measure(folder: Path) -> Iterator[Row]:
    for format in ("stk", "tudat", "basilisk", "shtools", "csv", "json"):
        yield _beside_icgem(folder, format, product(folder, _DEGREE, format))
    for name, files in (*_gravity_tables(folder), *_magnetic_tables(folder)):
        yield _beside_icgem(folder, name, files)
    yield _beside_icgem(folder, "gmat", product(folder, _NARROW_DEGREE, "gmat"), _NARROW_DEGREE)
    yield _beside_icgem(folder, "GRGS", _grgs(folder), _NARROW_DEGREE)
