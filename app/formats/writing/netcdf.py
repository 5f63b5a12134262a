"""Write netCDF-4, which needs a file that can seek, and stream the result."""

import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from app.formats.source import CHUNK_BYTES
from app.formats.writing.credit import one_line
from app.harmonics.model import ModelInfo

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


def references(*infos: ModelInfo) -> dict[str, str]:
    """Return the attribute in which CF looks for citations, one a line."""
    return {"references": "\n".join(one_line(info.citation) for info in infos if info.citation)}


def add_coordinate(dataset: Any, name: str, values: np.ndarray, **attributes: str) -> None:
    dataset.dimensions[name] = len(values)
    dataset.create_variable(name, (name,), data=values).attrs.update(attributes)
