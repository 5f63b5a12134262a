"""Change the value of one statement in a label's text, and leave every other byte."""

import re

from sharchive.formats.repair.changes import Changes
from sharchive.formats.repair.records import lines_of
from sharchive.validation.report import Fix

_PDS4_ELEMENTS = {"ROWS": "records", "FILE_SIZE": "file_size", "MD5_CHECKSUM": "md5_checksum"}


def _pattern(keyword: str, pds4: bool) -> re.Pattern[bytes] | None:
    """Match a statement up to the end of its value, which is the pattern's group."""
    if pds4:
        element = _PDS4_ELEMENTS.get(keyword)
        return re.compile(rf"<(?:\w+:)?{element}\b[^>]*>\s*(\w+)".encode()) if element else None
    # A pointer's position follows its file's name.
    before_value = r'(?:\(\s*"[^"]*"\s*,\s*)?' if keyword.startswith("^") else '"?'
    value = r"[0-9a-f]{32}" if keyword == "MD5_CHECKSUM" else r"\d+(?![\d.#])"
    return re.compile(rf"(?<![\w^]){re.escape(keyword)}\s*=\s*{before_value}({value})".encode(), re.IGNORECASE)


def with_fix(text: bytes, fix: Fix, pds4: bool, changes: Changes) -> bytes:
    """Apply a fix. The text is unchanged unless the statement is on the fix's line, in a usual spelling."""
    lines = list(lines_of([text]))
    number = fix.location.line or 0
    pattern = _pattern(fix.keyword, pds4)
    if not (pattern and 0 < number <= len(lines)):
        return text
    start = sum(map(len, lines[: number - 1]))
    line_stop = start + len(lines[number - 1])
    found = pattern.search(text, start)
    # With two such statements on one line, we cannot know which one to fix.
    following = found and pattern.search(text, found.end())
    if not found or found.start() >= line_stop or (following and following.start() < line_stop):
        return text
    value = str(fix.value).encode()
    before = text[start : found.end()]
    after = text[start : found.start(1)] + value
    changes.add(f"{fix.keyword} is {fix.value}.", number, before, after)
    return text[:start] + after + _rest_in_place(text[found.end() :], len(after) - len(before))


def _rest_in_place(rest: bytes, growth: int) -> bytes:
    """Adjust the trailing blanks so that a padded record keeps its length."""
    padding = re.match(rb"([^\r\n]*?)( *)(?=[\r\n])", rest[:256])
    if not padding or not padding[2]:
        return rest
    return padding[1] + b" " * max(0, len(padding[2]) - growth) + rest[padding.end() :]
