"""Undo what editors, spreadsheets and transfers do to text. Every text reader comes through here."""

import codecs
import math
import re
import tempfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Literal

from sharchive.formats.source import FileSource, Source
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

HEAD_BYTES = 1 << 17
_SAMPLE_BYTES, _SAMPLE_LINES = 1 << 14, 120
# If commas also separate the fields, spreadsheets put quotes around a number with a decimal comma.
DecimalCommas = Literal["everywhere", "in quotes"]
_QUOTED_COMMA = re.compile(rb'" ?([+-]?\d{0,20}),(\d{1,40}(?:[eEdD][+-]?\d{1,4})?) ?"')
_FIXED_POINT_COMMA = re.compile(rb'(?<=[ \t;"])[+-]?\d++,(?!\d{3}\b)\d++(?=[\s;"])')
_COMMENT = re.compile(rb"#.*")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BLANKS = (b"\xc2\xa0", b"\xe2\x80\xaf", b"\xef\xbb\xbf")
# Matches the boundary between two numbers that fill their Fortran fields and so touch.
RUN_TOGETHER = re.compile(rb"(?<=\d)(?=[-+]\d?\.\d)")
_NUMBER = re.compile(r"([+-]?(?:\d++\.?+\d*+|\.\d++))(?:[eEdDqQ]([+-]?\d{1,4})|([+-]\d{3}))?", re.ASCII)


def _encoding(head: bytes) -> str | None:
    """Return the encoding if it is not a superset of ASCII, or if the text begins with a byte-order mark."""
    for mark, name in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return name
    for pattern, name in ((rb"(?:[\t-~]\0){16}", "utf-16-le"), (rb"(?:\0[\t-~]){16}", "utf-16-be")):
        if re.match(pattern, head):
            return name
    return None


def _plain_chunks(source: Source, chunks: Iterator[bytes]) -> Iterator[bytes] | None:
    """Yield the text as UTF-8 with LF in each line end; None if it needs no change."""
    head = source.read(0, 1 << 14)
    encoding = _encoding(head)
    if not encoding and (b"\n" in head or b"\r" not in head or b"\0" in head):
        return None
    lone_returns = "\n" not in head.decode(encoding or "latin-1", "replace")
    decoded = (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace")) if encoding else chunks
    return (chunk.replace(b"\r", b"\n") if lone_returns else chunk for chunk in decoded)


def plain_head(source: Source, length: int = HEAD_BYTES) -> bytes:
    """Return the first bytes as `plain_text` would give them. Binary data come back unchanged."""
    head = source.read(0, length)
    plain = _plain_chunks(source, iter([head]))
    return head if plain is None else b"".join(plain)


def check_encoding(source: Source, report: Report) -> None:
    if encoding := _encoding(source.read(0, 64)):
        what = "UTF-8 with a byte-order mark" if encoding == "utf-8-sig" else encoding.upper()
        report.add(rules.FILE_ENCODING.at(Location(source.name, 1, 1), f"The file is {what}, not ASCII."))


def plain_text(source: Source, scratch: Path, report: Report) -> Source:
    """Return the file itself, or a copy with the same lines in an encoding that extends ASCII."""
    plain = _plain_chunks(source, source.chunks())
    if plain is None:
        return source
    check_encoding(source, report)
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
        copy.writelines(plain)
    return FileSource(Path(copy.name), source.path)


def to_text(raw: bytes) -> str:
    """Decode prose, where a wrong guess at a code page changes no number."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def _has_fixed_point_commas(sample: bytes) -> bool:
    """Detect numbers like `-29351,8`, as in magnetic models. A comma before three digits may separate thousands."""
    commas = _FIXED_POINT_COMMA.findall(sample)
    return bool(commas) and len(commas) > _COMMENT.sub(b"", sample).count(b".")


def decimal_commas_in(sample: bytes) -> DecimalCommas | None:
    if b"," not in sample:
        return None
    commas = re.findall(rb'(?<=[\s;"])[+-]?\d?,\d{2,}', sample)
    has_fractions = bool(commas) and len(commas) > len(re.findall(rb"\.\d+[eEdD]|0\.\d", sample))
    if not has_fractions and not _has_fixed_point_commas(sample):
        return None
    return "in quotes" if _QUOTED_COMMA.search(sample) and re.search(rb'",|,"', sample) else "everywhere"


def plain_numbers(raw: bytes, decimal_comma: DecimalCommas | None = None) -> bytes:
    """Turn semicolons into tabs, and quotes and typographic signs into blanks and ASCII."""
    if decimal_comma == "in quotes":
        raw = _QUOTED_COMMA.sub(rb'"\1.\2"', raw)
    elif decimal_comma:
        raw = re.sub(rb"(?<=[\d\s-]),(?=\d)", b".", raw)
    if not raw.isascii():
        for blank in _BLANKS:
            raw = raw.replace(blank, b" ")
        raw = raw.replace(b"\xe2\x88\x92", b"-")
        # In a code page, A0 is a no-break space. It could be a damaged sign, but not where a blank is beside it.
        raw = re.sub(rb"\xa0{2,}|(?<= )\xa0(?= )", lambda match: b" " * len(match[0]), raw)
    for mark, plain in ((b";", b"\t"), (b'"', b" ")):
        if mark in raw:
            raw = raw.replace(mark, plain)
    return raw


def fields_of(line: bytes, decimal_comma: DecimalCommas | None = None) -> list[str]:
    return to_text(RUN_TOGETHER.sub(b" ", plain_numbers(line, decimal_comma))).replace(",", " ").split()


def sample_lines(head: bytes) -> list[list[str]]:
    """Return the fields of a file's first lines, without blank ones and comments."""
    sample = head[:_SAMPLE_BYTES]
    comma = decimal_commas_in(sample)
    lines = (fields_of(line, comma) for line in sample.split(b"\n") if line.strip())
    return list(islice((fields for fields in lines if fields and fields[0][0] not in "#%!"), _SAMPLE_LINES))


def exact_number(text: str) -> Decimal | None:
    """Read a number as Fortran writes it: `.17E+04`, `1.0d0`, or `1.0-100` for a three-digit exponent."""
    match = _NUMBER.fullmatch(text) if len(text) < 400 else None
    if not match:
        return None
    number = Decimal(f"{match[1]}E{match[2] or match[3] or 0}")
    return number if math.isfinite(float(number)) else None


def whole_number(text: str) -> int | None:
    number = exact_number(text)
    return int(number) if number is not None and abs(number) < 2**63 and number == int(number) else None
