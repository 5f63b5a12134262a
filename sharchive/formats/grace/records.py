"""The record structure that the GRACE formats share: a key, then fields at fixed offsets."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from sharchive.formats.facts.claims import Claims, Fact
from sharchive.formats.facts.phrases import named_in_field
from sharchive.formats.grace import record_checks
from sharchive.formats.grace.layout import FIRST_LENGTHS, Field
from sharchive.formats.grace.record_checks import Record
from sharchive.formats.reading.product import Reading
from sharchive.formats.text.decoding import RUN_TOGETHER, exact_number, to_text, whole_number
from sharchive.formats.text.lines import report_other_lines
from sharchive.formats.text.scan import Scanned
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location, Report

# An id may end in a format's name, as `earth-shm` does, so try a FORMID after a blank before one that touches the id.
_FIRSTS = [
    re.compile(rf"FIRST[\s_]++(\S.*?)??{before}(SHM|CORREGM|CORROTI|OTI?)(?![^\s_,])[\s_,]*(.*)", re.IGNORECASE)
    for before in (r"(?<=\s)", "(?<![A-Z])")
]
# The record has 78 characters. Editors and spreadsheets widen it, but not this much.
_LONGEST_FIRST = 400
_SIZE = re.compile(r"[^\s,]++[\s,]++(\d++)[\s,]++(\d++)(?:[\s,]+([-+]?(?:\d*\.\d+|\d+\.?)))?(.*)")
# A SCALE of 10 or more fills its field, and touches MAXO.
_SIZE_IN_COLUMNS = re.compile(r".{6}(?= *\d+ +\d)([ \d]{4}\d)([ \d]{4}\d)(\d\d\.\d\d)(.*)")
_ROW_KEYS = ("grcof2", "grcoef", "grdota", "otics", "otiap", "atics", "atiap", "ctics", "ctiap")


@dataclass(frozen=True, slots=True)
class First:
    """The data set designation record."""

    product_id: str
    format_id: str
    format_offset: int
    institute: str | None
    date: str | None


def read_first(line: str) -> First | None:
    text = line.strip()[:_LONGEST_FIRST].strip('" ').replace(",", " ")
    match = next(filter(None, (pattern.match(text) for pattern in _FIRSTS)), None)
    if not match:
        return None
    rest = re.match(r"(.*?)(?<!\d)(\d{8})(?!\d)", match[3])
    institute = (rest[1] if rest else match[3][:12]).strip(" _\t") or None
    return First((match[1] or "").strip(), match[2].upper(), match.start(2), institute, rest[2] if rest else None)


def first_record(head: bytes) -> First | None:
    lines = (to_text(line) for line in head[:4096].split(b"\n")[:12])
    return next(filter(None, map(read_first, lines)), None)


def pairing_key(head: bytes) -> str:
    """A matrix has its model's product id, cut to 36 characters, with C for the first letter."""
    first = first_record(head)
    return first.product_id[1:36].upper() if first else ""


@dataclass(slots=True)
class KeyedRecords:
    """The header records (all but coefficient rows) by key, each with its line number."""

    file: str
    report: Report
    by_key: dict[str, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))
    # The same records in the file's order, with their indentation.
    written: list[Record] = field(default_factory=list)

    @classmethod
    def collect(cls, found: Scanned, keys: tuple[str, ...], file: str, report: Report) -> "KeyedRecords":
        records = cls(file, report)
        unknown: list[tuple[int, str]] = []
        for line, written in found.others:
            text = written if written.startswith("CMMNT") else RUN_TOGETHER.sub(b" ", written.encode()).decode()
            key = re.split(r"[\s_,]", text.strip().upper(), maxsplit=1)[0]
            key = "CMMNT" if key.startswith("CMMNT") else key
            if key in (*keys, "FIRST", "CMMNT"):
                records.by_key[key].append((line, text.strip()))
                records.written.append(Record(key, written, file, line))
            else:
                unknown.append((line, text.strip()))
        report_other_lines(unknown, found.last_row_line, file, report, _ROW_KEYS)
        for record in records.written:
            records.tally(record_checks.check_key(record))
            if record.key == "CMMNT":
                records.tally(record_checks.check_length(record))
        first_row = min((int(rows["line"][0]) for rows in found.rows.values()), default=None)
        records.tally(record_checks.check_sequence(records.written, keys, first_row))
        for key in ("SHM*", "OLDLVE"):
            records.tally(record_checks.check_list(records.all(key)))
        return records

    def tally(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.report.tally(finding)

    def all(self, key: str) -> list[Record]:
        return [record for record in self.written if record.key == key]

    def at(self, key: str) -> Location:
        return Location(self.file, self.by_key[key][0][0] if self.by_key[key] else 1, 1)

    @property
    def id_at(self) -> Location:
        return Location(self.file, self.at("FIRST").line, len("FIRST ") + 1)

    def one(self, key: str) -> str | None:
        """Return a record that must appear exactly once, and report it if it is missing or repeated."""
        found = self.by_key[key]
        if not found:
            self.report.add(rules.SHM_RECORD.at(self.at(key), f"The {key} record is absent.", f"Add the {key} record."))
        elif len(found) > 1:
            conflict = len({tuple(text.split()) for _, text in found}) > 1
            location, message = Location(self.file, found[1][0], 1), f"The {key} record stands {len(found)} times."
            self.report.add(rules.SHM_RECORD.at(location, message, "Keep one.", severity="fatal" if conflict else None))
        return found[0][1] if found else None

    def first(self, format_offset: int) -> First | None:
        text = self.one("FIRST")
        first = read_first(text) if text else None
        if text and (not first or self.at("FIRST").line != 1):
            message = "FIRST is not on the first line." if first else "FIRST names no format."
            self.report.add(rules.SHM_RECORD.at(self.at("FIRST"), message))
        if first and first.format_offset != format_offset:
            message = f"FORMID is at offset {first.format_offset}, not {format_offset}."
            self.report.tally(rules.SHM_COLUMNS.at(self.at("FIRST"), message))
        if first and text:
            self._check_first(first, Record("FIRST", text, self.file, self.by_key["FIRST"][0][0]))
        return first

    def _check_first(self, first: First, record: Record) -> None:
        self.report.extend(record_checks.check_format_id(record, first.format_offset, first.format_id))
        if first.format_id != "CORROTI":
            self.report.extend(record_checks.check_origin(record, first.format_offset, first.date))
        self.tally(record_checks.check_length(record, FIRST_LENGTHS[first.format_id]))

    def numbers(self, key: str, fields: Sequence[Field]) -> list[Decimal] | None:
        text, count = self.one(key), len(fields)
        if text is None:
            return None
        numbers = [exact_number(part) for part in text.replace(",", " ").split()[1 : count + 1]]
        if len(numbers) < count or None in numbers:
            self.report.stop(rules.HEADER_VALUE.at(self.at(key), f"{key} needs {count} numbers: {text[:80]!r}."))
        self.tally(record_checks.check_numbers(self.all(key)[0], fields))
        return [number for number in numbers if number is not None]

    def size(self, key: str) -> "Size":
        """Read the SHM or TIPAR record."""
        text = self.one(key)
        match = _SIZE_IN_COLUMNS.match(text or "") or _SIZE.match(text or "")
        if text and not match:
            self.report.add(rules.SHM_RECORD.at(self.at(key), f"{key} does not begin with MAXD and MAXO."))
        if not match:
            return Size(None, None, text or "")
        self.report.extend(record_checks.check_size(self.all(key)[0], match[4]))
        return Size(whole_number(match[1].strip()), whole_number(match[2].strip()), match[4], float(match[3] or 0))

    def comments(self) -> str | None:
        return "\n".join(text[5:].expandtabs(1).strip(" _") for _, text in self.by_key["CMMNT"]).strip() or None

    def keep_as_document(self, reading: Reading, keywords: dict[str, object]) -> None:
        """Store the header records at their original line numbers, so that findings can be shown beside them."""
        lines = {line: text for found in self.by_key.values() for line, text in found if line <= 2000}
        text = "\n".join(lines.get(line, "") for line in range(1, max(lines, default=0) + 1))
        reading.document = {"file": self.file, "text": text, "keywords": keywords}


@dataclass(frozen=True, slots=True)
class Size:
    degree: int | None
    order: int | None
    # What follows the numbers: the normalization, and in SHM the tide system.
    words: str = ""
    # None if the file has no usable SHM or TIPAR record.
    scale: float | None = None


def claim_words(claims: Claims, fact: Fact, words: str, location: Location) -> None:
    """Claim the normalization or tide system that a record or YAML field names."""
    claims.state(fact, named_in_field(fact, words), "header", location, f"the header says {' '.join(words.split())!r}")
