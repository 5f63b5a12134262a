"""The credit block that begins the comments of our own downloads, and how a reader separates it from other text.

    Title: Goddard Mars Model 3
    Authors: Genova, A.; Goossens, S.
    Citation: a long text, which may
      continue on the next lines
    Frame: IAU 2000
    Written by SHArchive from ...

The block holds arbitrary user text, so facts are never read from it: a title may well say "unnormalized coefficients".
"""

import re
from dataclasses import dataclass, field

from sharchive.formats.facts.credit import TAGGED

SIGNATURE = "Written by SHArchive from"
_COMMENT_MARK = re.compile(r"\s*(?:# note:|#)?\s*")
_FIELD = re.compile(rf"({'|'.join(TAGGED)}|Frame|Series): (.*)")
# A word that is longer than a line, such as a URL, is broken with a hyphen, as in PDS3. No real word is this long.
_BROKEN_WORD = re.compile(r"(?<!\S)(\S{60,}+)(?<=-)\n")


@dataclass(frozen=True, slots=True)
class CreditAndProse:
    """`fields` are the block's values by their names, and `prose` is all other text."""

    prose: str
    fields: dict[str, str] = field(default_factory=dict)


def split_credit_block(text: str) -> CreditAndProse:
    """Take out each block: the lines from a field to our signature, with no blank line among them."""
    if SIGNATURE not in text:
        return CreditAndProse(text)
    prose: list[str] = []
    pending: list[str] = []
    fields: dict[str, str] = {}
    for line in text.split("\n"):
        words = _words(line)
        if words.startswith(SIGNATURE):
            fields = _fields_of(pending)
            pending = []
        if words and (pending or _FIELD.match(words)):
            pending.append(line)
        else:
            prose += [*pending, line]
            pending = []
    return CreditAndProse("\n".join([*prose, *pending]), fields)


def escape_continuation(line: str) -> str:
    """Prefix a continuation line with `> ` if it would be read as a blank line, a new field or the signature."""
    words = _words(line)
    return f"> {line}" if not words or _FIELD.match(words) or words.startswith(SIGNATURE) else line


def _words(line: str) -> str:
    return _COMMENT_MARK.sub("", line, count=1).strip(" _\r")


def _fields_of(lines: list[str]) -> dict[str, str]:
    parts: dict[str, list[str]] = {}
    current: list[str] = []
    for words in map(_words, lines):
        if found := _FIELD.match(words):
            current = parts[found[1]] = [found[2]]
        else:
            current.append(words)
    return {name: _joined(texts) for name, texts in parts.items()}


def _joined(lines: list[str]) -> str:
    mended = _BROKEN_WORD.sub(lambda found: found[1].removesuffix("-"), "\n".join(lines))
    return mended.replace("\n", " ")
