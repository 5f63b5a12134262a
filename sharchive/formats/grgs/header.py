"""The six lines that begin a GRGS file: title, names, constants, reference date, degree, and column titles."""

import re
from dataclasses import dataclass
from decimal import Decimal

from sharchive.formats.facts.claims import Claims, Constant, Passage
from sharchive.formats.facts.phrases import named_in_field
from sharchive.formats.reading.product import Score
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import HEAD_BYTES, exact_number, to_text
from sharchive.harmonics.epochs import from_decimal_year, iso
from sharchive.harmonics.messages import Note
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, Unreadable

_LINES = 6
_BEGINNING = re.compile(rb"(?i)\A\s*+(?:FIELD - |[^\n]*+\n\s*+AE[ \t]++1/F[ \t]++GM\b)")
_NAMES = re.compile(rb"(?im)^[ \t]*+AE[ \t]++1/F[ \t]++GM\b")
_DATE_AND_DEGREE = re.compile(rb"(?im)^[ \t]*+REFERENCE[ \t]++DATE[ \t]*+:[^\n]*+\n\s*+MAXIMAL[ \t]++DEGREE[ \t]*+:")
# The constants touch and may overrun their fields, so each one's end is found by its two-digit exponent.
_CONSTANT = re.compile(r"[-+]?\d{0,20}\.\d{1,30}[EeDd][-+]\d\d")
_DATE = re.compile(r"(?i)[^:]*:\s*([12]\d{3}(?:\.\d*)?|0*\.0*|0)?(?:\s|$)(?!\s*[-+.\d])")
_DEGREE = re.compile(r"[^:]*:\s*(\d{1,5})(?:\s|$)")
_FACTOR = re.compile(r"(?i)factor\s*:\s*([^\s(]+)(.*)")
# GRIM5-C1 says only "(applied)".
_APPLIED = re.compile(r"already applied|^\W*applied\W*$")
_TITLE_REMARK = re.compile(r"(?i)^(?:FIELD -)?+[^,:(]*+(?:[,:](.*)|\((.*)\)$)")
_LONGEST_LINE = 1000


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    location: Location


@dataclass(frozen=True, slots=True)
class Header:
    """`length` is in bytes. `epoch` is a decimal year, or None if the file gives none."""

    title: Line
    constants: Line
    date: Line
    size: Line
    text: str
    length: int
    radius_m: Decimal
    gm_m3_s2: Decimal
    epoch: float | None
    degree: int


def recognises(head: bytes) -> Score:
    has_frame = bool(_DATE_AND_DEGREE.search(head, 0, _LINES * _LONGEST_LINE))
    begins = bool(_BEGINNING.match(head))
    if has_frame or (begins and _NAMES.search(head, 0, _LINES * _LONGEST_LINE)):
        return Score.SIGNATURE if begins else Score.RECORDS
    return Score.NONE


def _first_lines(source: Source, report: Report) -> tuple[list[Line], bytes]:
    """Return the six lines, and their bytes. Blank lines are skipped, but the title may be blank."""
    lines: list[Line] = []
    head = source.read(0, HEAD_BYTES)
    for number, found in enumerate(re.finditer(rb"[^\n]*+\n|[^\n]++", head), 1):
        if _NAMES.match(found[0]):
            # Remarks may have been put above the title.
            lines = lines[-1:] or [Line("", Location(source.name, 1, 1))]
        if text := to_text(found[0][:_LONGEST_LINE]).strip():
            lines.append(Line(text, Location(source.name, number, 1)))
        if len(lines) == _LINES:
            return lines, head[: found.end()]
    report.add(rules.DATA_TRUNCATED.at(Location(source.name, 1, 1), "The file ends inside its six header lines."))
    raise Unreadable


def read_header(source: Source, report: Report) -> Header:
    (title, _, constants, date, size, titles), raw = _first_lines(source, report)
    written = _CONSTANT.findall(constants.text)
    if _CONSTANT.sub("", constants.text).strip():
        written = constants.text.split()
    numbers = [number for number in map(exact_number, written) if number is not None]
    year, degree = _DATE.match(date.text), _DEGREE.match(size.text)
    for line, is_read, expected in (
        (constants, len(numbers) == len(written) == 4, "the radius, 1/f, GM and the rotation rate"),
        (date, year, "REFERENCE DATE : and a decimal year"),
        (size, degree, "MAXIMAL DEGREE : and a whole number"),
        (titles, not titles.text[0].isdigit(), "the titles of the columns"),
    ):
        if not is_read:
            message = f"The line {line.text[:100]!r} should hold {expected}."
            report.stop(rules.HEADER_VALUE.at(line.location, message, "Restore the line from the original."))
    assert year and degree
    epoch = float(exact_number(year[1] or "0") or 0) or None
    return Header(title, constants, date, size, to_text(raw), len(raw), numbers[0], numbers[2], epoch, int(degree[1]))


def sigma_factor(header: Header, claims: Claims, report: Report) -> float:
    """Return the factor still to be applied to the sigmas, and record in `claims` if they are then calibrated."""
    stated = _FACTOR.search(header.size.text)
    if not stated:
        return 1.0
    factor, remark = exact_number(stated[1]), " ".join(stated[2].lower().split())
    if factor in (0, 1):
        return 1.0
    if _APPLIED.search(remark) and "not" not in remark:
        claims.details.sigma_kind = "calibrated"
        return 1.0
    if factor and factor.is_finite() and 0 < float(factor) < 1e6 and re.search("(not( yet)?|to be) applied", remark):
        claims.details.sigma_kind = "calibrated"
        message = (
            f"The header says that the factor {float(factor):g} is not applied, so the sigmas are multiplied by it."
        )
        report.add(rules.GRGS_SIGMA_FACTOR.at(header.size.location, message, severity="info"))
        return float(factor)
    message = f"The header does not say whether the factor {stated[1][:20]} is applied. The sigmas are read as written."
    report.add(rules.GRGS_SIGMA_FACTOR.at(header.size.location, message))
    return 1.0


def claims_of(header: Header, report: Report, is_tide_system_given: bool) -> Claims:
    location = header.constants.location
    claims = Claims(location, radii=[Constant(header.radius_m, location)], gms=[Constant(header.gm_m3_s2, location)])
    claims.state("kind", "gravity", "default", location, "a GRGS file holds gravity")
    claims.state("normalization", "4pi", "default", location, "a GRGS file is fully normalized")
    claims.describe(re.sub(r"(?i)^FIELD -\s*", "", header.title.text) or None, header.title.location)
    claims.details.epoch = iso(from_decimal_year(header.epoch)) if header.epoch else None
    if remarks := header.text.split("\n")[: (header.title.location.line or 1) - 1]:
        claims.prose.append(Passage("\n".join(remarks), Location(location.file, 1, 1)))
    # The title may list the conventions after the model's name.
    if remark := _TITLE_REMARK.search(header.title.text):
        claims.prose.append(Passage(remark[1] or remark[2], header.title.location))
    for line in (header.date, header.size):
        said = f"the header says {' '.join(line.text.split())[:160]!r}"
        system = named_in_field("tide_system", line.text)
        claims.state("tide_system", system, "header", line.location, said)
        claims.state("normalization", named_in_field("normalization", line.text), "header", line.location, said)
        if system is None and "tide" in line.text.lower() and not is_tide_system_given:
            message = f"The tide convention in {' '.join(line.text.split())[:160]!r} is not understood."
            report.add(rules.HEADER_ASSUMED.at(line.location, message, Note.of("Give `tide_system`.")))
    return claims
