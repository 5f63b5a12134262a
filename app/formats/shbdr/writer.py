"""Write SHBDR 1.3 in either byte order. The covariance is copied by range, in whichever order is asked."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from app.formats.pds.delivery import DataFile, WrittenTable, data_file, deliver, normalization_state, pds_writer
from app.formats.pds.label_writer import pds3_label
from app.formats.shbdr.layout import (
    COEFFICIENTS,
    COVARIANCE,
    HEADER,
    MAX_DEGREE,
    NAMES,
    RECORD_BYTES,
    header_struct,
    prefix,
)
from app.formats.writing.writer import Export
from app.harmonics.covariance import packed_size, parameter_name, walk_triangle
from app.harmonics.model import Model
from app.harmonics.tables import Floats

_TRIANGLES = {
    "rows": "It is stored row-wise: AA, AB, AC, BB, BC, CC.",
    "columns": "It is stored column-wise: AA, AB, BB, AC, BC, CC.",
}


def _in_kilometres(value: float, power_of_ten: int) -> float:
    return float(Decimal(repr(value)).scaleb(-power_of_ten))


def _parameters(model: Model) -> tuple[list[str], Floats, int]:
    """Return names and values, those of the covariance first and in its order, and how many those are."""
    rows, info = model.load(), model.info
    values = dict(info.parameters)
    for n, m, c, s in zip(rows.degree.tolist(), rows.order.tolist(), rows.c.tolist(), rows.s.tolist(), strict=True):
        values[parameter_name("C", n, m)] = c
        if m or s:
            values[parameter_name("S", n, m)] = s
    names = list(model.covariance.parameters.names) if model.covariance else []
    covered, known = len(names), set(names)
    # With a covariance, a parameter outside it gets a variance of 0, so zeros and C00 = 1 stay implied.
    implied = {name for name, value in values.items() if covered and value == (name == "C000000" and info.full_field)}
    rates = {name for name in info.parameters if name[:2] in ("CD", "SD")}
    names += [name for name in values if name not in known and name not in implied and name not in rates]
    return names, np.array([values.get(name, 0.0) for name in names]), covered


def _covariance_chunks(export: Export, size: int, covered: int, dtype: str) -> Iterator[bytes]:
    covariance = export.model.covariance
    assert covariance
    for rows, columns in walk_triangle(size, export.options.triangle or covariance.triangle):
        if covered == size:
            values = covariance.entries(rows, columns)
        else:
            values, inside = np.zeros(len(rows)), columns < covered
            values[inside] = covariance.entries(rows[inside], columns[inside])
        yield values.astype(dtype, copy=False).tobytes()


def write_data(export: Export, file: DataFile) -> Iterator[bytes]:
    model, info = export.model, export.model.info
    names, values, covered = _parameters(model)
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
        (COEFFICIENTS, len(names), iter([values.astype(dtype).tobytes()]), ""),
    ]
    if model.covariance:
        remark = _TRIANGLES[export.options.triangle or model.covariance.triangle]
        tables.append(
            (COVARIANCE, packed_size(len(names)), _covariance_chunks(export, len(names), covered, dtype), remark)
        )
    for layout, rows, chunks, remark in tables:
        if rows:
            file.tables.append(WrittenTable(layout, file.size, rows, remark))
            yield from chunks
            file.size += rows * layout.row_bytes
            yield (b" " if layout is NAMES else b"\0") * (-file.size % RECORD_BYTES)
            file.size += -file.size % RECORD_BYTES


def shbdr_file(export: Export) -> DataFile:
    file = data_file(export, "shbdr", "_SHB.DAT", RECORD_BYTES)
    file.byte_order = export.options.byte_order or "little"
    return file


def _write(export: Export) -> Iterator[bytes]:
    file = shbdr_file(export)
    return deliver(export, file, write_data(export, file), ".LBL", pds3_label)


def check(model: Model) -> list[str]:
    info, notes = model.info, []
    if not model.covariance:
        notes += ["The sigmas are left out: SHBDR keeps them only in a covariance."] * info.has_sigmas
    else:
        names, _, covered = _parameters(model)
        if len(names) > covered:
            notes.append(
                f"{len(names) - covered} parameters lie outside the covariance; their variances are written as 0."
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
    write=_write,
    max_degree=MAX_DEGREE,
    covariance="by default",
    binary_options=True,
    row_bytes=32,
    check=check,
)
