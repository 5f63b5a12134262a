"""Check a table of shots against LOLA's specification: its name, its layout, and its positions and times."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from sharchive.formats.pds.checks.lola_checks import is_lola
from sharchive.formats.pds.checks.required import require
from sharchive.formats.pds.layout import BINARY_TYPES
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location, Report

# The published volumes name a file by its start time, in nine digits, and not by its orbit.
_FILE_NAME = re.compile(r"LOLARDR_(?:(?P<orbit>\d{5})[NS]|\d{9})\.DAT", re.IGNORECASE)
_ANGLE, _LENGTH = "DEGREES * (10**7)", "MILLIMETERS"
_OF_SHOT = {
    "MET_SECONDS": "", "SUBSECONDS": "", "TRANSMIT_TIME": "", "LASER_ENERGY": "NANOJOULES",
    "TRANSMIT_WIDTH": "PICOSECONDS", "SC_LONGITUDE": _ANGLE, "SC_LATITUDE": _ANGLE, "SC_RADIUS": _LENGTH,
    "SELENOID_RADIUS": _LENGTH,
}  # fmt: skip
_OF_SPOT = {
    "LONGITUDE": _ANGLE, "LATITUDE": _ANGLE, "RADIUS": _LENGTH, "RANGE": _LENGTH, "PULSE": "PICOSECONDS",
    "ENERGY": "ZEPTOJOULES", "BACKGROUND": "PICOWATTS", "THRESHOLD": "NANOVOLTS", "GAIN": "", "SHOT_FLAG": "",
}  # fmt: skip
# Each specified column's unit, in their order.
_UNITS = _OF_SHOT | {f"{name}_{spot}": unit for spot in range(1, 6) for name, unit in _OF_SPOT.items()} | {"SPARES": ""}
_ROW_BYTES = 256
_WORD_BYTES = 4


def check_shot_label(label: Label, table: LabelObject, columns: list[LabelObject]) -> Iterator[Finding]:
    root = label.root
    yield from require(root.holder_of("^TABLE"), "^TABLE", severity="warning")
    for number, column in enumerate(columns, 1):
        if column.integer("COLUMN_NUMBER") not in (None, number):
            message = f"COLUMN_NUMBER of {column.text('NAME')} is {column.text('COLUMN_NUMBER')}, not {number}."
            yield rules.LABEL_ORDER.at(column.where("COLUMN_NUMBER"), message, "Number the columns from 1, in order.")
            break
    if is_lola(label):
        yield from require(root, "PDS_VERSION_ID", "PRODUCT_ID", "START_TIME", "STOP_TIME", severity="info")
        yield from _check_name(label)
        yield from _check_records(root.holder_of("RECORD_TYPE"), table)
        yield from _check_columns(table, columns)


def _check_name(label: Label) -> Iterator[Finding]:
    pointer, orbit = label.data_pointers().get("TABLE"), label.root.integer("ORBIT_NUMBER")
    if not (pointer and pointer.file):
        return
    parts = _FILE_NAME.fullmatch(pointer.file)
    remedy = "Name it LOLARDR_RRRRRX.DAT, by its orbit and its hemisphere, N or S."
    if not parts:
        message = f"The data file is named {pointer.file}, which is outside the pattern LOLARDR_RRRRRX.DAT."
        yield rules.FILE_NAME.at(pointer.location, message, remedy, severity="info")
    elif parts["orbit"] and orbit not in (None, int(parts["orbit"])):
        message = f"{pointer.file} is named for orbit {int(parts['orbit'])}, but ORBIT_NUMBER is {orbit}."
        yield rules.FILE_NAME.at(pointer.location, message, remedy)


def _check_records(holder: LabelObject, table: LabelObject) -> Iterator[Finding]:
    yield from require(holder, "RECORD_TYPE", "RECORD_BYTES", "FILE_RECORDS", severity="warning")
    if holder.word("RECORD_TYPE") not in ("", "FIXED_LENGTH"):
        message = f"RECORD_TYPE is {holder.text('RECORD_TYPE')}; an RDR has FIXED_LENGTH."
        yield rules.LOLA_LABEL.at(holder.where("RECORD_TYPE"), message, "Set RECORD_TYPE = FIXED_LENGTH.")
    row_bytes = table.integer("ROW_BYTES")
    if row_bytes and holder.integer("RECORD_BYTES") not in (None, row_bytes):
        message = f"RECORD_BYTES is {holder.text('RECORD_BYTES')}, but a record is one row, of {row_bytes} bytes."
        yield rules.LOLA_LABEL.at(holder.where("RECORD_BYTES"), message, f"Set RECORD_BYTES = {row_bytes}.")


def _departure(column: LabelObject, name: str) -> tuple[str, str] | None:
    """Return the first keyword in which a column differs from the specification, and the specified value."""
    if column.word("NAME") != name:
        return "NAME", name
    if BINARY_TYPES.get(column.word("DATA_TYPE")) not in (">i", ">u"):
        return "DATA_TYPE", "MSB_INTEGER or MSB_UNSIGNED_INTEGER"
    if (column.integer("BYTES") or 0) != _WORD_BYTES * (column.integer("ITEMS") or 1):
        return "BYTES", f"{_WORD_BYTES} for each item"
    if (column.text("UNIT") or "").upper().removesuffix("S") != _UNITS[name].removesuffix("S"):
        return "UNIT", _UNITS[name] or "none"
    return None


def _check_columns(table: LabelObject, columns: list[LabelObject]) -> Iterator[Finding]:
    """The table is read by its label, so a deviation from the specified layout loses no data."""
    row_bytes = table.integer("ROW_BYTES")
    if columns and (len(columns), row_bytes) != (len(_UNITS), _ROW_BYTES):
        message = f"A row has {len(columns)} columns in {row_bytes} bytes; {len(_UNITS)} in {_ROW_BYTES} are specified."
        yield rules.LOLA_LAYOUT.at(table.location, message)
        return
    departures = [
        (column, found) for column, name in zip(columns, _UNITS, strict=False) if (found := _departure(column, name))
    ]
    if departures:
        column, (keyword, value) = departures[0]
        message = f"{keyword} of {column.text('NAME')} is {column.text(keyword)}; the specification has {value}."
        yield rules.LOLA_LAYOUT.at(column.where(keyword), message, occurrences=len(departures))


def check_shots(batches: Iterable[Any], file: str, start: int, stride: int, report: Report) -> None:
    """Check the rows, which begin at byte offset `start`, for impossible latitudes and for their order in time."""
    latest = -np.inf
    for batch in batches:
        for field, array in zip(batch.schema, batch.columns, strict=True):
            if "LATITUDE" in field.name and field.metadata[b"unit"] == b"degree":
                values = array.to_numpy(zero_copy_only=False)
                faulty, expected = np.abs(values) > 90, "a latitude lies from -90 to 90 degrees"
            elif field.name == "MET_SECONDS":
                values = array.to_numpy(zero_copy_only=False)
                reached = np.fmax.accumulate(np.append(latest, values))
                faulty, expected = values < reached[:-1], "an earlier row is later, and shots are in order of time"
                latest = reached[-1]
            else:
                continue
            if faulty.any():
                row = int(np.argmax(faulty))
                message = f"{field.name} is {values[row]:.10g}, but {expected}."
                report.tally(
                    rules.LOLA_SHOTS.at(Location(file, byte=start + row * stride + 1), message, None, faulty.sum())
                )
        start += batch.num_rows * stride
