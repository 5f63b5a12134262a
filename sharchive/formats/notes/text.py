"""Split a technical note into its prose and the fields of its rows."""

import re
from dataclasses import dataclass
from decimal import Decimal

from sharchive.formats.reading.product import Reading
from sharchive.formats.text.decoding import decimal_commas_in, exact_number, fields_of, plain_text, to_text
from sharchive.formats.text.lines import is_comment, report_other_lines
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

_END_OF_HEADER = re.compile(r"\W*+(?:product\W*+$|end of header\b)", re.IGNORECASE)
# Decimal commas are detected in this many bytes at the end of a file.
_ROW_SAMPLE_BYTES = 2048
_LONGEST_LINE = 2000


@dataclass(frozen=True, slots=True)
class Row:
    """`is_open` is true of a last row without a line end, which may have been cut."""

    location: Location
    fields: list[str]
    is_open: bool

    def has_fields(self, count: int, report: Report, remark_follows: bool = False) -> bool:
        found = len(self.fields)
        if found < count and self.is_open:
            message = f"The file ends inside a row, after {found} of its {count} fields."
            report.tally(rules.DATA_TRUNCATED.at(self.location, message, "Get the whole file again."))
        elif found < count or (found > count and not remark_follows):
            report.tally(rules.DATA_NUMBER.at(self.location, f"The row has {found} fields, and {count} are expected."))
        else:
            return True
        return False

    def numbers(self, columns: range, report: Report) -> list[Decimal] | None:
        """Return the fields at these positions, or report the first that is not a finite number."""
        found = []
        for column in columns:
            number = exact_number(self.fields[column])
            if number is None:
                message = f"Field {column + 1} is {self.fields[column][:40]!r}, which is no number."
                report.tally(rules.DATA_NUMBER.at(self.location, message))
                return None
            found.append(number)
        return found


@dataclass(frozen=True, slots=True)
class NoteText:
    file: str
    header: str
    rows: list[Row]

    def at(self, offset: int = 0) -> Location:
        """Return the location of the line that holds this offset in the header."""
        return Location(self.file, self.header.count("\n", 0, offset) + 1, 1)


def sample_rows(head: bytes) -> list[str]:
    """Return a file's first lines with their fields separated by single blanks, whatever the original separator."""
    comma = decimal_commas_in(head[-_ROW_SAMPLE_BYTES:])
    return [" ".join(fields) for line in head.split(b"\n", 300)[:300] if (fields := fields_of(line[:300], comma))]


def read_text(reading: Reading, row: re.Pattern[str]) -> NoteText:
    """`row` matches the beginning of a row. The header ends at its end marker, or else before the first row."""
    report, limit = reading.report, reading.job.limits.max_label_bytes
    source = plain_text(reading.data, reading.job.scratch, report)
    if source.size > limit:
        message = f"The file has {source.size} bytes, and a technical note may have {limit}."
        report.stop(rules.LIMIT_LABEL.at(Location(source.name), message, "Supply the note as it is published."))
    content = source.read(0, source.size)
    comma = decimal_commas_in(content[-_ROW_SAMPLE_BYTES:])
    lines = content.split(b"\n")
    header: list[str] = []
    rows: list[Row] = []
    others: list[tuple[int, str]] = []
    in_header = True
    for number, raw in enumerate(lines, 1):
        text, fields = to_text(raw).rstrip(), fields_of(raw, comma)
        is_row = bool(row.match(" ".join(fields)[:_LONGEST_LINE]))
        if in_header and not is_row:
            header.append(text[:_LONGEST_LINE])
            in_header = not _END_OF_HEADER.match(text)
        elif is_row or (fields and number == len(lines) and _is_row_fragment(fields, rows)):
            in_header = False
            rows.append(Row(Location(source.name, number, 1), fields, number == len(lines)))
        elif fields and is_comment(text) and row.match(" ".join(fields).lstrip("#%! ")):
            report.tally(rules.RECORD_SKIPPED.at(Location(source.name, number, 1), "A row is commented out."))
        elif fields:
            others.append((number, text))
    found = NoteText(source.name, "\n".join(header), rows)
    reading.document = {"file": source.name, "text": found.header, "keywords": {}}
    report_other_lines(others, (rows[-1].location.line or 0) if rows else 0, source.name, report)
    if not rows:
        message = "No row follows the note's header."
        report.stop(rules.DATA_TRUNCATED.at(found.at(len(found.header)), message, "Get the whole file again."))
    return found


def _is_row_fragment(fields: list[str], rows: list[Row]) -> bool:
    """Detect a row that was cut off too early to match the row pattern."""
    return bool(rows) and (fields[0][0].isdigit() or rows[-1].fields[0].startswith(fields[0]))
