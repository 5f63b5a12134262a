"""CSV, JSON, Arrow and Parquet: named columns, with the shortest digits that round-trip each value."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
import orjson
import pyarrow as pa

from sharchive.formats.writing.columns import Band, column_bands, described
from sharchive.formats.writing.streams import Sink
from sharchive.formats.writing.writer import ANY_NORMALIZATION, FIELD_KINDS, Export, Writer
from sharchive.harmonics.model import Model


def to_batch(band: Band) -> Any:
    """Wrap the columns' own memory. `pa.array` would import pandas where that is installed."""
    arrays = []
    for column in band.values():
        if column.dtype.kind == "U":
            arrays.append(pa.array(column.tolist(), pa.string()))
        else:
            valid = pa.py_buffer(np.packbits(column == column, bitorder="little"))
            buffers = [valid, pa.py_buffer(np.ascontiguousarray(column))]
            arrays.append(pa.Array.from_buffers(pa.from_numpy_dtype(column.dtype), len(column), buffers))
    return pa.RecordBatch.from_arrays(arrays, list(band))


def _written(batches: Iterable[Any], open_writer: Callable[[Sink, Any], Any]) -> Iterator[bytes]:
    sink, writer = Sink(), None
    for batch in batches:
        writer = writer or open_writer(sink, batch.schema)
        writer.write_batch(batch)
        yield sink.drain()
    if writer:
        writer.close()
    yield sink.drain()


def csv_stream(batches: Iterable[Any]) -> Iterator[bytes]:
    """Names and texts are our own plain words, so nothing needs quotes."""
    import pyarrow.csv

    def open_writer(sink: Sink, schema: Any) -> Any:
        sink.write(",".join(schema.names).encode() + b"\n")
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        return pyarrow.csv.CSVWriter(sink, schema, write_options=options)

    return _written(batches, open_writer)


def _with_facts(schema: Any, facts: dict[str, Any]) -> Any:
    return schema.with_metadata({"sharchive": orjson.dumps(facts)}) if facts else schema


def arrow_stream(batches: Iterable[Any], facts: dict[str, Any]) -> Iterator[bytes]:
    return _written(batches, lambda sink, schema: pa.ipc.new_stream(sink, _with_facts(schema, facts)))


def parquet_stream(batches: Iterable[Any], facts: dict[str, Any]) -> Iterator[bytes]:
    import pyarrow.parquet

    def open_writer(sink: Sink, schema: Any) -> Any:
        return pyarrow.parquet.ParquetWriter(sink, _with_facts(schema, facts), use_dictionary=False)

    return _written(batches, open_writer)


def json_stream(facts: dict[str, Any], bands: Callable[[], Iterator[Band]]) -> Iterator[bytes]:
    """Write one column after another. A model of more than one band is read once for each."""
    first = list(islice(bands(), 2))
    pending = [orjson.dumps(facts)[:-1]]
    for name in first[0]:
        pending.append(b',"%s":[' % name.encode())
        separator = b""
        for band in first if len(first) == 1 else bands():
            if len(column := band[name]):
                values = column.tolist() if column.dtype.kind == "U" else np.ascontiguousarray(column)
                pending += [separator, orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]]
                separator = b","
            if len(first) > 1:
                yield b"".join(pending)
                pending = []
        pending.append(b"]")
    yield b"".join([*pending, b"}"])


def facts_of(export: Export) -> dict[str, Any]:
    model = described(export.model, export.origin.version)
    facts = {"model": model, "source": str(export.origin), "notes": export.changes + export.notes}
    return facts | {"series": export.series} if export.series else facts


def _csv_notes(model: Model) -> list[str]:
    info = model.info
    gm = f", GM {info.gm_m3_s2!r} m3/s2" if info.gm_m3_s2 else ""
    facts = f"radius {info.radius_m!r} m{gm}, normalization {info.normalization}, unit {info.coefficient_unit}"
    return [f"CSV has no place for constants: {facts}."]


def _write_csv(export: Export) -> Iterator[bytes]:
    """Write C00 = 0 for a gravity correction, since a reader has no other way to know that it is not a full field."""
    model = export.model if export.model.info.full_field else export.model.with_degree_zero()
    return csv_stream(map(to_batch, column_bands(model)))


def _writer(name: str, title: str, media_type: str, write: Callable[[Export], Iterator[bytes]], **more: Any) -> Writer:
    common: dict[str, Any] = {
        "kinds": (*FIELD_KINDS, "tide"),
        "normalizations": ANY_NORMALIZATION,
        "has_reference_angles": True,
        "keeps_negative_sigmas": True,
        "text": "unicode",
    } | more
    return Writer(name=name, title=title, suffix=f".{name}", media_type=media_type, write=write, time="rates", **common)


CSV = _writer(
    "csv",
    "CSV table",
    "text/csv",
    _write_csv,
    check=_csv_notes,
    tide_systems=(),
    has_reference_angles=False,
    has_constants=False,
    text="none",
)
JSON = _writer(
    "json",
    "JSON columns",
    "application/json",
    lambda export: json_stream(facts_of(export), lambda: column_bands(export.model)),
)
PARQUET = _writer(
    "parquet",
    "Parquet table",
    "application/vnd.apache.parquet",
    lambda export: parquet_stream(map(to_batch, column_bands(export.model)), facts_of(export)),
    kinds=FIELD_KINDS,
    row_bytes=40,
)
