"""Generate the products that are measured."""

import io
import struct
import zipfile
from functools import cache
from pathlib import Path

import numpy as np

from app.archive.upkeep.examples import kaula_coefficients, synthetic_model
from sharchive.formats.writing.fitting import prepare_download
from sharchive.formats.writing.writer import Options, Origin
from sharchive.harmonics.covariance import parameter_name
from sharchive.harmonics.model import Model
from sharchive.harmonics.transform import Transform


def lunar_model(degree: int) -> Model:
    span = {"start_time": "2012-03-01T00:00:00", "stop_time": "2012-12-14T00:00:00"}
    return synthetic_model("MOON", kaula_coefficients(degree, 2.5e-4)).with_info(**span)


@cache
def product(folder: Path, degree: int, format: str = "shadr") -> list[Path]:
    """Return the data file, and then the label if there is one."""
    download = prepare_download(
        lunar_model(degree), Origin(f"bench{degree}", 1, "none", "none"), format, Transform(), Options()
    )
    content = b"".join(download.chunks())
    if format != "shadr":
        (folder / download.file_name).write_bytes(content)
        return [folder / download.file_name]
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return [Path(archive.extract(name, folder)) for name in archive.namelist()]


@cache
def shbdr(folder: Path, degree: int) -> Path:
    """Write a SHBDR whose correlations are 0.5 to the distance between two names, by columns."""
    pairs = [(n, m) for n in range(2, degree + 1) for m in range(n + 1)]
    names = [parameter_name(letter, n, m) for n, m in pairs for letter in "CS"[: 1 + (m > 0)]]
    header = struct.pack("<3d4i2d", 1738.0, 4902.8, 0, degree, degree, 1, len(names), 0, 0)
    values = np.random.default_rng(0).normal(size=len(names)) * 1e-8
    column = 1e-20 * 0.5 ** np.minimum(np.arange(len(names)), 60)[::-1]
    path = folder / f"BENCH{degree}_SHB.DAT"
    with path.open("wb") as file:
        for table, filler in (
            (header, b"\0"),
            ("".join(f"{n:8}" for n in names).encode(), b" "),
            (values.tobytes(), b"\0"),
        ):
            file.write(table + filler * (-len(table) % 512))
        for length in range(1, len(names) + 1):
            file.write(column[-length:].tobytes())
        file.write(bytes(-file.tell() % 512))
    return path
