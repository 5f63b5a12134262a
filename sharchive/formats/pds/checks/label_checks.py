"""Checks of a label by itself."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sharchive.formats.pds.checks.lola_checks import check_lola_label, is_lola
from sharchive.formats.pds.checks.name_checks import check_harmonic_names, check_names_agree
from sharchive.formats.pds.checks.required import check_placeholders, filled, require
from sharchive.formats.pds.checks.table_checks import check_order, check_table
from sharchive.formats.pds.checks.text_checks import check_text
from sharchive.formats.pds.checks.unit_checks import check_direction, check_units
from sharchive.formats.pds.checks.value_checks import check_values
from sharchive.formats.pds.layout import TableLayout
from sharchive.formats.pds.metadata import OWN_KEYWORDS, own_value
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.harmonics.epochs import parse_time
from sharchive.validation import rules
from sharchive.validation.report import Finding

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
_PDS_TIME = re.compile(r"\d{4}-(\d\d-\d\d|\d{3})(T\d\d(:\d\d(:\d\d(\.\d+)?)?)?)?Z?")


def is_pds_time(text: str) -> bool:
    return bool(_PDS_TIME.fullmatch(text) and parse_time(text))


def _is_meant_as_date(holder: LabelObject, keyword: str) -> bool:
    """A placeholder in a required date is reported by another check."""
    return bool(filled(holder, keyword) if keyword in REQUIRED else holder.text(keyword))


def check_any_label(label: Label) -> Iterator[Finding]:
    """Run the checks common to every product's label: types, dates, pointers, characters and records."""
    root = label.root
    for holder in root.walk():
        for keyword, statement in holder.statements.items():
            data, text = statement.value.data, ", ".join(statement.value.texts())
            if keyword in INTEGER_KEYWORDS and not (isinstance(data, int) and data >= 0):
                if holder.text(keyword) or "ORBIT" not in keyword:
                    yield rules.LABEL_TYPE.at(statement.location, f"{keyword} is {text!r}, not a whole number.")
            elif keyword in DATE_KEYWORDS and _is_meant_as_date(holder, keyword) and not is_pds_time(text):
                yield rules.LABEL_DATE.at(statement.location, f"{keyword} is {text!r}, which is no date.")
            elif keyword[0] == "^" and not holder.pointer(keyword[1:]) and not keyword.endswith("CATALOG"):
                message = f"{keyword} is {text!r}; a pointer is a file name, a position from 1, or both."
                yield rules.LABEL_POINTER.at(statement.location, message)
    start, stop = (parse_time(root.text(keyword) or "") for keyword in ("START_TIME", "STOP_TIME"))
    if start and stop and stop < start:
        yield rules.LABEL_DATE.at(root.where("STOP_TIME"), f"STOP_TIME {stop} is before START_TIME {start}.")
    if not label.pds4:
        yield from check_text(label)
        yield from check_names_agree(label)
        yield from _check_version(root)


def _check_version(root: LabelObject) -> Iterator[Finding]:
    first = next(iter(root.statements), None)
    if "PDS_VERSION_ID" in root.statements and first != "PDS_VERSION_ID":
        message = f"PDS_VERSION_ID stands after {first}; a label begins with it."
        yield rules.LABEL_ORDER.at(root.where("PDS_VERSION_ID"), message, "Move it to the first line.")
    if filled(root, "PDS_VERSION_ID") and root.word("PDS_VERSION_ID") != "PDS3":
        message = f"PDS_VERSION_ID is {root.text('PDS_VERSION_ID')!r}; standard values are PDS3."
        yield rules.LABEL_VALUE.at(root.where("PDS_VERSION_ID"), message, severity="error")


def check_harmonic_label(label: Label, layouts: Sequence[TableLayout]) -> Iterator[Finding]:
    """Check a SHADR or SHBDR label against its specification. The first layout is the header's."""
    root = label.root
    yield from check_any_label(label)
    if label.pds4:
        for keyword, element in (("PRODUCT_ID", "logical_identifier"), ("TARGET_NAME", "Target_Identification")):
            if keyword not in root.statements:
                yield rules.LABEL_KEYWORD.at(root.location, f"The label has no {element}.", f"Add {element}.")
    else:
        yield from _check_keywords(label, format=layouts[0].name.partition("_")[0])
        yield from check_order(root, layouts)
    yield from check_direction(root)
    yield from check_units(label, layouts)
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
        if table and pointer and table.integer("ROWS") == 0 and not label.pds4:
            message = f"{layout.name} has no rows, but a pointer; an absent table has none."
            yield rules.LABEL_POINTER.at(pointer.location, message, f"Remove ^{layout.name}.", severity="warning")
        if table:
            yield from (replace(found, reference=layout.section) for found in check_table(table, layout, label.pds4))


def _check_keywords(label: Label, format: str) -> Iterator[Finding]:
    root = label.root
    yield from require(root, *REQUIRED, *(["LABEL_RECORDS"] if label.attached else []))
    if not is_lola(label):
        yield from require(root, *EXPECTED, severity="warning")
    # Version 1.0 and the Dawn labels say SPACECRAFT_NAME.
    if "SPACECRAFT_NAME" not in root.statements:
        yield from require(root, "INSTRUMENT_HOST_NAME")
    described = [keyword for keyword in REQUIRED if keyword not in INTEGER_KEYWORDS]
    yield from check_placeholders(root, *described, *EXPECTED, "INSTRUMENT_HOST_NAME", "SPACECRAFT_NAME")
    yield from check_values(root)
    yield from check_harmonic_names(label, format)
    if format == "SHADR":
        yield from check_lola_label(label, format)
