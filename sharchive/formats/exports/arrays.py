"""NumPy's npz, with one entry a row, and netCDF, with arrays by degree and order."""

import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from sharchive.formats.exports.tabular import facts_of
from sharchive.formats.writing import netcdf
from sharchive.formats.writing.columns import Band, column_bands
from sharchive.formats.writing.credit import credit_attributes
from sharchive.formats.writing.streams import zip_stream
from sharchive.formats.writing.writer import ANY_NORMALIZATION, FIELD_KINDS, Export, Writer, sigmas_or_zeros
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Coefficients, Floats
from sharchive.validation.report import one_line

_SCALARS = (
    "target", "kind", "radius_m", "gm_m3_s2", "normalization", "coefficient_unit", "tide_system", "frame", "epoch",
    "reference_longitude_deg", "reference_latitude_deg",
)  # fmt: skip
_PYSHTOOLS_NORMALIZATIONS = {"4pi": "4pi", "schmidt": "schmidt", "orthonormal": "ortho", "unnormalized": "unnorm"}
_TILE_SIDE = 64


def _bands(export: Export) -> Iterator[Band]:
    for band in column_bands(export.model):
        yield {name: column for name, column in band.items() if export.model.info.has_sigmas or "sigma" not in name}


def _scalars(export: Export) -> dict[str, Any]:
    found = {name: getattr(export.model.info, name) for name in _SCALARS}
    known = {name: value for name, value in found.items() if value is not None}
    scalars = {name: one_line(value) if isinstance(value, str) else value for name, value in known.items()}
    return scalars | credit_attributes(export.model.info)


def npy_header(dtype: np.dtype, shape: tuple[int, ...]) -> bytes:
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": dtype.str, "fortran_order": False, "shape": shape})
    return header.getvalue()


def _write_npz(export: Export) -> Iterator[bytes]:
    rows = sum(len(band["degree"]) for band in _bands(export))

    def column(name: str, dtype: np.dtype) -> Iterator[bytes]:
        yield npy_header(dtype, (rows,))
        for band in _bands(export):
            yield band[name].astype(dtype, copy=False).tobytes()

    scalars = {name: np.array(value) for name, value in _scalars(export).items()}
    scalars["metadata"] = np.array(orjson.dumps(facts_of(export)).decode())
    members: list[tuple[str, Any]] = [(name, column(name, data.dtype)) for name, data in next(_bands(export)).items()]
    members += [(name, [npy_header(value.dtype, ()), value.tobytes()]) for name, value in scalars.items()]
    return zip_stream([(f"{name}.npy", chunks) for name, chunks in members], large=rows > 1 << 27)


def _variable_attributes(name: str, unit: str) -> dict[str, str]:
    if name == "rate_epoch_year":
        return {"long_name": "decimal year from which the rate counts", "units": "1"}
    is_rate = name.endswith("_rate")
    long_name = "cosine coefficient" if "c" in name.split("_") else "sine coefficient"
    if is_rate:
        long_name = f"rate of the {long_name}"
    if name.startswith("sigma"):
        long_name = f"standard deviation of the {long_name}"
    return {"long_name": long_name, "units": f"{unit}/year" if is_rate else unit}


def _write_square(variable: Any, rows: Coefficients, cosines: Floats, sines: Floats) -> None:
    """Write whole degrees, with C(n,m) at [n, m] and S(n,m) at [m - 1, n]."""
    first, end = int(rows.degree[0]), int(rows.degree[-1]) + 1
    across, down = np.zeros((end - first, end)), np.zeros((end, end - first))
    across[rows.degree - first, rows.order] = cosines
    has_sine = rows.order > 0
    down[rows.order[has_sine] - 1, rows.degree[has_sine] - first] = sines[has_sine]
    across[:, first:] += down[first:]
    variable[first:end, :end] = across
    if first:
        variable[:first, first:end] = down[:first]


def _add_pyshtools_squares(dataset: Any, model: Model) -> None:
    """Add what pyshtools' from_netcdf reads. It has no place for rates, and takes only squares."""
    info = model.info
    if info.time_variable or info.order < info.degree or info.normalization not in _PYSHTOOLS_NORMALIZATIONS:
        return
    common = {"normalization": _PYSHTOOLS_NORMALIZATIONS[info.normalization], "csphase": 1}
    common["units"] = info.coefficient_unit
    # Each of its classes refuses a file without its own constants.
    constants = {
        "GM": info.gm_m3_s2 if info.kind == "gravity" else None,
        "r0": info.radius_m if info.kind in ("gravity", "magnetic") else None,
    }
    squares: dict[str, dict[str, Any]] = {"coeffs": {"long_name": "c and s, packed for pyshtools", **constants}}
    if info.has_sigmas:
        squares["errors"] = {"long_name": "sigma_c and sigma_s, packed for pyshtools"}
        squares["errors"]["error_kind"] = info.sigma_kind or "unspecified"
    # Tiles keep the writing of columns fast, and the last ones nearly full.
    side = math.ceil((info.degree + 1) / math.ceil((info.degree + 1) / _TILE_SIDE))
    for name, attributes in squares.items():
        variable = dataset.create_variable(name, ("degree", "order"), np.float64, chunks=(side, side))
        netcdf.set_attributes(variable, attributes | common)
    for rows in filter(len, model.with_degree_zero().bands()):
        _write_square(dataset.variables["coeffs"], rows, rows.c, rows.s)
        if info.has_sigmas:
            _write_square(dataset.variables["errors"], rows, *sigmas_or_zeros(rows))


def _write_netcdf(export: Export) -> Iterator[bytes]:
    info = export.model.info

    def fill(dataset: Any) -> None:
        netcdf.add_coordinate(dataset, "degree", np.arange(info.degree + 1, dtype=np.int32), long_name="degree")
        netcdf.add_coordinate(dataset, "order", np.arange(info.order + 1, dtype=np.int32), long_name="order")
        for band in _bands(export):
            degree, order = band.pop("degree"), band.pop("order")
            for name, column in band.items():
                if name not in dataset.variables:
                    variable = dataset.create_variable(name, ("degree", "order"), np.float64, fillvalue=np.nan)
                    netcdf.set_attributes(variable, _variable_attributes(name, info.coefficient_unit))
                if len(column):
                    square = np.full((degree[-1] - degree[0] + 1, info.order + 1), np.nan)
                    square[degree - degree[0], order] = column
                    dataset.variables[name][degree[0] : degree[-1] + 1] = square
        _add_pyshtools_squares(dataset, export.model)

    attributes = {"Conventions": "CF-1.8", "title": export.name, "history": " ".join(export.remarks)}
    attributes["metadata"] = orjson.dumps(facts_of(export)).decode()
    return netcdf.netcdf_stream(attributes | netcdf.references(info) | _scalars(export), fill)


_COMMON: dict[str, Any] = {
    "kinds": FIELD_KINDS,
    "normalizations": ANY_NORMALIZATION,
    "time": "rates",
    "has_reference_angles": True,
    "keeps_negative_sigmas": True,
    "text": "unicode",
}
NPZ = Writer(
    name="npz",
    title="NumPy arrays",
    suffix=".npz",
    write=_write_npz,
    media_type="application/zip",
    row_bytes=64,
    **_COMMON,
)
NETCDF = Writer(
    name="netcdf",
    title="netCDF-4",
    suffix=".nc",
    write=_write_netcdf,
    media_type=netcdf.MEDIA_TYPE,
    dense=True,
    row_bytes=100,
    **_COMMON,
)
