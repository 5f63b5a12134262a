"""The lines before a magnetic model's rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from sharchive.formats.reading.product import Reading
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import HEAD_BYTES, decimal_commas_in, exact_number, fields_of, plain_text, to_text
from sharchive.formats.text.lines import is_comment, may_be_row
from sharchive.validation import rules
from sharchive.validation.report import Location, Unreadable

# The first magnetic survey models go back to 1590, and archaeomagnetic ones to the first years that a date can hold.
FIRST_YEAR, LAST_YEAR = 1.0, 9000.0
# Without a keyword beside it, a number counts as an epoch only within the era of magnetic measurements.
_MODERN_YEARS = (1500.0, 2200.0)
_SAMPLE_LINES = 60
_MOST_TITLES = 3
# Decimal commas are detected in this many bytes at the end of the sample, which hold rows and no comments.
_ROW_SAMPLE_BYTES = 4096
_REMARK = re.compile(rb"^([^#]*\d\s++)#\s.*")


@dataclass(frozen=True, slots=True)
class Line:
    """A line that is not blank. `start` and `stop` are offsets in the file."""

    number: int
    start: int
    stop: int
    text: str
    fields: list[str]

    @property
    def is_comment(self) -> bool:
        return is_comment(self.text)

    @property
    def numbers(self) -> list[float]:
        """Its fields, if all are numbers."""
        return numbers_in(self.fields)


def numbers_in(fields: list[str]) -> list[float]:
    numbers = [exact_number(field) for field in fields]
    return [] if None in numbers else [float(number or 0) for number in numbers]


def is_modern_year(field: str) -> bool:
    return any(_MODERN_YEARS[0] <= year <= _MODERN_YEARS[1] for year in numbers_in([field]))


def lines_in(head: bytes) -> Iterator[Line]:
    comma = decimal_commas_in(head[-_ROW_SAMPLE_BYTES:])
    start = 0
    for number, raw in enumerate(head.split(b"\n"), 1):
        stop = min(start + len(raw) + 1, len(head))
        if raw.strip() and (fields := fields_of(_REMARK.sub(rb"\1", raw), comma)):
            yield Line(number, start, stop, to_text(raw).rstrip(), fields)
        start = stop


def sample(head: bytes, count: int = _SAMPLE_LINES) -> list[Line]:
    """Return the first lines that are not comments."""
    return list(islice((line for line in lines_in(head) if not line.is_comment), count))


def from_header(head: bytes, is_header: Callable[[Line], bool]) -> list[Line]:
    """Return a format's header line and the next, or nothing. Someone may have typed a title above it."""
    lines = sample(head, _MOST_TITLES + 2)
    for at, line in enumerate(lines[: _MOST_TITLES + 1]):
        if is_header(line):
            return lines[at : at + 2]
        if line.numbers or may_be_row(line.text):
            break
    return []


@dataclass(frozen=True, slots=True)
class Head:
    """The lines before the first row."""

    source: Source
    lines: list[Line]
    first_row: Line

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)

    @property
    def records(self) -> list[Line]:
        return [line for line in self.lines if not line.is_comment]

    def at(self, line: Line | None = None) -> Location:
        return Location(self.source.name, line.number if line else 1, 1)


def read_head(
    reading: Reading, begins_rows: Callable[[Line, list[Line]], bool], is_header: Callable[[Line], bool] | None = None
) -> Head:
    """`begins_rows` is called with each non-comment line and the non-comment lines before it.

    With `is_header`, the titles above that line count as comments.
    """
    source = plain_text(reading.data, reading.job.scratch, reading.report)
    lines: list[Line] = []
    records: list[Line] = []
    text = source.read(0, HEAD_BYTES)
    opening = from_header(text, is_header) if is_header else []
    for line in lines_in(text):
        if opening and line.number < opening[0].number and not line.is_comment:
            lines.append(replace(line, text=f"# {line.text}"))
            continue
        if not line.is_comment:
            if begins_rows(line, records):
                head = Head(source, lines, line)
                reading.document = {"file": source.name, "text": head.text, "keywords": {}}
                return head
            records.append(line)
        lines.append(line)
    location = Location(source.name, lines[-1].number if lines else 1, 1)
    reading.report.add(rules.DATA_TRUNCATED.at(location, "No row of coefficients follows the header."))
    raise Unreadable
