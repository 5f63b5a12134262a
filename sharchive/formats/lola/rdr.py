"""Read a binary shot table (LOLA, section 5.1) as its label and structure file describe it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from sharchive.formats.facts.names import safe_id, stem
from sharchive.formats.lola.shot_checks import check_shot_label, check_shots
from sharchive.formats.pds.checks import data_checks
from sharchive.formats.pds.checks.label_checks import check_any_label
from sharchive.formats.pds.checks.lola_checks import check_lola_label
from sharchive.formats.pds.checks.required import require
from sharchive.formats.pds.checks.table_checks import check_overlaps
from sharchive.formats.pds.checks.unit_checks import check_direction
from sharchive.formats.pds.layout import BINARY_TYPES, TableLayout
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.formats.pds.syntax.parser import parse_label
from sharchive.formats.reading.product import PlainTable, Reader, Reading
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import plain_head
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, Unreadable

_LAYOUT = TableLayout("TABLE", "LOLA, section 3.3", "", ())
_BYTES_AT_ONCE = 1 << 23
_MOST_FIELDS = 4096
_SCALED_UNIT = re.compile(r"([A-Z]+) ?\* ?\(?(?:10 ?\*\* ?(\d\d?)|([1-9][\d,]{0,12}))\)?")
# What a value in this unit is divided by, and the unit that results.
_UNITS = {
    "DEGREE": (1.0, "degree"),
    "RADIAN": (np.pi / 180, "degree"),
    "MILLIMETER": (1000.0, "m"),
    "CENTIMETER": (100.0, "m"),
    "METER": (1.0, "m"),
    "KILOMETER": (0.001, "m"),
}


@dataclass(frozen=True, slots=True)
class _Field:
    """One item of a column. Its value is (stored * factor + offset) / divisor."""

    name: str
    start: int
    dtype: np.dtype
    missing: float | None
    factor: float
    offset: float
    divisor: float
    unit: str


def read(reading: Reading) -> None:
    report, label = reading.report, reading.product.label
    assert label is not None
    report.extend(check_any_label(label))
    table = label.root.find("TABLE")
    if not reading.job.validating and not reading.job.accepts_records:
        message = "This is a table of laser shots (an RDR), not a harmonic model, so the archive does not hold it."
        remedy = "Use `sharchive convert --to csv` or `--to parquet` with the label, its .FMT file and the data."
        report.stop(rules.FILE_UNSUPPORTED.at(label.root.location, message, remedy))
    if table is None:
        # A structure file by itself.
        _fields(label.root.columns, None, report)
        if not reading.job.validating:
            reading.lacks(label.root.location, "A structure file came without its label.", "Supply the label and data.")
        return
    report.extend(require(table, "ROWS", "ROW_BYTES", "COLUMNS"))
    columns, row_bytes = _columns(reading, label, table), table.integer("ROW_BYTES") or 0
    fields = _fields(columns, row_bytes, report)
    report.extend(check_lola_label(label, "RDR"))
    report.extend(check_shot_label(label, table, columns))
    report.extend(check_direction(label.root))
    if columns and table.integer("COLUMNS") not in (None, len(columns), len(fields)):
        message = f"COLUMNS is {table.text('COLUMNS')}, but {len(columns)} columns are defined."
        report.add(rules.LABEL_OBJECT.at(table.where("COLUMNS"), message, f"Set COLUMNS = {len(columns)}."))
    data_checks.require_data(reading, label)
    if row_bytes <= 0 or not (fields or reading.job.validating):
        report.stop(rules.LABEL_OBJECT.at(table.location, "The rows have no size or no columns.", severity="fatal"))
    source, pointer = reading.data, label.root.holder_of("^TABLE").pointer("TABLE")
    record_bytes = label.root.holder_of("RECORD_BYTES").integer("RECORD_BYTES")
    start = (pointer.offset(record_bytes) if pointer else None) or 0
    prefix, suffix = (max(0, table.integer(f"ROW_{side}_BYTES") or 0) for side in ("PREFIX", "SUFFIX"))
    stride, end = prefix + row_bytes + suffix, Location(source.name, byte=source.size)
    rows, rest = divmod(max(0, source.size - start), stride)
    if rest:
        report.add(rules.DATA_TRUNCATED.at(end, f"The file ends {rest} bytes into row {rows + 1}.", "Get it again."))
    data_checks.check_rows(label, _LAYOUT, rows, end, report)
    if record_bytes and record_bytes > 0:
        data_checks.check_file_records(label, -(-source.size // record_bytes), report)
    if report.fatal:
        raise Unreadable
    fields = [replace(field, start=field.start + prefix) for field in fields]
    reading.records = PlainTable(safe_id(stem(source.name)), partial(_batches, source, start, rows, stride, fields))
    if reading.job.validating and fields:
        check_shots(reading.records.batches(), source.name, start, stride, report)


def _columns(reading: Reading, label: Label, table: LabelObject) -> list[LabelObject]:
    if "^STRUCTURE" not in table.statements:
        return table.columns
    if not reading.product.companions:
        data_checks.report_missing(reading, label, table.text("^STRUCTURE") or "a structure file")
        return []
    file, limits = reading.product.companions[0], reading.job.limits
    structure = parse_label(
        plain_head(file, limits.max_label_bytes), file.name, reading.report, limits, needs_end=False
    )
    reading.report.extend(finding for finding in check_any_label(structure) if finding.rule != rules.LABEL_RECORDS.id)
    reading.report.extend(check_direction(structure.root))
    return table.columns + structure.root.columns


def _fields(columns: list[LabelObject], row_bytes: int | None, report: Report) -> list[_Field]:
    report.extend(check_overlaps(columns, row_bytes))
    fields: dict[str, _Field] = {}
    for column, start in zip(columns, _starts(columns, row_bytes, report), strict=True):
        report.extend(require(column, "NAME", "DATA_TYPE", "START_BYTE", "BYTES"))
        width, items = column.integer("BYTES") or 0, column.integer("ITEMS") or 1
        size = column.integer("ITEM_BYTES") or width // items
        stride, kind = column.integer("ITEM_OFFSET") or size, BINARY_TYPES.get(column.word("DATA_TYPE"), "")
        fits = (
            items > 0
            and stride >= size
            and (items - 1) * stride + size <= width
            and len(fields) + items <= _MOST_FIELDS
        )
        if not (kind and size in ((4, 8) if "f" in kind else (1, 2, 4, 8)) and fits and start > 0):
            message = f"{column.text('NAME')} is no number that can be read: check DATA_TYPE, BYTES and ITEMS."
            report.add(rules.LABEL_COLUMN.at(column.location, message, severity="fatal"))
            continue
        factor = 1.0 if (given := column.number("SCALING_FACTOR")) is None else given
        scaling = factor, column.number("OFFSET") or 0.0, *_unit(column.text("UNIT") or "")
        for item in range(items):
            name = re.sub(r"\W", "_", column.word("NAME"), flags=re.ASCII) + (f"_{item + 1}" if items > 1 else "")
            while name in fields:
                name += "_"
            dtype, missing = np.dtype(f"{kind}{size}"), column.number("MISSING_CONSTANT")
            fields[name] = _Field(name, start - 1 + item * stride, dtype, missing, *scaling)
    return list(fields.values())


def _starts(columns: list[LabelObject], row_bytes: int | None, report: Report) -> list[int]:
    """Return each START_BYTE. The published LOLARDR.FMT has 1 for LONGITUDE_1, whose neighbours leave it byte 41."""
    starts, widths = ([column.integer(keyword) or 0 for column in columns] for keyword in ("START_BYTE", "BYTES"))
    for at in range(1, len(columns) - 1):
        free = starts[at - 1] + widths[at - 1]
        if starts[at] != free and free + widths[at] == starts[at + 1]:
            taken = any(start <= free < start + width for start, width in zip(starts, widths, strict=True))
            if not taken:
                message = f"{columns[at].text('NAME')} is read at byte {free}, the only room between its neighbours."
                report.add(rules.LABEL_COLUMN.at(columns[at].where("START_BYTE"), message, f"Set START_BYTE = {free}."))
                starts[at] = free
    reached = 0
    for start, width, column in sorted(zip(starts, widths, columns, strict=True), key=lambda span: span[0]):
        if start <= reached or (row_bytes and start + width - 1 > row_bytes):
            message = f"The bytes of {column.text('NAME')} cannot be told from the definitions."
            report.tally(rules.LABEL_COLUMN.at(column.location, message, severity="fatal"))
        reached = max(reached, start + width - 1)
    return starts


def _unit(written: str) -> tuple[float, str]:
    scaled = _SCALED_UNIT.fullmatch(written.upper())
    base = scaled[1] if scaled else written.upper()
    scale = 1.0 if not scaled else 10.0 ** int(scaled[2]) if scaled[2] else float(scaled[3].replace(",", ""))
    divisor, unit = _UNITS.get(base.removesuffix("S"), (1.0, base.lower()))
    return scale * divisor, unit


def _batches(source: Source, start: int, rows: int, stride: int, fields: list[_Field]) -> Iterator[Any]:
    step = max(1, _BYTES_AT_ONCE // stride)
    for first in range(0, max(rows, 1), step):
        count = min(step, rows - first)
        raw = source.read(start + first * stride, count * stride) or bytes(stride)
        arrays = [_values(np.ndarray(count, f.dtype, raw, f.start, (stride,)), f) for f in fields]
        schema = [pa.field(f.name, a.type, metadata={"unit": f.unit}) for f, a in zip(fields, arrays, strict=True)]
        yield pa.record_batch(arrays, schema=pa.schema(schema))


def _values(stored: np.ndarray, field: _Field) -> Any:
    values, missing = stored.astype(field.dtype.newbyteorder("=")), None
    if field.missing is not None and values.dtype.kind == "f":
        with np.errstate(over="ignore"):
            missing = values == values.dtype.type(field.missing)
    elif field.missing is not None and -(256**values.itemsize) < field.missing < 256**values.itemsize:
        # RADIUS_1 is declared signed with the constant 4294967295, so the bits are compared.
        missing = values.view(f"u{values.itemsize}") == int(field.missing) % 256**values.itemsize
    is_longitude = field.unit == "degree" and "LONGITUDE" in field.name
    if is_longitude or (field.factor, field.offset, field.divisor) != (1, 0, 1):
        values = values.astype(np.float64) * field.factor + field.offset
        # Wrap before dividing, so that the modulo is exact for integer values.
        values = (values % (360 * field.divisor) if is_longitude else values) / field.divisor
    return pa.array(values, mask=missing)


def _describes(label: Label) -> bool:
    table = label.root.find("TABLE")
    return table.word("INTERCHANGE_FORMAT") == "BINARY" if table else bool(label.root.columns)


READER = Reader("rdr", read, describes=_describes)
