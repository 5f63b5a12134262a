"""Load a Parquet table in batches, so that a footer that understates the size cannot bypass the limits."""

from typing import Any

import numpy as np
import orjson

from sharchive.formats.columnar.arrow import floats_of
from sharchive.formats.columnar.document import Document, no_model_error, refuse, require_room, stream_of
from sharchive.formats.columnar.metadata import facts_in
from sharchive.formats.columnar.names import has_coefficient_columns, positions_of
from sharchive.formats.columnar.parquet_pages import expanded_bytes
from sharchive.formats.source import Source
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location

_CELL_BYTES = 8


def _cells(column: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        # Create each distinct string once, however many rows repeat it.
        words = np.array([*column.dictionary.to_pylist(), None], dtype=object)
        indices = np.nan_to_num(floats_of(pa.chunked_array([column.indices])), nan=-1)
        return words[indices.astype(np.int64)]
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return floats_of(pa.chunked_array([column]))
    return np.array([None if cell is None else str(cell) for cell in column.to_pylist()], dtype=object)


def load(source: Source, limits: ReadLimits) -> Document:
    import pyarrow.parquet

    location = Location(source.name, byte=1)
    footer = pyarrow.parquet.read_metadata(stream_of(source))
    schema = footer.schema.to_arrow_schema()
    if not has_coefficient_columns(schema.names) or any(field.type.num_fields for field in schema):
        raise no_model_error("a Parquet table", schema.names)
    names = {name: schema.names[at] for name, at in positions_of(schema.names, location).items()}
    groups = [footer.row_group(at) for at in range(footer.num_row_groups)]
    widths = [max(_CELL_BYTES, footer.schema.column(at).length) for at in range(footer.num_columns)]
    stream, read = stream_of(source), [schema.names.index(name) for name in names.values()]
    require_room(source, sum(expanded_bytes(stream, group.column(at)) for group in groups for at in read), limits)
    require_room(source, sum(group.num_rows for group in groups) * sum(widths), limits)
    file = pyarrow.parquet.ParquetFile(
        stream_of(source), read_dictionary=list(names.values()), page_checksum_verification=True, pre_buffer=False
    )
    parts: dict[str, list[Any]] = {name: [np.empty(0)] for name in names}
    rows = size = 0
    for batch in file.iter_batches(columns=list(names.values()), use_threads=False):
        rows += batch.num_rows
        size += batch.nbytes
        require_room(source, size, limits)
        for name, written in names.items():
            parts[name].append(_cells(batch.column(written)))
    if rows != footer.num_rows:
        refuse(rules.FILE_DAMAGED, location, f"The footer declares {footer.num_rows} rows, and {rows} are there.")
    facts = facts_in(orjson.loads((schema.metadata or {}).get(b"sharchive", b"{}")))
    return Document(source.name, {name: np.concatenate(columns) for name, columns in parts.items()}, facts)
