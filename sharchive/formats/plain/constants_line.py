"""Read the line of constants that opens a table, and the comments around it."""

from dataclasses import dataclass

from sharchive.formats.facts.claims import Claims, Constant, Passage
from sharchive.formats.facts.unread_lines import check_beside
from sharchive.formats.plain.comment_claims import claim_comments
from sharchive.formats.plain.format_detection import numbers_of
from sharchive.formats.reading.product import Reading
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import exact_number, plain_text
from sharchive.formats.text.lines import is_comment
from sharchive.formats.text.preamble import Preamble, skip_preamble
from sharchive.validation import rules
from sharchive.validation.report import Location, Report


@dataclass(frozen=True, slots=True)
class Start:
    """`numbers` are the constants as written. `preamble` is positioned at the first row."""

    source: Source
    numbers: list[str]
    claims: Claims
    preamble: Preamble

    def constant(self, at: int) -> Constant:
        number = exact_number(self.numbers[at])
        assert number is not None
        return Constant(number, self.claims.location)


def _read_constants(source: Source, preamble: Preamble, counts: tuple[int, ...], report: Report) -> list[str]:
    numbers: list[str] = []

    def stops_at(text: str, fields: list[str]) -> bool:
        numbers[:] = [] if is_comment(text) else numbers_of(fields)
        return bool(numbers)

    raw = skip_preamble(source, preamble, report, stops_at)
    if len(numbers) not in counts:
        location = Location(source.name, preamble.line, 1)
        report.stop(rules.HEADER_VALUE.at(location, "This line should give the constants, but cannot be read so."))
    preamble.offset += len(raw)
    preamble.line += 1
    return numbers


def read_start(reading: Reading, *counts: int) -> Start:
    """Read up to the first row. `counts` are the allowed numbers of constants; give none if there is no such line."""
    report = reading.report
    source = plain_text(reading.data, reading.job.scratch, report)
    preamble = Preamble(0, 1)
    numbers = _read_constants(source, preamble, counts, report) if counts else []
    claims = Claims(Location(source.name, max(1, preamble.line - 1), 1))
    if numbers:
        claims.constant_names = ("radius", "GM")
        reading.document = {"file": source.name, "text": " ".join(numbers), "keywords": {}}
    skip_preamble(source, preamble, report)
    # These formats allow comments and titles.
    report.withdraw(rules.RECORD_SKIPPED)
    passed = [Passage(text, Location(source.name, line, 1)) for line, text in preamble.passed]
    claim_comments(claims, passed)
    if numbers:
        for finding in check_beside([float(exact_number(number) or 0) for number in numbers], passed):
            report.add(finding)
    return Start(source, numbers, claims, preamble)
