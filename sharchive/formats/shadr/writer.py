"""Write SHADR 1.3, with its covariance table on request."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import numpy as np

from sharchive.formats.pds.layout import TableLayout
from sharchive.formats.pds.writing.data_file import (
    DataFile,
    WrittenTable,
    data_file,
    deliver,
    normalization_state,
    pds_writer,
)
from sharchive.formats.pds.writing.file_names import SHADR
from sharchive.formats.pds.writing.label_writer import pds3_label, pds3_labelling
from sharchive.formats.shadr.layout import COEFFICIENTS, COVARIANCE, COVARIANCE_PAIRS, HEADER, RECORD_BYTES
from sharchive.formats.text.formatting import Real, Whole, has_long_exponent, render_rows, shifted_text
from sharchive.formats.writing.streams import Member
from sharchive.formats.writing.writer import Export, row_parts, sigmas_or_zeros
from sharchive.harmonics.covariance import Covariance, walk_triangle
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Floats, Integers, triangle_position

Overflow = Literal["rounded", "integer"]
_NAMES_IN_A_NOTE = 5
# The matrix is too large to search for three-digit exponents, so only its variances are tested against this.
# Between larger variances, such a covariance would be a correlation under 1e-39.
_TINY_VARIANCE = 1e-60


def _ending(layout: TableLayout) -> bytes:
    return b" " * (layout.suffix_bytes - 2) + b"\r\n"


def _header(model: Model) -> bytes:
    info = model.info
    gm = shifted_text(info.gm_m3_s2, -9) if info.gm_m3_s2 else shifted_text(1.0)
    values = (
        shifted_text(info.radius_m, -3),
        gm,
        shifted_text(info.gm_sigma_m3_s2 or 0.0, -9),
        info.degree,
        info.order,
    )
    angles = map(shifted_text, (info.reference_longitude_deg, info.reference_latitude_deg))
    fields = zip((*values, normalization_state(info), *angles), HEADER.columns, strict=True)
    return ",".join(str(value).rjust(column.width) for value, column in fields).encode() + _ending(HEADER)


def _own_variances(model: Model, degree: Integers, order: Integers) -> Floats:
    """Return the squared sigmas of these pairs, a row for C and one for S."""
    rows = model.coefficients.between(0, int(degree.max())).including(degree, order)
    indices = np.searchsorted(rows.position, triangle_position(degree, order))
    return np.array(sigmas_or_zeros(rows))[:, indices] ** 2


def _covariance_rows(model: Model, covariance: Covariance, overflow: Overflow) -> Iterator[bytes]:
    names = covariance.parameters
    used = np.flatnonzero(np.isin(names.prefix, ["C", "S"]))
    _, first, pair = np.unique(
        triangle_position(names.degree, names.order)[used], return_index=True, return_inverse=True
    )
    degree, order = names.degree[used[first]], names.order[used[first]]
    # For each pair, the parameter of its C and of its S; -1 where it has none.
    index = np.full((2, len(first)), -1)
    index[(names.prefix[used] == "S").astype(int), pair] = used
    own_variances = _own_variances(model, degree, order)
    for left, right in walk_triangle(len(first), "rows"):
        values = np.zeros((4, len(left)))
        for column, (one, other) in zip(values, COVARIANCE_PAIRS, strict=True):
            if one == other:
                # A row holds both C and S. If the matrix lacks one, write its sigma squared, since 0 would mean exact.
                column[left == right] = own_variances[one, left[left == right]]
            given = (index[one, left] >= 0) & (index[other, right] >= 0)
            column[given] = covariance.entries(index[one, left[given]], index[other, right[given]])
        kept = values.any(axis=0) | (left == right)
        fields: list[Real | Whole] = [Whole(i[side[kept]], 5) for side in (left, right) for i in (degree, order)]
        fields += [Real(column[kept], 23, overflow=overflow) for column in values]
        parts: list[Any] = [part for field in fields for part in (b",", field)]
        yield from render_rows(*parts[1:], _ending(COVARIANCE))


def _without_gaps(model: Model) -> Model:
    """pyshtools counts rows from the first degree that it finds."""
    first = next((int(band.degree[0]) for band in model.bands() if len(band)), model.info.degree)
    return model.filled(first)


def write_data(model: Model, file: DataFile, overflow: Overflow = "rounded") -> Iterator[bytes]:
    model = _without_gaps(model)
    real = partial(Real, width=23, overflow=overflow)
    rows = (render_rows(*row_parts(band, b",", True, real), _ending(COEFFICIENTS)) for band in model.bands())
    tables = [(HEADER, iter([_header(model)])), (COEFFICIENTS, (chunk for chunks in rows for chunk in chunks))]
    if model.covariance:
        tables.append((COVARIANCE, _covariance_rows(model, model.covariance, overflow)))
    for layout, chunks in tables:
        start = file.size
        for chunk in chunks:
            file.size += len(chunk)
            yield chunk
        if file.size > start:
            file.tables.append(WrittenTable(layout, start, (file.size - start) // layout.record_bytes))


def shadr_file(export: Export) -> DataFile:
    return data_file(export, SHADR, RECORD_BYTES)


def _files(export: Export) -> list[Member]:
    file = shadr_file(export)
    return deliver(export, file, write_data(export.model, file), ".LBL", pds3_label)


def check(model: Model) -> list[str]:
    others = [name for name in model.info.parameters if name != "GM" or model.covariance]
    if model.covariance and not np.isin(model.covariance.parameters.prefix, ["C", "S"]).any():
        raise Impossible("The covariance holds no coefficient of these degrees. Leave out covariance.")
    if not others:
        return []
    listed = others if len(others) <= _NAMES_IN_A_NOTE else [*others[:_NAMES_IN_A_NOTE], "..."]
    return [f"Parameters that are no coefficients are left out, with their covariances: {', '.join(listed)}."]


def _loses_a_digit(values: Floats) -> bool:
    return has_long_exponent(values[values < 0])


def _check_with_digits(model: Model) -> list[str]:
    notes = check(model)
    rounding = "with a three-digit exponent are rounded to 16 digits."
    if any(_loses_a_digit(band.c) or _loses_a_digit(band.s) for band in model.bands()):
        notes.append(f"Negative values {rounding}")
    elif model.covariance and any(0 < variance < _TINY_VARIANCE for variance in model.covariance.diagonal()):
        notes.append(f"Any negative covariances {rounding}")
    return notes


WRITER = pds_writer(
    name="shadr",
    title="PDS3 SHADR with label",
    suffix="_shadr.zip",
    files=_files,
    covariance="on request",
    entry_bytes=32,
    fills_gaps=True,
    check=_check_with_digits,
    labelling=partial(pds3_labelling, family=SHADR),
)
