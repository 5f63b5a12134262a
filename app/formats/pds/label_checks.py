"""Checks of a label by itself."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.formats.pds.label import Label, LabelObject
from app.formats.pds.layout import TableLayout
from app.formats.pds.metadata import OWN_KEYWORDS, own_value
from app.harmonics.epochs import parse_time
from app.validation import rules
from app.validation.report import Finding, Location, Severity

DATE_KEYWORDS = ("START_TIME", "STOP_TIME", "PRODUCT_CREATION_TIME", "PRODUCT_RELEASE_DATE")
REQUIRED = (
    "PDS_VERSION_ID", "RECORD_TYPE", "RECORD_BYTES", "FILE_RECORDS", "TARGET_NAME", "INSTRUMENT_NAME", "DATA_SET_ID",
    "OBSERVATION_TYPE", "PRODUCT_ID", "PRODUCT_RELEASE_DATE", "DESCRIPTION", "PRODUCT_CREATION_TIME",
    "PRODUCER_FULL_NAME", "PRODUCER_INSTITUTION_NAME", "PRODUCER_ID",
)  # fmt: skip
# Specified, but absent from published GRAIL and LOLA labels.
EXPECTED = ("PRODUCT_VERSION_TYPE", "SOFTWARE_NAME")
INTEGER_KEYWORDS = (
    "RECORD_BYTES", "FILE_RECORDS", "LABEL_RECORDS", "ROWS", "COLUMNS", "ROW_BYTES", "ROW_SUFFIX_BYTES", "START_BYTE",
    "BYTES", "ITEMS", "ITEM_BYTES", "LINES", "LINE_SAMPLES", "SAMPLE_BITS", "START_ORBIT_NUMBER", "STOP_ORBIT_NUMBER",
)  # fmt: skip
_STANDARD_VALUES: dict[str, tuple[Severity, tuple[str, ...]]] = {
    "PDS_VERSION_ID": ("error", ("PDS3",)),
    "RECORD_TYPE": ("error", ("FIXED_LENGTH",)),
    "PRODUCT_VERSION_TYPE": ("warning", ("PREDICT", "PRELIMINARY", "FINAL")),
    "OBSERVATION_TYPE": ("warning", ("GRAVITY FIELD", "TOPOGRAPHY", "MAGNETIC FIELD")),
}
_PDS_TIME = re.compile(r"\d{4}-(\d\d-\d\d|\d{3})(T\d\d(:\d\d(:\d\d(\.\d+)?)?)?)?Z?")
_FILE_NAME = re.compile(r"[A-Z0-9_]{1,27}\.[A-Z0-9]{1,3}", re.IGNORECASE | re.ASCII)


def is_pds_time(text: str) -> bool:
    return bool(_PDS_TIME.fullmatch(text) and parse_time(text))


def require(holder: LabelObject, *keywords: str, severity: Severity | None = None) -> Iterator[Finding]:
    for keyword in keywords:
        if keyword not in holder.statements:
            message = f"{holder.name or 'The label'} has no {keyword}."
            yield rules.LABEL_KEYWORD.at(holder.location, message, f"Add {keyword}.", severity=severity)


def check_any_label(label: Label) -> Iterator[Finding]:
    """Check what holds for the label of any product: types, dates, pointers, characters and records."""
    root = label.root
    for holder in root.walk():
        for keyword, statement in holder.statements.items():
            data, text = statement.value.data, ", ".join(statement.value.texts())
            if keyword in INTEGER_KEYWORDS and not (isinstance(data, int) and data >= 0):
                if holder.text(keyword) or "ORBIT" not in keyword:
                    yield rules.LABEL_TYPE.at(statement.location, f"{keyword} is {text!r}, not a whole number.")
            elif keyword in DATE_KEYWORDS and holder.text(keyword) and not is_pds_time(text):
                yield rules.LABEL_DATE.at(statement.location, f"{keyword} is {text!r}, which is no date.")
            elif keyword[0] == "^" and not holder.pointer(keyword[1:]) and not keyword.endswith("CATALOG"):
                message = f"{keyword} is {text!r}; a pointer is a file name, a position from 1, or both."
                yield rules.LABEL_POINTER.at(statement.location, message)
    start, stop = (parse_time(root.text(keyword) or "") for keyword in ("START_TIME", "STOP_TIME"))
    if start and stop and stop < start:
        yield rules.LABEL_DATE.at(root.where("STOP_TIME"), f"STOP_TIME {stop} is before START_TIME {start}.")
    if not label.pds4:
        yield from _check_text(label)


def _check_text(label: Label) -> Iterator[Finding]:
    lines = label.text.split("\n")
    if foreign := [number for number, line in enumerate(lines, 1) if not line.isascii()]:
        column, character = next((at, c) for at, c in enumerate(lines[foreign[0] - 1], 1) if not c.isascii())
        location = Location(label.file, foreign[0], column)
        yield rules.FILE_ENCODING.at(location, f"{character!r} is not ASCII.", occurrences=len(foreign))
    odd = [number for number, line in enumerate(lines[:-1], 1) if len(line) != 79 or not line.endswith("\r")]
    if odd and not label.attached:
        line = lines[odd[0] - 1]
        ending = "CR LF" if line.endswith("\r") else "LF alone"
        message = f"The record has {len(line) + 1} bytes and ends in {ending}; 80 with CR LF are specified."
        yield rules.LABEL_RECORDS.at(Location(label.file, odd[0], 1), message, occurrences=len(odd))


def check_harmonic_label(label: Label, layouts: Sequence[TableLayout]) -> Iterator[Finding]:
    """Check a SHADR or SHBDR label against its specification. The first layout is the header's."""
    root = label.root
    yield from check_any_label(label)
    if label.pds4:
        for keyword, element in (("PRODUCT_ID", "logical_identifier"), ("TARGET_NAME", "Target_Identification")):
            if keyword not in root.statements:
                yield rules.LABEL_KEYWORD.at(root.location, f"The label has no {element}.", f"Add {element}.")
    else:
        yield from _check_keywords(label)
    for keyword, (_, allowed) in OWN_KEYWORDS.items():
        if root.text(keyword) and own_value(root, keyword) is None:
            message = f"{keyword} is {root.text(keyword)!r}, and is not used; its values are {', '.join(allowed)}."
            yield rules.LABEL_VALUE.at(root.where(keyword), message, severity="error")
    for layout in layouts:
        table, pointer = root.find(layout.name), root.statements.get(f"^{layout.name}")
        if not table and (pointer or layout is layouts[0]):
            yield rules.LABEL_OBJECT.at(root.where(f"^{layout.name}"), f"The label does not define {layout.name}.")
        if table and not pointer and table.integer("ROWS") != 0:
            yield rules.LABEL_POINTER.at(table.location, f"{layout.name} has no pointer.", f"Add ^{layout.name}.")
        if table:
            yield from (replace(found, reference=layout.section) for found in _check_table(table, layout, label.pds4))


def _check_keywords(label: Label) -> Iterator[Finding]:
    root = label.root
    yield from require(root, *REQUIRED, *(["LABEL_RECORDS"] if label.attached else []))
    if root.word("INSTRUMENT_ID") != "LOLA":
        yield from require(root, *EXPECTED, severity="warning")
    # Version 1.0 and the Dawn labels say SPACECRAFT_NAME.
    if "SPACECRAFT_NAME" not in root.statements:
        yield from require(root, "INSTRUMENT_HOST_NAME")
    for keyword, (severity, allowed) in _STANDARD_VALUES.items():
        if root.text(keyword) and root.word(keyword) not in (value.replace(" ", "_") for value in allowed):
            message = f"{keyword} is {root.text(keyword)!r}; standard values are {', '.join(allowed)}."
            yield rules.LABEL_VALUE.at(root.where(keyword), message, severity=severity)
    for name in label.pointed_files():
        if not _FILE_NAME.fullmatch(name):
            pointer = next((k for k, s in root.statements.items() if k[0] == "^" and name in s.value.texts()), "")
            yield rules.FILE_NAME.at(root.where(pointer), f"The data file is named {name!r}.")


def _check_table(table: LabelObject, layout: TableLayout, pds4: bool) -> Iterator[Finding]:
    expected: dict[str, int | str] = {"COLUMNS": len(layout.columns)}
    if not pds4:
        expected |= {"ROW_BYTES": layout.row_bytes, "INTERCHANGE_FORMAT": "BINARY" if layout.binary else "ASCII"}
        expected |= {} if layout.binary else {"ROW_SUFFIX_BYTES": layout.suffix_bytes}
    yield from require(table, "ROWS", *expected)
    for keyword, value in expected.items():
        if keyword in table.statements and table.word(keyword) != str(value):
            message = f"{keyword} of {table.name} is {table.text(keyword)}; the specification has {value}."
            yield rules.LABEL_OBJECT.at(table.where(keyword), message, f"Set {keyword} = {value}.")
    columns = sorted(table.columns, key=lambda column: column.integer("START_BYTE") or 0)
    overlaps = list(check_overlaps(table.columns, table.integer("ROW_BYTES") or table.integer("RECORD_LENGTH")))
    yield from overlaps
    if len(columns) != len(layout.columns):
        if columns or not (pds4 or "^STRUCTURE" in table.statements):
            message = f"{table.name} defines {len(columns)} columns; the specification has {len(layout.columns)}."
            yield rules.LABEL_OBJECT.at(table.location, message)
        return
    names, specified = [(c.text("NAME") or "").upper() for c in columns], [column.name for column in layout.columns]
    starts = [column.integer("START_BYTE") for column in columns]
    if sorted(names) == sorted(specified) and starts == [column.start_byte for column in layout.columns]:
        if names != specified:
            message = f"The columns stand as {', '.join(names)}, so the label and the specification disagree on each."
            yield rules.LABEL_COLUMN.at(table.location, message, severity="fatal")
    else:
        columns = table.columns
    for column, wanted in zip(columns, layout.columns, strict=True):
        yield from require(column, "NAME", "DATA_TYPE", "START_BYTE", "BYTES")
        for keyword, right, value in (
            ("START_BYTE", column.integer("START_BYTE") == wanted.start_byte, wanted.start_byte),
            ("BYTES", column.integer("BYTES") == wanted.width, wanted.width),
            ("DATA_TYPE", wanted.accepts(column.word("DATA_TYPE")), wanted.data_type("big")),
        ):
            if keyword in column.statements and not right:
                message = f"{keyword} of {wanted.name} is {column.text(keyword)}; the specification has {value}."
                yield rules.LABEL_COLUMN.at(column.where(keyword), message, f"Set {keyword} = {value}.")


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
