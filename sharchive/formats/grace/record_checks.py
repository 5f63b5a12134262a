"""Check the header records (all but coefficient rows): their order, lengths, columns and text fields."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sharchive.formats.grace.layout import KEY_WIDTH, SIZE, USUAL_LENGTH, Field
from sharchive.formats.pds.checks.required import is_placeholder
from sharchive.harmonics.epochs import parse_stamp
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

_NUMBERS = {"whole": re.compile(r" *\d+"), "real": re.compile(r"[ +-]?\d?\.\d+[EeDd][+-]\d\d")}
_SCALE = Field("SCALE", 16, 5, "real or fixed", "F5.2")
_FIXED_SCALE = re.compile(r"[ _]*|[ \d-]{2}\.\d\d")
_NORMALIZATIONS = ("fully normalized", "unnormalized")
TIDE_WORDS = ("inclusive permanent tide", "exclusive permanent tide", "not applicable")
_NORM_OFFSET = 22
_TIDE_OFFSET = 39
_SHM_LENGTH = 63
# Offsets from the start of FORMID.
_INSTITUTE_AT = 8
_DATE_AT = 21
_DATE_END = 29
# Ten entries of ten characters.
_LIST_WIDTH = 100
_LISTS = {
    "SHM*": (re.compile(r"SHM\*   (?:[ \d]{3}\d [ \d]{3}\d(?:,|$)){1,10}"), "ten of I4, a blank, I4 and a comma"),
    "OLDLVE": (re.compile(r"OLDLVE(?:[ \d+-]{5}\.\d{4}){1,10}"), "ten of F10.4"),
}


@dataclass(frozen=True, slots=True)
class Record:
    key: str
    text: str
    file: str
    line: int

    def at(self, offset: int) -> Location:
        return Location(self.file, self.line, offset + 1)


def is_day(text: str) -> bool:
    return bool(re.fullmatch("[0-9]{8}", text) and parse_stamp(float(text)))


def check_key(record: Record) -> Iterator[Finding]:
    if record.text[:KEY_WIDTH].replace("_", " ").rstrip(" ") != record.key:
        message = f"The record begins {record.text[:8]!r}; its key is {record.key}, in capitals in columns 1 to 6."
        yield rules.SHM_COLUMNS.at(record.at(0), message)


def check_length(record: Record, length: int = USUAL_LENGTH) -> Iterator[Finding]:
    if len(record.text.rstrip(" _")) > length:
        message = f"The record has {len(record.text)} characters; {record.key} has at most {length}."
        yield rules.SHM_LENGTH.at(record.at(length), message)


def _misplaced(record: Record, field: Field) -> Finding:
    found = record.text[field.offset : field.end]
    message = f"{found!r} stands where {record.key} has {field.name}: {field.form}, in {field.columns}."
    return rules.SHM_COLUMNS.at(record.at(field.offset), message)


def check_numbers(record: Record, fields: Sequence[Field], length: int | None = None) -> Iterator[Finding]:
    """The record ends with its last number, unless `length` says otherwise."""
    for field in fields:
        found = record.text[field.offset : field.end]
        is_apart = field.kind == "whole" or record.text[field.offset - 1 : field.offset] in (" ", "_")
        if not (is_apart and len(found) == field.width and _NUMBERS[field.kind].fullmatch(found)):
            yield _misplaced(record, field)
            return
    yield from check_length(record, length or fields[-1].end)


def check_list(records: Sequence[Record]) -> Iterator[Finding]:
    """Check SHM* or OLDLVE records, of which only the last may have fewer than ten entries."""
    for record in records:
        pattern, form = _LISTS[record.key]
        is_short = record is not records[-1] and len(record.text) < KEY_WIDTH + _LIST_WIDTH
        if is_short or not pattern.fullmatch(record.text):
            yield rules.SHM_COLUMNS.at(
                record.at(KEY_WIDTH), f"The record holds {record.text[KEY_WIDTH:40]!r}; {record.key} has {form}."
            )


def check_format_id(record: Record, offset: int, format_id: str) -> Iterator[Finding]:
    found, specified = record.text[offset : offset + len(format_id)], "OT" if format_id == "OTI" else format_id
    if found != specified:
        message = f"FORMID is {found!r}; this format's is {specified}."
        yield rules.SHM_FIELD.at(record.at(offset), message, f"Write {specified}.", severity="warning")


def check_origin(record: Record, format_offset: int, date: str | None) -> Iterator[Finding]:
    """Check who made the product, and when. `date` is the eight digits found anywhere after FORMID."""
    institute_at, date_at = format_offset + _INSTITUTE_AT, format_offset + _DATE_AT
    institute = record.text[institute_at : date_at - 1].strip(" _")
    written = record.text[date_at : format_offset + _DATE_END].strip(" _")
    if is_placeholder(institute):
        message = f"GENINST is {repr(institute) if institute else 'blank'}; it names the institute that made the model."
        yield rules.LABEL_PLACEHOLDER.at(record.at(institute_at), message, "Name the institute, in 12 characters.")
    if date is None and is_placeholder(written):
        message = f"GENDATE is {repr(written) if written else 'blank'}; it is the day on which the model was made."
        yield rules.LABEL_PLACEHOLDER.at(record.at(date_at), message, "Write the date as yyyymmdd.")
    elif not is_day(date or ""):
        message = f"GENDATE is {date or record.text[date_at:][:12]!r}, which is no date of the form yyyymmdd."
        yield rules.SHM_FIELD.at(record.at(date_at), message, "Write the day on which the model was made.")
    elif written != date or record.text[date_at - 1] not in " _":
        yield _misplaced(record, Field("GENDATE", date_at, len("yyyymmdd"), "day", "yyyymmdd"))


def check_size(record: Record, words: str) -> Iterator[Finding]:
    """Check the SHM or TIPAR record. `words` is all that follows its numbers."""
    is_shm = record.key == "SHM"
    yield from check_numbers(record, SIZE, _SHM_LENGTH if is_shm else _TIDE_OFFSET - 1)
    if not _FIXED_SCALE.fullmatch(record.text[_SCALE.offset : _SCALE.end]):
        yield _misplaced(record, _SCALE)
    text, words = record.text.replace("_", " "), " ".join(words.replace("_", " ").split())
    fields = [("NORM", _NORM_OFFSET, _TIDE_OFFSET, _NORMALIZATIONS), ("PTIDE", _TIDE_OFFSET, _SHM_LENGTH, TIDE_WORDS)]
    for name, offset, end, allowed in fields if is_shm else fields[:1]:
        found = text[offset:end].rstrip()
        if found in allowed:
            continue
        if used := next((phrase for phrase in allowed if re.search(rf"\b{phrase}\b", words)), None):
            yield _misplaced(record, Field(name, offset, len(allowed[0]), "letters", repr(used)))
        else:
            rule = rules.LABEL_PLACEHOLDER if is_placeholder(found) else rules.SHM_FIELD
            message = f"{name} is {repr(found) if found else 'blank'}; its values are {', '.join(map(repr, allowed))}."
            yield rule.at(record.at(offset), message, "Write the one that holds.", severity="warning")


def check_sequence(records: Sequence[Record], keys: Sequence[str], first_row: int | None) -> Iterator[Finding]:
    """`records` are in the file's order, and `keys` in the specified one. All come before the rows."""
    latest: Record | None = None
    for record in (record for record in records if record.key in keys):
        if first_row is not None and record.line > first_row:
            earlier = f"the first row, on line {first_row}"
        elif latest and keys.index(record.key) < keys.index(latest.key):
            earlier = f"{latest.key}, on line {latest.line}"
        else:
            latest = record
            continue
        message = f"{record.key} stands after {earlier}; the order is {', '.join(keys)}, and then the rows."
        yield rules.SHM_ORDER.at(record.at(0), message)
