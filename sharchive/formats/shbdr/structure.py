"""Find the byte order and the tables of a SHBDR file from its bytes, and check the label against them."""

import math
import re
from dataclasses import dataclass

from sharchive.formats.pds.checks import data_checks
from sharchive.formats.pds.layout import BINARY_TYPES, ByteOrder, TableLayout
from sharchive.formats.pds.syntax.label import Label
from sharchive.formats.shbdr.layout import (
    COEFFICIENTS,
    COVARIANCE,
    HEADER,
    NAMES,
    RECORD_BYTES,
    TABLES,
    header_struct,
    padded,
    prefix,
)
from sharchive.formats.source import Source
from sharchive.harmonics.covariance import packed_size
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location, Report

_NAME = re.compile(rb"(?! {8})[ -~]{8}")
_BYTE_ORDERS: tuple[ByteOrder, ...] = ("big", "little")
_LONGEST_RECORD = 1 << 16


@dataclass(frozen=True, slots=True)
class Structure:
    """The byte offsets of the tables. `covariance` is None if the file ends before one."""

    record_bytes: int
    names: int
    values: int
    covariance: int | None


def byte_order_of(head: bytes) -> ByteOrder | None:
    """Return the order in which the header's values are plausible."""
    for byte_order in _BYTE_ORDERS if len(head) >= HEADER.row_bytes else ():
        radius, constant, _, degree, order, state, count, longitude, latitude = header_struct(byte_order).unpack_from(
            head
        )
        reals = (
            1e-6 < radius < 1e18 and (constant == 0 or 1e-20 < constant < 1e22) and math.isfinite(longitude + latitude)
        )
        if reals and 0 <= degree < 1 << 16 and 0 <= order < 1 << 16 and 0 <= state < 256 and 0 <= count < 1 << 24:
            return byte_order
    return None


def locate(source: Source, count: int, label: Label | None, report: Report) -> Structure:
    """The names begin at the first byte that is not zero, which gives the length of a record."""
    head = source.read(0, _LONGEST_RECORD)
    names = len(head) - len(head[HEADER.row_bytes :].lstrip(b"\0"))
    declared = label.root.integer("RECORD_BYTES") if label else None
    pointer = label.root.pointer(NAMES.name) if label else None
    pointed = pointer.offset(declared) if pointer else None
    if count and not (names % 8 == 0 and _NAME.match(head, names)):
        if pointed and _NAME.match(source.read(pointed, 8)):
            names = pointed
            message = "The header's record is not padded with zeros."
            report.add(rules.RECORD_PADDING.at(Location(source.name, byte=HEADER.row_bytes + 1), message))
        elif names + 8 > source.size:
            report.stop(cut_off(source, NAMES.name, names + 8 * count))
        else:
            report.stop(rules.DATA_NAMES.at(Location(source.name, byte=names + 1), "No names follow the header."))
    # A record shorter than the header leaves the names at a multiple of it.
    short = declared if declared and 0 < declared < HEADER.row_bytes else 8 if names == HEADER.row_bytes else 0
    record_bytes = short if short and padded(HEADER.row_bytes, short) == names else names
    values = _after_padding(source, names + 8 * count, record_bytes, b" " * 8)
    covariance = _after_padding(source, values + 8 * count, record_bytes, bytes(8))
    if label and label.pds4 and (given := label.root.pointer(COVARIANCE.name)):
        covariance = given.start - 1 if given.start - 1 in (covariance, values + 8 * count) else covariance
    return Structure(record_bytes, names, values, covariance if count and covariance < source.size else None)


def _after_padding(source: Source, end: int, record_bytes: int, filler: bytes) -> int:
    """Return where the next table begins. Writers that compute `n/64 + 1` records add a spare one after a full one."""
    start = padded(end, record_bytes)
    spare = start == end and record_bytes > 8 and source.read(end, record_bytes) == filler * (record_bytes // 8)
    return start + record_bytes * spare


def cut_off(source: Source, table: str, needed: int) -> Finding:
    message = f"The file has {source.size} bytes, but {table} needs it to have {needed}."
    return rules.DATA_TRUNCATED.at(Location(source.name, byte=source.size), message, "Get the whole file again.")


def check_sizes(source: Source, structure: Structure, count: int, report: Report) -> None:
    """Stop if the file is cut off, or has grown so that values may have moved. Check the padding."""
    ends = [(NAMES.name, structure.names + 8 * count, b" "), (COEFFICIENTS.name, structure.values + 8 * count, b"\0")]
    if structure.covariance is not None:
        ends.append((COVARIANCE.name, structure.covariance + 8 * packed_size(count), b"\0"))
    for table, end, filler in ends if count else ():
        if end > source.size:
            report.stop(cut_off(source, table, end))
        padding, location = source.read(end, -end % structure.record_bytes), Location(source.name, byte=end + 1)
        if table == NAMES.name and _NAME.match(padding):
            report.stop(rules.DATA_NAMES.at(location, f"The header counts {count} names, but more follow."))
        if (wrong := len(padding.lstrip(filler))) > 0:
            at, specified = len(padding) - wrong, "blanks" if filler == b" " else "zeros"
            message = f"{table} is padded with the byte 0x{padding[at]:02X}; {specified} are specified."
            report.tally(rules.RECORD_PADDING.at(Location(source.name, byte=end + at + 1), message))
        elif (lacking := -end % structure.record_bytes - len(padding)) > 0:
            message = f"{table} lacks {lacking} bytes of padding to a whole record of {structure.record_bytes}."
            report.tally(rules.RECORD_PADDING.at(location, message))
    if count and source.size < padded(ends[-1][1], structure.record_bytes) and source.size % 8:
        report.stop(cut_off(source, "its last record", padded(ends[-1][1], structure.record_bytes)))
    surplus = source.size - padded(ends[-1][1], structure.record_bytes) if count else 0
    if surplus > 0 and structure.covariance is not None:
        location, tail = Location(source.name, byte=ends[-1][1] + 1), source.read(ends[-1][1], 1 << 20)
        if tail.strip(b"\0\r\n\x1a "):
            message = (
                f"{surplus} bytes too many are in the file, as after a transfer in text mode, so values have moved."
            )
            report.stop(rules.DATA_NUMBER.at(location, message, "Get the file again, in binary mode."))
        if surplus % structure.record_bytes:
            report.tally(rules.RECORD_PADDING.at(location, f"{surplus} bytes follow the last record."))


def check_lone_header(source: Source, label: Label | None, report: Report) -> None:
    """Check a file whose header counts no names: one record, with zeros after the header."""
    padding = source.read(HEADER.row_bytes, _LONGEST_RECORD)
    record_bytes = label.root.integer("RECORD_BYTES") if label else None
    if wrong := len(padding.lstrip(b"\0")):
        location = Location(source.name, byte=HEADER.row_bytes + len(padding) - wrong + 1)
        report.add(rules.RECORD_PADDING.at(location, "The header counts no names, but more than zeros follow it."))
    elif record_bytes and source.size % record_bytes:
        message = f"The file has {source.size} bytes, which is no whole number of records of {record_bytes}."
        report.add(rules.RECORD_PADDING.at(Location(source.name, byte=source.size), message))


def check_not_shifted(source: Source, report: Report) -> None:
    """A file of the wrong size may only lack its padding. If its covariance is invalid too, bytes have shifted."""
    found = {finding.rule for finding in report.findings}
    if (
        rules.RECORD_PADDING.id in found
        and source.size % RECORD_BYTES
        and found & {rules.COVARIANCE_DIAGONAL.id, rules.COVARIANCE_CORRELATION.id}
    ):
        message = "The padding is wrong and so is the covariance: bytes were lost or added, and values have moved."
        report.stop(rules.DATA_NUMBER.at(Location(source.name, byte=source.size), message, "Get the file again."))


def _check_record_length(label: Label, layout: TableLayout, rows: int, report: Report) -> None:
    """PDS4's record_length is the stride between rows, so it may include padding only in a one-row table."""
    table = label.root.find(layout.name)
    if table and rows > 1 and (declared := table.integer("RECORD_LENGTH")) not in (None, layout.row_bytes):
        message = f"The record_length of {layout.name} is {declared}, but a row has {layout.row_bytes} bytes."
        remedy = f"Set record_length to {layout.row_bytes}."
        report.add(rules.LABEL_RECORD_BYTES.at(table.where("RECORD_LENGTH"), message, remedy))


def check_label(
    label: Label, source: Source, structure: Structure, count: int, byte_order: ByteOrder, report: Report
) -> None:
    end = Location(source.name, byte=source.size)
    entries = 0 if structure.covariance is None else packed_size(count)
    offsets = (0, structure.names, structure.values, structure.covariance or 0)
    for layout, rows, offset in zip(TABLES, (1, count, count, entries), offsets, strict=True):
        # The sizes match the header's count of names, so a table that is present is complete.
        data_checks.check_rows(label, layout, rows, end, report, is_whole=rows > 0)
        if rows:
            data_checks.check_pointer(label, layout.name, offset, structure.record_bytes, report)
        _check_record_length(label, layout, rows, report)
    data_checks.check_record_bytes(label, structure.record_bytes, report)
    data_checks.check_file_records(label, -(-source.size // structure.record_bytes), report)
    # JGDWN_CER18D_SHB declares MSB_INTEGER but is little-endian, so the values decide.
    columns = [column for table in label.root.children for column in table.columns]
    wrong = [c for c in columns if BINARY_TYPES.get(c.word("DATA_TYPE"), prefix(byte_order))[0] != prefix(byte_order)]
    if wrong:
        message = (
            f"{wrong[0].text('NAME')} is declared {wrong[0].text('DATA_TYPE')}, but the file is {byte_order}-endian."
        )
        report.add(rules.LABEL_BYTE_ORDER.at(wrong[0].where("DATA_TYPE"), message, occurrences=len(wrong)))
