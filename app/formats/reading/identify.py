"""Tell what a file is from its content."""

import re
from dataclasses import dataclass, field

from app.formats.pds.label import Label
from app.formats.pds.parser import SFDU_MARKER, parse_label
from app.formats.pds.pds4 import parse_pds4
from app.formats.reading.product import Reader
from app.formats.registry import READERS
from app.formats.source import Source
from app.formats.text.decoding import check_encoding, plain_head
from app.validation import rules
from app.validation.limits import ReadLimits
from app.validation.report import Finding, Location, Report, Unreadable

_PDS3 = re.compile(
    rb'\A(?:[\s"]|/\*[^\n]*|#[^\n]*)*+(?:CCSD\d|(?:PDS_VERSION_ID|OBJECT|RECORD_TYPE|FILE_NAME|\^\w+)\s*=)'
    rb"|\A[^\0]{0,2000}?^[ \t]*(?:\^SH[AB]DR_HEADER_TABLE|RECORD_BYTES)[ \t]*=",
    re.IGNORECASE | re.MULTILINE,
)
_PDS4 = re.compile(rb"\A\s*<[^\0]{0,4000}?<?(?:\w+:)?Product_\w+[\s>]")
_LOOKS_LIKE = (
    (rb"\A\s*\Z", "an empty file"),
    (rb"(?i)\A\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)", "an HTML page, such as a server's error message"),
    (rb"\Aversion https://git-lfs", "a Git LFS pointer, not the file that it stands for"),
    (rb"\A%PDF", "a PDF document"),
    (rb"\A(PK\x03\x04|\xd0\xcf\x11\xe0)", "a spreadsheet or office document; save the table as plain text"),
    (rb"\A\{\\rtf", "rich text; save it as plain text"),
    (rb"\A\x1f\x9d", "compressed with Unix compress (.Z); uncompress it first"),
    (rb"\A(7z\xbc\xaf|Rar!)", "a 7z or RAR archive; pack it as zip or tar"),
    (rb"\A\0\0\0\x0cjP  ", "a JPEG 2000 image"),
    (rb"\A(\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*)", "an image"),
    (rb"\A(\x89HDF|CDF[\x01\x02]|PAR1)", "netCDF, HDF or Parquet, which SHArchive writes but does not read"),
    (rb"(?m)^POTFIELD|\Astk\.v", "a GMAT or STK file, which SHArchive writes but does not read"),
    (rb"\A\s*<", "XML that is no PDS4 label"),
    (rb"\A\s*[{\[]", "JSON"),
    (rb"\A\s*\d{2,3}\.\d{3}\s", "a list of tide constituents without a header"),
    (rb"\0", "binary data; a grid or shot table needs its label"),
    (
        rb"(?m)(?:^[-+.\d \t,;Ee]{9,300}+.{0,40}\n){3}",
        "a table whose columns are not n, m, C, S and perhaps two sigmas",
    ),
    (rb"", "text with no label, header or table of coefficients"),
)


@dataclass(slots=True, eq=False)
class Identified:
    """A label, a data file of a known format, or neither. `reader` is None for what no format claims."""

    source: Source
    reader: Reader | None = None
    label: Label | None = None
    key: str = ""
    findings: list[Finding] = field(default_factory=list)

    def unrecognized(self) -> Finding:
        head = plain_head(self.source, 4096)
        looks = next(what for pattern, what in _LOOKS_LIKE if re.search(pattern, head))
        looks = "a PDS label of a product that is no harmonic model" if self.label else looks
        return rules.FILE_UNRECOGNIZED.at(Location(self.source.name), f"{self.source.name} is {looks}.")


def identify(source: Source, limits: ReadLimits) -> Identified:
    head = plain_head(source)
    is_pds4 = bool(_PDS4.search(head[:8192]))
    # An ICGEM file's free text may quote a whole PDS label.
    if is_pds4 or (_PDS3.search(head[:8192]) and not re.search(rb"end_of_head.*\n\s*gfc", head)):
        return _identify_label(source, is_pds4, limits)
    reader = next((reader for reader in READERS.values() if reader.recognises(head)), None)
    return Identified(source, reader, key=reader.pairing_key(head) if reader else "")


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
        or bool(reader and reader.recognises(rest))
    )
    if not label.attached:
        check_encoding(source, report)
    return Identified(source, reader, label, findings=report.findings)
