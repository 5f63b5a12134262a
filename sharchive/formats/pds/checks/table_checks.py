"""Checks of a label's tables and columns against their layouts."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from sharchive.formats.pds.checks.required import require
from sharchive.formats.pds.layout import Column, TableLayout
from sharchive.formats.pds.syntax.label import LabelObject
from sharchive.validation import rules
from sharchive.validation.report import Finding, Severity

# Version 1.3 gives the coefficients E23.17 in its label and E23.16 in its byte table.
_FORMATS = {"ASCII_REAL": ("E23.16", r"(1P,?1?)?E23\.1[67]"), "ASCII_INTEGER": ("I5", "I5")}


def check_order(root: LabelObject, layouts: Sequence[TableLayout]) -> Iterator[Finding]:
    """The keywords come first, and then each table once, in the order of the layouts."""
    names = [layout.name for layout in layouts]
    tables = [child for child in root.walk() if child.name in names]
    for table in tables:
        if table is not root.find(table.name):
            message = f"{table.name} is defined a second time. The first definition is used."
            yield rules.LABEL_OBJECT.at(table.location, message, "Remove one of the two.")
    for earlier, later in pairwise(tables):
        if names.index(later.name) < names.index(earlier.name):
            message = f"{later.name} is defined after {earlier.name}; the specification has it before."
            yield rules.LABEL_ORDER.at(later.location, message, f"Define the tables as {', '.join(names)}.")
    for other in (child for child in root.children if child.name not in names):
        message = f"{other.name} is none of the specified objects, {', '.join(names)}."
        yield rules.LABEL_OBJECT.at(other.location, message, "Remove it, or correct its name.", severity="info")
    first_line = (tables[0].location.line or 0) if tables else None
    late = [key for key, found in root.statements.items() if first_line and (found.location.line or 0) > first_line]
    if late:
        message = f"{late[0]} stands after a table; the specification has all keywords before the tables."
        yield rules.LABEL_ORDER.at(root.where(late[0]), message, "Move it up.", len(late), "info")


def check_table(table: LabelObject, layout: TableLayout, pds4: bool) -> Iterator[Finding]:
    expected: dict[str, int | str] = {"COLUMNS": len(layout.columns)}
    if not pds4:
        expected |= {"ROW_BYTES": layout.row_bytes, "INTERCHANGE_FORMAT": "BINARY" if layout.binary else "ASCII"}
        expected |= {} if layout.binary else {"ROW_SUFFIX_BYTES": layout.suffix_bytes}
    yield from require(table, "ROWS", *expected)
    for keyword, value in expected.items():
        if keyword in table.statements and table.word(keyword) != str(value):
            message = f"{keyword} of {table.name} is {table.text(keyword)}; the specification has {value}."
            yield rules.LABEL_OBJECT.at(table.where(keyword), message, f"Set {keyword} = {value}.")
    yield from check_overlaps(table.columns, table.integer("ROW_BYTES") or table.integer("RECORD_LENGTH"))
    if not pds4:
        yield from _check_described(table, layout)
    if len(table.columns) == len(layout.columns):
        yield from _check_columns(table, layout, pds4)
    elif table.columns or not (pds4 or "^STRUCTURE" in table.statements):
        message = f"{table.name} defines {len(table.columns)} columns; the specification has {len(layout.columns)}."
        yield rules.LABEL_OBJECT.at(table.location, message)


def _check_described(table: LabelObject, layout: TableLayout) -> Iterator[Finding]:
    """Report, as info, missing keywords that the specification includes but no reader needs."""
    yield from require(table, "DESCRIPTION", severity="info")
    for keyword in ("UNIT", "DESCRIPTION") if layout.binary else ("FORMAT", "UNIT", "DESCRIPTION"):
        if lacking := [column for column in table.columns if keyword not in column.statements]:
            message = f"The column {lacking[0].text('NAME')} has no {keyword}, which the specification gives it."
            yield rules.LABEL_KEYWORD.at(lacking[0].location, message, f"Add {keyword}.", len(lacking), "info")


def _check_columns(table: LabelObject, layout: TableLayout, pds4: bool) -> Iterator[Finding]:
    columns = sorted(table.columns, key=lambda column: column.integer("START_BYTE") or 0)
    if [column.integer("START_BYTE") for column in columns] != [column.start_byte for column in layout.columns]:
        columns = table.columns
    elif columns != table.columns:
        message = f"The columns of {table.name} are not defined in the order of their bytes, as is specified."
        yield rules.LABEL_ORDER.at(table.location, message, "Define the columns from left to right.")
    names = [column.text("NAME") or "" for column in columns]
    meant = [layout.column_for(name, column.integer("START_BYTE")) for name, column in zip(names, columns, strict=True)]
    is_placed = all(c.integer("START_BYTE") == w.start_byte for c, w in zip(columns, layout.columns, strict=True))
    is_exchanged = is_placed and set(meant) == set(layout.columns) and meant != list(layout.columns)
    if is_exchanged:
        message = f"The columns stand as {', '.join(names)}, so the label and the specification disagree on each."
        yield rules.LABEL_COLUMN.at(table.location, message, severity="fatal")
    for column, name, wanted in zip(columns, names, layout.columns, strict=True):
        yield from _check_column(column, wanted)
        if "NAME" in column.statements and not (is_exchanged or wanted.is_named(name)):
            severity: Severity = "error" if layout.column_for(name, None) else "info" if pds4 else "warning"
            message = f"The column at byte {wanted.start_byte} is named {name!r}; the specification has {wanted.name}."
            yield rules.LABEL_COLUMN.at(column.where("NAME"), message, f"Name it {wanted.name}.", severity=severity)


def _check_column(column: LabelObject, wanted: Column) -> Iterator[Finding]:
    yield from require(column, "NAME", "DATA_TYPE", "START_BYTE", "BYTES")
    for keyword, right, value in (
        ("START_BYTE", column.integer("START_BYTE") == wanted.start_byte, wanted.start_byte),
        ("BYTES", column.integer("BYTES") == wanted.width, wanted.width),
        ("DATA_TYPE", wanted.accepts(column.word("DATA_TYPE")), wanted.data_type("big")),
    ):
        if keyword in column.statements and not right:
            message = f"{keyword} of {wanted.name} is {column.text(keyword)}; the specification has {value}."
            yield rules.LABEL_COLUMN.at(column.where(keyword), message, f"Set {keyword} = {value}.")
    if wanted.type in _FORMATS and "FORMAT" in column.statements:
        form, pattern = _FORMATS[wanted.type]
        if not re.fullmatch(pattern, column.word("FORMAT")):
            message = f"FORMAT of {wanted.name} is {column.text('FORMAT')}; the specification has {form}."
            yield rules.LABEL_COLUMN.at(column.where("FORMAT"), message, f'Set FORMAT = "{form}".', 1, "warning")


def check_overlaps(columns: Sequence[LabelObject], row_bytes: int | None) -> Iterator[Finding]:
    spans = [(column.integer("START_BYTE"), column.integer("BYTES"), column) for column in columns]
    reached, holder = 0, None
    for start, width, column in sorted((s for s in spans if s[0] and s[1]), key=lambda span: span[0] or 0):
        assert start and width
        name, last = column.text("NAME"), start + width - 1
        if holder and start <= reached:
            message = f"{name} starts at byte {start}, inside {holder.text('NAME')}, which ends at byte {reached}."
            yield rules.LABEL_OVERLAP.at(column.where("START_BYTE"), message)
        if row_bytes and last > row_bytes:
            message = f"{name} ends at byte {last}, but a row has {row_bytes}."
            yield rules.LABEL_OVERLAP.at(column.where("BYTES"), message)
        if last > reached:
            reached, holder = last, column
