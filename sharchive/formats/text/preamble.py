"""Skip what precedes the rows of a plain table: comments, captions, and the column titles."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field

from sharchive.formats.source import Source
from sharchive.formats.text.decoding import decimal_commas_in, exact_number, fields_of, to_text
from sharchive.formats.text.lines import has_lost_its_indices, is_comment, is_index, is_row, may_be_row
from sharchive.formats.text.titles import Titles, read_titles
from sharchive.validation import rules
from sharchive.validation.physics import plausible_density
from sharchive.validation.report import Location, Report

SEARCHED_BYTES = 1 << 16
_SAMPLED_LINES = 10
# In SI units. A smaller body's constants could be mistaken for coefficients in m or nT, and no body has a larger GM.
_SMALLEST_RADIUS_M, _LARGEST_GM = 1e4, 1e21


@dataclass(slots=True)
class Preamble:
    """The lines skipped so far, and the byte offset and line number of the next line."""

    offset: int
    line: int
    passed: list[tuple[int, str]] = field(default_factory=list)
    titles: Titles | None = None
    titles_line: int = 1


def _is_size_and_constants(fields: list[str]) -> bool:
    """Detect `degree order GM radius`. It looks like a row, but no table starts with such a large sectoral term."""
    if len(fields) != 4 or fields[0] != fields[1]:
        return False
    degree, _, gm, radius = (float(exact_number(cell) or 0) for cell in fields)
    return degree >= 2 and _LARGEST_GM > gm > radius > _SMALLEST_RADIUS_M and plausible_density(radius, gm)


def _begins_the_rows(text: str, fields: list[str], plain_indices: bool) -> bool:
    """Distinguish a row, even a damaged one, from a line of constants such as `13 6371.2 2020.0`."""
    if is_comment(text):
        return may_be_row(text)
    indices = [cell.isdigit() if plain_indices and is_index(cell) else is_index(cell) for cell in fields[:2]]
    if is_row(fields):
        return all(indices) and not _is_size_and_constants(fields)
    if has_lost_its_indices(fields):
        return True
    numbers = [number for cell in fields if (number := exact_number(cell)) is not None]
    has_coefficient = any(abs(number) < 1 for number in numbers)
    return may_be_row(text) and any(indices) and (has_coefficient or len(numbers) < len(fields) > 3)


def skip_preamble(
    source: Source, preamble: Preamble, report: Report, stops_at: Callable[[str, list[str]], bool] | None = None
) -> bytes:
    """Advance `preamble` to the first row, or to a line for which `stops_at` is true. Returns that line."""
    head = source.read(preamble.offset, SEARCHED_BYTES)
    comma = decimal_commas_in(head[:4096])
    raws = io.BytesIO(head).readlines()
    if preamble.offset + len(head) < source.size:
        raws.pop()
    late_rows = (fields for raw in raws[-_SAMPLED_LINES:] if is_row(fields := fields_of(raw, comma)))
    plain_indices = any(fields[0].isdigit() for fields in late_rows)
    first, skipped = Location(source.name, preamble.line, 1), []
    found = b""
    for raw in raws:
        text = to_text(raw.rstrip(b"\0\x1a"))
        if text.strip():
            fields, titles = fields_of(raw.rstrip(b"\0\x1a"), comma), read_titles(text)
            follows_titles = preamble.titles and not preamble.titles.is_usual and may_be_row(text)
            is_wanted = not titles and fields and stops_at and stops_at(text, fields)
            if is_wanted or follows_titles or _begins_the_rows(text, fields, plain_indices):
                found = raw
                break
            if titles:
                preamble.titles, preamble.titles_line = titles, preamble.line
            elif fields:
                preamble.passed.append((preamble.line, text.strip()))
        skipped.append(text)
        preamble.offset += len(raw)
        preamble.line += 1
    if skipped:
        message = f"The line {skipped[0].strip()[:60]!r} is no record."
        report.tally(rules.RECORD_SKIPPED.at(first, message, occurrences=len(skipped)))
    return found
