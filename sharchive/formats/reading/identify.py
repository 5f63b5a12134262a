"""Identify a file's format from its content."""

import re
from dataclasses import dataclass, field

from sharchive.formats.pds.syntax.label import Label
from sharchive.formats.pds.syntax.parser import SFDU_MARKER, parse_label
from sharchive.formats.pds.syntax.pds4_label import parse_pds4
from sharchive.formats.reading.non_products import looks_like, non_product_signature
from sharchive.formats.reading.other_formats import OtherFormat, other_format
from sharchive.formats.reading.product import Reader, Score
from sharchive.formats.reading.unpack import ZIP_MAGIC, document_in_zip, reader_of_zip
from sharchive.formats.registry import READERS
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import HEAD_BYTES, check_encoding, plain_head
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Finding, Location, Report, Unreadable

_PDS3 = re.compile(
    rb'\A(?:[\s"]|/\*[^\n]*|#[^\n]*)*+(?:CCSD\d|(?:PDS_VERSION_ID|OBJECT|RECORD_TYPE|FILE_NAME|\^\w+)\s*=)'
    rb"|\A[^\0]{0,2000}?^[ \t]*(?:\^SH[AB]DR_HEADER_TABLE|RECORD_BYTES)[ \t]*=",
    re.IGNORECASE | re.MULTILINE,
)
_PDS4 = re.compile(rb"\A\s*<[^\0]{0,4000}?<?(?:\w+:)?Product_\w+[\s>]")


@dataclass(slots=True, eq=False)
class Identified:
    """A label, a data file of a known format, or neither. `reader` is None if no format matches."""

    source: Source
    reader: Reader | None = None
    label: Label | None = None
    key: str = ""
    findings: list[Finding] = field(default_factory=list)
    # A description of the file, if it is known not to be a product.
    foreign: str | None = None
    other: OtherFormat | None = None

    def unrecognized(self) -> Finding:
        if self.other:
            message = f"{self.source.name} is {self.other.what}, which SHArchive does not read."
            return rules.FILE_UNRECOGNIZED.at(Location(self.source.name), message, self.other.remedy)
        other_label = "a PDS label of a product that is no harmonic model" if self.label else None
        what = self.foreign or other_label or looks_like(plain_head(self.source, 4096))
        return rules.FILE_UNRECOGNIZED.at(Location(self.source.name), f"{self.source.name} is {what}.")


def identify(source: Source, limits: ReadLimits) -> Identified:
    """Every reader scores the file, and the best score wins. There is no fallback format."""
    head = plain_head(source)
    if head.startswith(ZIP_MAGIC):
        if zipped := reader_of_zip(source):
            return _identify_data(source, READERS[zipped], head, limits)
        return Identified(source, foreign=document_in_zip(source))
    best, score = _best_reader(head)
    is_pds4 = bool(_PDS4.search(head[:8192]))
    if score <= Score.SIGNATURE and (is_pds4 or _PDS3.search(head[:8192])):
        return _identify_label(source, is_pds4, limits)
    if other := other_format(head, score):
        return Identified(source, other=other)
    foreign_score, foreign = non_product_signature(head)
    if score == Score.NONE or score < foreign_score:
        return Identified(source, foreign=foreign)
    return _identify_data(source, best, head, limits)


def _best_reader(head: bytes) -> tuple[Reader, Score]:
    """Ties go to the earlier reader in the registry. Readers that can score highest run first, to skip the others."""
    readers = list(READERS.values())
    best = Score.NONE, 0
    for place, reader in sorted(enumerate(readers), key=lambda one: -one[1].highest):
        if (reader.highest, -place) > best:
            best = max(best, (reader.recognises(head), -place))
    return readers[-best[1]], best[0]


def _identify_data(source: Source, reader: Reader, head: bytes, limits: ReadLimits) -> Identified:
    """A grid or spreadsheet that just happens to be in the same folder or archive is not treated as a product."""
    if source.swept and (other := reader.other_content(source, limits)):
        return Identified(source, foreign=other)
    return Identified(source, reader, key=reader.pairing_key(head))


def _identify_label(source: Source, is_pds4: bool, limits: ReadLimits) -> Identified:
    report, raw = Report(), plain_head(source, limits.max_label_bytes)
    try:
        structure = b"PDS_VERSION_ID" not in raw.upper() and b"^" not in raw
        if is_pds4:
            label = parse_pds4(raw, source.name, report, limits)
        else:
            label = parse_label(raw, source.name, report, limits, needs_end=not structure)
        if label.length >= len(raw) - 1 and source.size > limits.max_label_bytes:
            message = f"The label is longer than {limits.max_label_bytes} bytes."
            report = Report()
            report.stop(rules.LIMIT_LABEL.at(Location(source.name, 1, 1), message))
    except Unreadable:
        return Identified(source, findings=report.findings)
    rest = raw[label.length :]
    reader = next((reader for reader in READERS.values() if reader.describes(label)), None)
    has_pointer = any(
        key[0] == "^" and key.endswith(("TABLE", "IMAGE")) for h in label.root.walk() for key in h.statements
    )
    label.attached = not is_pds4 and (
        (has_pointer and not label.pointed_files())
        or SFDU_MARKER.encode() in rest[:4096]
        or any(
            other.recognises(rest[:HEAD_BYTES]) for other in READERS.values() if reader and other.format == reader.name
        )
    )
    if not label.attached:
        check_encoding(source, report)
    return Identified(source, reader, label, findings=report.findings)
