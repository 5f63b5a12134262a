"""Give the records of a SHADR table, and of a label, their specified length and line end."""

import re
from collections.abc import Iterable, Iterator

from sharchive.formats.repair.changes import Changes
from sharchive.formats.shadr.layout import TABLES

CRLF = b"\r\n"
_LABEL_WIDTH = 78
# CR CR LF comes of converting line ends twice, and is one end.
_LINE = re.compile(rb"[^\r\n]*+(?:\r{0,2}\n|\r)|[^\r\n]++")
# Each table's rows have a length of their own. The record's length includes its line end.
_WIDTHS = {layout.row_bytes: layout.record_bytes - len(CRLF) for layout in TABLES}


def lines_of(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield each line with its end, whichever that is."""
    rest = b""
    for chunk in chunks:
        text = rest + chunk
        whole = text.rfind(b"\n") + 1 or text.rstrip(b"\r").rfind(b"\r") + 1
        yield from _LINE.findall(text, 0, whole)
        rest = text[whole:]
    yield from _LINE.findall(rest)


def table_records(lines: Iterable[bytes], first_line: int, line_end: bytes, changes: Changes) -> Iterator[bytes]:
    """Pad the rows that have the specified length. Other lines keep their text, since they have no certain fix."""
    for number, line in enumerate(lines, first_line):
        content = line.rstrip(b" \t\r\n")
        if not content.strip(b"\x1a"):
            changes.add("Blank lines are left out.", number, line, b"")
            continue
        width = _WIDTHS.get(len(content))
        record = (content.ljust(width) if width else line.rstrip(CRLF)) + line_end
        if record != line:
            changes.add_record(number, line, record)
        yield record


def label_records(text: bytes, changes: Changes, padded: bool) -> bytes:
    """End every line in CR LF. A line too long for a record is kept, since breaking it may change a value."""
    records = []
    for number, line in enumerate(lines_of([text]), 1):
        content = line.rstrip(b" \r\n").ljust(_LABEL_WIDTH) if padded else line.rstrip(CRLF)
        records.append(content + CRLF)
        changes.add_record(number, line, records[-1])
    return b"".join(records)
