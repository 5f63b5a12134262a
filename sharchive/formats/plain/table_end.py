"""Find the line that ends a table, so that only the lines before it are read as rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sharchive.formats.facts.claims import Passage
from sharchive.formats.reading.product import Reading
from sharchive.formats.source import CHUNK_BYTES, Source
from sharchive.formats.text.decoding import to_text
from sharchive.validation import rules
from sharchive.validation.report import Location

_LONGEST_MARK = 1000


class SourcePrefix(Source):
    """The first bytes of a file."""

    def __init__(self, whole: Source, size: int) -> None:
        super().__init__(whole.path, size)
        self.whole = whole

    def _read(self, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        return self.whole.read_ranges(ranges)


@dataclass(frozen=True, slots=True)
class Place:
    """Where a line begins."""

    offset: int
    line: int


def find_end(source: Source, start: Place, mark: re.Pattern[bytes]) -> Place | None:
    """Return where the END line begins, or None. `mark` matches from the line feed before that line."""
    line = start.line
    for offset in range(start.offset - 1, source.size, CHUNK_BYTES):
        chunk = source.read(offset, CHUNK_BYTES + _LONGEST_MARK)
        # No row has this letter, and looking for it is many times faster than the pattern.
        found = mark.search(chunk) if b"N" in chunk or b"n" in chunk else None
        if found and found.start() < CHUNK_BYTES:
            return Place(offset + found.start() + 1, line + chunk.count(b"\n", 0, found.start()))
        line += chunk.count(b"\n", 0, CHUNK_BYTES)
    return None


def lines_from(reading: Reading, source: Source, start: Place) -> Iterator[tuple[Passage, Place]]:
    """Yield the non-blank lines outside a table, each with the position of the next line."""
    limit = reading.job.limits.max_label_bytes
    offset = start.offset
    text = source.read(offset, limit)
    raws = text.split(b"\n")
    is_whole = offset + len(text) >= source.size
    for line, raw in enumerate(raws if is_whole else raws[:-1], start.line):
        offset = min(offset + len(raw) + 1, source.size)
        if words := to_text(raw).strip("\0\x1a").rstrip():
            yield Passage(words, Location(source.name, line, 1)), Place(offset, line + 1)
    if not is_whole:
        message = f"More than {limit} bytes stand outside the table of coefficients."
        reading.report.stop(rules.LIMIT_LABEL.at(Location(source.name, start.line, 1), message))
