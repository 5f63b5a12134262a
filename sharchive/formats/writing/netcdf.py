"""Write netCDF-4, which needs a file that can seek, and stream the result."""

import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sharchive.formats.source import CHUNK_BYTES
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import one_line

MEDIA_TYPE = "application/x-netcdf"


def set_attributes(holder: Any, attributes: dict[str, Any]) -> None:
    """Leave out None and empty text. Text is written as characters (NC_CHAR), because GMT cannot read NC_STRING."""
    import h5py

    for name, value in attributes.items():
        if isinstance(value, str):
            text = value.encode()
            value = np.array(text, h5py.string_dtype("utf-8", len(text))) if text else None
        if value is not None:
            holder.attrs[name] = value


def netcdf_stream(attributes: dict[str, Any], fill: Callable[[Any], None]) -> Iterator[bytes]:
    """`fill` adds the variables to an h5netcdf file."""
    import h5netcdf

    with tempfile.TemporaryFile() as file:
        with h5netcdf.File(file, "w") as dataset:
            set_attributes(dataset, attributes)
            fill(dataset)
        file.seek(0)
        while chunk := file.read(CHUNK_BYTES):
            yield chunk


def references(*infos: ModelInfo) -> dict[str, str]:
    """Return the attribute in which CF looks for citations, one a line."""
    return {"references": "\n".join(one_line(info.citation) for info in infos if info.citation)}


def add_coordinate(dataset: Any, name: str, values: np.ndarray, **attributes: Any) -> None:
    dataset.dimensions[name] = len(values)
    set_attributes(dataset.create_variable(name, (name,), data=values), attributes)
