"""Checks of a label against its data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sharchive.formats.pds.checks.integrity import check_integrity
from sharchive.formats.pds.checks.label_checks import check_harmonic_label
from sharchive.formats.pds.checks.text_checks import check_ending, check_wrapper
from sharchive.formats.pds.layout import TableLayout
from sharchive.formats.pds.metadata import Header
from sharchive.formats.pds.syntax.label import Label
from sharchive.formats.pds.syntax.parser import parse_label
from sharchive.formats.reading.product import Reading
from sharchive.formats.text.decoding import plain_head
from sharchive.validation import rules
from sharchive.validation.report import Finding, Fix, Location, Report, Severity, Unreadable

# How far past END a marker or stray text is looked for.
_AFTER_LABEL_BYTES = 1 << 16
_NORMALIZATION_STATES = (0, 1, 2)


def describes(label: Label, layouts: Sequence[TableLayout]) -> bool:
    return any(label.root.find(table.name) or f"^{table.name}" in label.root.statements for table in layouts)


def check_label_and_require_data(reading: Reading, layouts: Sequence[TableLayout]) -> None:
    """Check a SHADR or SHBDR label by itself, or note its absence. Stop if it has come without its data."""
    label, report = reading.product.label, reading.report
    if label is None:
        report.add(rules.LABEL_MISSING.at(Location(reading.data.name), "The data file came without its label."))
    else:
        _include_structures(reading, label, layouts)
        report.extend(check_harmonic_label(label, layouts))
        report.extend(_check_text_around_label(reading, label, layouts[0]))
        require_data(reading, label)


def _include_structures(reading: Reading, label: Label, layouts: Sequence[TableLayout]) -> None:
    """Add the columns of a table's structure file to it, so that their units are treated like the label's own."""
    supplied, limits = {file.name.upper(): file for file in reading.product.companions}, reading.job.limits
    for table in filter(None, (label.root.find(layout.name) for layout in layouts)):
        name = table.text("^STRUCTURE")
        if table.columns or not name:
            continue
        if file := supplied.get(name.upper()):
            raw = plain_head(file, limits.max_label_bytes)
            table.children += parse_label(raw, file.name, reading.report, limits, needs_end=False).root.columns
        else:
            message = f"The columns of {table.name} are in {name}, which is not read. The specified units are assumed."
            finding = rules.FILE_MISSING.at(
                table.where("^STRUCTURE"), message, "Define them in the label.", 1, "warning"
            )
            reading.report.add(finding)


def _check_text_around_label(reading: Reading, label: Label, header: TableLayout) -> Iterator[Finding]:
    source = reading.product.label_source
    if label.pds4 or source is None:
        return
    rest = plain_head(source, label.length + _AFTER_LABEL_BYTES)[label.length :].decode("latin-1")
    if not label.attached:
        yield from check_ending(label, rest)
    elif not header.binary:
        yield from check_wrapper(label, rest)


def check_header(label: Label | None, header: Header, location: Location) -> Iterator[Finding]:
    """Check the values that the specifications fix in the header, which is at `location`."""
    if header.normalization_state not in _NORMALIZATION_STATES:
        message = f"NORMALIZATION STATE is {header.normalization_state}; only 0, 1 and 2 are defined."
        yield rules.HEADER_STATE.at(location, message)
    is_topography = label is not None and "TOPOGRAPHY" in label.root.word("OBSERVATION_TYPE")
    if is_topography and (header.constant, header.constant_sigma) != (1, 0):
        message = (
            f"CONSTANT is {float(header.constant):g} and its uncertainty {float(header.constant_sigma):g}, "
            "but OBSERVATION_TYPE says topography, for which they are 1 and 0."
        )
        severity: Severity = "info" if header.constant in (0, 1) else "warning"
        yield rules.HEADER_CONSTANT.at(location, message, severity=severity)


def require_data(reading: Reading, label: Label) -> None:
    """Stop if the label has come without its data file, and check that the file is the one that it describes."""
    if reading.product.data is None:
        report_missing(reading, label, next(iter(label.pointed_files()), "a data file"))
        raise Unreadable
    reading.report.extend(check_integrity(label, reading.product.data))


def report_missing(reading: Reading, label: Label, name: str) -> None:
    pointers = (s for holder in label.root.walk() for k, s in holder.statements.items() if k[0] == "^")
    location = next((s.location for s in pointers if name in s.value.texts()), label.root.location)
    reading.lacks(location, f"The label points to {name}, which was not supplied.", f"Supply {name} with the label.")


def _remedy(statement: str, is_cut: bool) -> str:
    """Correcting the count of a table that was cut off would hide the loss."""
    return (
        f"Get the whole file. Only if rows were removed on purpose, set {statement}." if is_cut else f"Set {statement}."
    )


def check_rows(
    label: Label, layout: TableLayout, found: int, end: Location, report: Report, is_whole: bool = False
) -> bool:
    """Compare ROWS with a table that ends at `end`. Return whether they agree.

    `is_whole` means that the table is known to be complete, so a larger ROWS is a label error and not truncation.
    """
    table = label.root.find(layout.name)
    declared = table.integer("ROWS") if table else None
    if not table:
        if found and f"^{layout.name}" not in label.root.statements:
            message = f"The file holds {found} rows of {layout.name}, which the label does not define."
            report.add(rules.LABEL_OBJECT.at(label.root.location, message))
    elif declared is not None and declared != found:
        message = f"ROWS is {declared}, but the table holds {found} rows."
        is_cut = declared > found and not is_whole
        finding = rules.LABEL_ROWS.at(table.where("ROWS"), message, _remedy(f"ROWS = {found}", is_cut))
        report.add(replace(finding, reference=layout.section))
        report.fixes.append(Fix(table.where("ROWS"), "ROWS", found))
        is_unreported = not any(known.rule == rules.DATA_TRUNCATED.id for known in report.findings)
        if is_cut and is_unreported:
            message = f"The label promises {declared} rows of {layout.name}, but the file holds {found}."
            report.add(rules.DATA_TRUNCATED.at(end, message))
    return declared == found


def check_file_records(label: Label, records: int, report: Report) -> None:
    holder = label.root.holder_of("FILE_RECORDS")
    declared = holder.integer("FILE_RECORDS")
    if declared is not None and declared != records:
        message = f"FILE_RECORDS is {declared}, but the file holds {records} records."
        is_cut = any(known.rule == rules.DATA_TRUNCATED.id for known in report.findings)
        remedy = _remedy(f"FILE_RECORDS = {records}", is_cut)
        report.add(rules.LABEL_FILE_RECORDS.at(holder.where("FILE_RECORDS"), message, remedy))
        report.fixes.append(Fix(holder.where("FILE_RECORDS"), "FILE_RECORDS", records))


def check_record_bytes(label: Label, actual: int, report: Report) -> None:
    holder = label.root.holder_of("RECORD_BYTES")
    declared = holder.integer("RECORD_BYTES")
    if declared is not None and declared != actual:
        message = f"RECORD_BYTES is {declared}, but a record has {actual} bytes."
        report.add(rules.LABEL_RECORD_BYTES.at(holder.where("RECORD_BYTES"), message, f"Set RECORD_BYTES = {actual}."))
        report.fixes.append(Fix(holder.where("RECORD_BYTES"), "RECORD_BYTES", actual))


def check_pointer(label: Label, name: str, offset: int, record_bytes: int, report: Report) -> None:
    pointer = label.root.pointer(name)
    if pointer and pointer.offset(record_bytes) != offset:
        unit, right = ("byte", offset + 1) if pointer.in_bytes else ("record", offset // record_bytes + 1)
        message = f"^{name} points to {unit} {pointer.start}, but the table begins at {unit} {right}."
        report.add(rules.LABEL_POINTER.at(pointer.location, message, f"Point to {unit} {right}."))
        report.fixes.append(Fix(pointer.location, f"^{name}", right))
