"""The checksums that a text file's original may have had, before Git, an editor or a transfer changed its layout.

Only line ends, trailing blanks, and whatever follows the last line are varied. Every other byte must match.
"""

import hashlib
import re
from collections.abc import Callable, Iterator
from functools import partial

from sharchive.formats.source import CHUNK_BYTES, Source

Lines = list[bytes]
Layout = Callable[[Iterator[Lines]], Iterator[Lines]]

_LINE_ENDS = (b"\r\n", b"\n")
# The original may end with no line end, one, or two (a trailing empty line).
_LAST_LINE_ENDS = range(3)
# Tape blocks are filled with NUL, and DOS ends a file with Ctrl-Z.
_FILLER = b" \t\r\n\0\x1a"
# SHADR's records without their CRLF. The header takes two.
_ROW_WIDTH = 120
_HEADER_WIDTH = 242
_LABEL_WIDTH = 78
_ROW = re.compile(rb" *+\d++ *+, *+\d++ *+,")
# Magellan's attached labels end with this marker, and the header follows on the same line.
_SFDU_MARKER = re.compile(rb" *+CCSD\$\$MARKER.{28}")


def _end_of_text(source: Source) -> int:
    """Return the offset of the end of the last non-blank line, including its trailing blanks."""
    start = max(0, source.size - CHUNK_BYTES)
    tail = source.read(start, CHUNK_BYTES)
    filler = tail[len(tail.rstrip(_FILLER)) :]
    return source.size - len(filler.lstrip(b" \t"))


def _lines_of(source: Source) -> Iterator[Lines]:
    """Yield the lines in batches, without their ends."""
    rest = b""
    for chunk in source.chunks(0, _end_of_text(source)):
        *lines, rest = (rest + chunk).split(b"\n")
        yield [line.rstrip(b"\r") for line in lines]
        if len(rest) > CHUNK_BYTES:
            # No real model has a line this long. Breaking it keeps the run time linear.
            yield [rest]
            rest = b""
    yield [rest]


def _as_padded(batches: Iterator[Lines]) -> Iterator[Lines]:
    return batches


def _unpadded(batches: Iterator[Lines]) -> Iterator[Lines]:
    return ([line.rstrip() for line in lines] for lines in batches)


def _padded_header(line: bytes) -> bytes:
    marker = _SFDU_MARKER.match(line)
    return line.rstrip().ljust(_HEADER_WIDTH + (marker.end() if marker else 0))


def _in_records(batches: Iterator[Lines], label_line: Callable[[bytes], bytes] = bytes) -> Iterator[Lines]:
    """Pad the header and the rows as SHADR specifies. The lines of an attached label go through `label_line`."""
    first = next(batches)
    rows_at = next((at for at, line in enumerate(first) if _ROW.match(line)), 0)
    if rows_at:
        *label, header = first[:rows_at]
        yield [*map(label_line, label), _padded_header(header)]
    yield [line.rstrip().ljust(_ROW_WIDTH) for line in first[rows_at:]]
    for lines in batches:
        yield [line.rstrip().ljust(_ROW_WIDTH) for line in lines]


def _padded_label_line(line: bytes) -> bytes:
    return line.rstrip().ljust(_LABEL_WIDTH)


def _layouts(source: Source, format: str) -> list[Layout]:
    """Return the layouts to try, the likeliest first, since each costs a pass over the file."""
    if format != "shadr":
        return [_as_padded, _unpadded]
    layouts: list[Layout] = [_in_records, _as_padded, _unpadded]
    if b"PDS_VERSION_ID" in source.read(0, CHUNK_BYTES):
        layouts += [partial(_in_records, label_line=change) for change in (bytes.rstrip, _padded_label_line)]
    return layouts


def _checksums(batches: Iterator[Lines]) -> Iterator[str]:
    digests = {end: hashlib.sha256() for end in _LINE_ENDS}
    has_begun = False
    for lines in filter(None, batches):
        for end, digest in digests.items():
            if has_begun:
                digest.update(end)
            digest.update(end.join(lines))
        has_begun = True
    for end, digest in digests.items():
        for _ in _LAST_LINE_ENDS:
            yield digest.hexdigest()
            digest.update(end)


def checksum_of(source: Source) -> str:
    if source.sha256:
        return source.sha256
    digest = hashlib.sha256()
    for chunk in source.chunks():
        digest.update(chunk)
    return digest.hexdigest()


def restored_checksums(text: Source, format: str) -> Iterator[str]:
    """Yield the SHA-256 of `text`, which has LF line ends, in each layout that its format is published in."""
    for layout in _layouts(text, format):
        yield from _checksums(layout(_lines_of(text)))
