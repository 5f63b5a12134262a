"""Write SHBDR 1.3 in either byte order. The covariance is streamed in chunks, by rows or by columns as requested."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np

from sharchive.formats.pds.writing.data_file import (
    DataFile,
    WrittenTable,
    data_file,
    deliver,
    normalization_state,
    pds_writer,
)
from sharchive.formats.pds.writing.file_names import SHBDR
from sharchive.formats.pds.writing.label_writer import pds3_label, pds3_labelling
from sharchive.formats.shbdr.layout import (
    COEFFICIENTS,
    COVARIANCE,
    HEADER,
    MAX_DEGREE,
    NAMES,
    RECORD_BYTES,
    header_struct,
    prefix,
)
from sharchive.formats.writing.streams import Member
from sharchive.formats.writing.writer import Export, sigmas_or_zeros
from sharchive.harmonics.covariance import Parameters, packed_size, parameter_name, walk_triangle
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model, ModelInfo, implied_c00
from sharchive.harmonics.tables import Floats

# The squares of sigmas between this and its inverse lie well inside float64.
_SMALLEST_SIGMA = 1e-150
_TRIANGLES = {
    "rows": "It is stored row-wise: AA, AB, AC, BB, BC, CC.",
    "columns": "It is stored column-wise: AA, AB, BB, AC, BC, CC.",
}


def _in_kilometres(value: float, power_of_ten: int) -> float:
    return float(Decimal(repr(value)).scaleb(-power_of_ten))


def _is_implied(name: str, value: float, info: ModelInfo) -> bool:
    """Return whether a reader would assume this value if the name were left out."""
    if name != "C000000":
        return value == 0
    # Other software takes an absent C00 for 1 in every normalization.
    return value == implied_c00(info) and info.normalization != "orthonormal"


def _rates_outside_covariance(model: Model) -> set[str]:
    """A rate has no epoch in SHBDR, so it is written only where the covariance names it."""
    names = Parameters(list(model.info.parameters))
    rates = set(names.take(np.flatnonzero(names.is_rate)).names)
    return rates - set(model.covariance.parameters.names if model.covariance else ())


@dataclass(frozen=True, slots=True)
class _Solution:
    """The parameters to write. The first `covered` are the covariance's, in its order."""

    names: list[str]
    values: Floats
    sigmas: Floats
    covered: int


def _solution(model: Model) -> _Solution:
    rows = model.load()
    info = model.info
    numbers = {name: (value, 0.0) for name, value in info.parameters.items()}
    columns = rows.degree, rows.order, rows.c, rows.s, *sigmas_or_zeros(rows)
    for n, m, c, s, sigma_c, sigma_s in zip(*(column.tolist() for column in columns), strict=True):
        numbers[parameter_name("C", n, m)] = c, sigma_c
        if m or s:
            numbers[parameter_name("S", n, m)] = s, sigma_s
    names = list(model.covariance.parameters.names) if model.covariance else []
    covered = len(names)
    skipped = set(names) | _rates_outside_covariance(model)
    if covered:
        # A variance of 0 makes the matrix singular, so omit parameters that have no sigma and have their default value.
        skipped |= {name for name, (value, sigma) in numbers.items() if not sigma and _is_implied(name, value, info)}
    names += [name for name in numbers if name not in skipped]
    values, sigmas = np.array([numbers.get(name, (0.0, 0.0)) for name in names]).reshape(-1, 2).T
    return _Solution(names, values, sigmas, covered)


def _covariance_chunks(export: Export, solution: _Solution, dtype: str) -> Iterator[bytes]:
    covariance = export.model.covariance
    assert covariance
    size = len(solution.names)
    for rows, columns in walk_triangle(size, export.options.triangle or covariance.triangle):
        if solution.covered == size:
            values = covariance.entries(rows, columns)
        else:
            inside = columns < solution.covered
            values = np.where(rows == columns, solution.sigmas[rows] ** 2, 0.0)
            values[inside] = covariance.entries(rows[inside], columns[inside])
        yield values.astype(dtype, copy=False).tobytes()


def write_data(export: Export, file: DataFile) -> Iterator[bytes]:
    model = export.model
    info = model.info
    solution = _solution(model)
    names = solution.names
    indices = [
        (int(name[1:4]), int(name[4:7])) for name in names if name[0] in "CS" and name[1:].isdigit() and len(name) == 7
    ]
    degree, order = (max((pair[at] for pair in indices), default=0) for at in (0, 1))
    gm = _in_kilometres(info.gm_m3_s2, 9) if info.gm_m3_s2 else 1.0
    constants = _in_kilometres(info.radius_m, 3), gm, _in_kilometres(info.gm_sigma_m3_s2 or 0.0, 9)
    angles, dtype = (info.reference_longitude_deg, info.reference_latitude_deg), prefix(file.byte_order) + "f8"
    header = header_struct(file.byte_order).pack(
        *constants, degree, order, normalization_state(info), len(names), *angles
    )
    tables = [
        (HEADER, 1, iter([header]), ""),
        (NAMES, len(names), iter(["".join(name.ljust(8) for name in names).encode()]), ""),
        (COEFFICIENTS, len(names), iter([solution.values.astype(dtype).tobytes()]), ""),
    ]
    if model.covariance:
        remark = _TRIANGLES[export.options.triangle or model.covariance.triangle]
        tables.append((COVARIANCE, packed_size(len(names)), _covariance_chunks(export, solution, dtype), remark))
    for layout, rows, chunks, remark in tables:
        if rows:
            file.tables.append(WrittenTable(layout, file.size, rows, remark))
            yield from chunks
            file.size += rows * layout.row_bytes
            yield (b" " if layout is NAMES else b"\0") * (-file.size % RECORD_BYTES)
            file.size += -file.size % RECORD_BYTES


def shbdr_file(export: Export) -> DataFile:
    file = data_file(export, SHBDR, RECORD_BYTES)
    file.byte_order = export.options.byte_order or "little"
    return file


def _files(export: Export) -> list[Member]:
    file = shbdr_file(export)
    return deliver(export, file, write_data(export, file), ".LBL", pds3_label)


def check(model: Model) -> list[str]:
    info = model.info
    notes = []
    if rates := _rates_outside_covariance(model):
        notes.append(f"Rate parameters such as {min(rates)} are written only with their covariance, and are left out.")
    if not model.covariance:
        if info.has_sigmas:
            notes.append("The sigmas are left out: SHBDR keeps them only in a covariance.")
    else:
        solution = _solution(model)
        outside = np.abs(solution.sigmas[solution.covered :])
        if ((outside > 0) & (outside < _SMALLEST_SIGMA) | (outside > 1 / _SMALLEST_SIGMA)).any():
            raise Impossible.of(
                "The square of a sigma leaves float64. Ask for a lower `max_degree`, or `covariance=false`."
            )
        if len(outside):
            notes.append(
                f"{len(outside)} parameters lie outside the covariance; they are written as uncorrelated, "
                "with the squares of their sigmas as variances, or 0 if they have none."
            )
        if info.format != "shbdr" and info.has_sigmas:
            notes.append("SHBDR has no sigmas of its own: they become the roots of the covariance's diagonal.")
    for value, power in ((info.radius_m, 3), (info.gm_m3_s2 or 1.0, 9)):
        if float(Decimal(repr(_in_kilometres(value, power))).scaleb(power)) != value:
            notes.append(f"The constant {value!r} changes in its last bit when it is written in kilometres.")
    return notes


WRITER = pds_writer(
    name="shbdr",
    title="PDS3 SHBDR with label",
    suffix="_shbdr.zip",
    files=_files,
    max_degree=MAX_DEGREE,
    covariance="by default",
    binary_options=True,
    row_bytes=32,
    check=check,
    labelling=partial(pds3_labelling, family=SHBDR),
)
