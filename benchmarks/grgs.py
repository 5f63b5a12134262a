"""Reading GRGS beside ICGEM, at the highest degree that its three columns hold."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.inputs import lunar_model, product
from benchmarks.measuring import Row, seconds, within

_DEGREE = 999


def written(folder: Path) -> list[Path]:
    model, file = lunar_model(_DEGREE), folder / "bench_gr"
    constants = "".join(f"{value:20.14E}" for value in (model.info.radius_m, 0, model.info.gm_m3_s2, 0))
    rows = zip(*(column.tolist() for column in model.coefficients.between(0, _DEGREE).columns().values()), strict=True)
    with file.open("w") as stream:
        stream.write(f"FIELD - bench\n AE 1/F GM OMEGA\n{constants}\n")
        stream.write(f"REFERENCE DATE : 2005.00\nMAXIMAL DEGREE : {_DEGREE}\n L  M DOT\n")
        stream.writelines("{:3d}{:3d}   {:21.13E}{:21.13E}{:13.6E}{:13.6E}\n".format(*row) for row in rows)
    return [file]


def measure(folder: Path, read: Callable[[list[Path]], None]) -> Row:
    ours, icgem = seconds(partial(read, written(folder)), partial(read, product(folder, _DEGREE, "icgem")))
    return within(f"Read and check degree {_DEGREE} as GRGS", ours, icgem, "ICGEM", 2)
