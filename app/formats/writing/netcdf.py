"""Write netCDF-4, which needs a file that can seek, and stream the result."""

import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from app.formats.source import CHUNK_BYTES

MEDIA_TYPE = "application/x-netcdf"


def netcdf_stream(attributes: dict[str, Any], fill: Callable[[Any], None]) -> Iterator[bytes]:
    """`fill` adds the variables to an h5netcdf file. Attributes that are None are left out."""
    import h5netcdf

    with tempfile.TemporaryFile() as file:
        with h5netcdf.File(file, "w") as dataset:
            dataset.attrs.update({name: value for name, value in attributes.items() if value not in (None, "")})
            fill(dataset)
        file.seek(0)
        while chunk := file.read(CHUNK_BYTES):
            yield chunk


def add_coordinate(dataset: Any, name: str, values: np.ndarray, **attributes: str) -> None:
    dataset.dimensions[name] = len(values)
    dataset.create_variable(name, (name,), data=values).attrs.update(attributes)
