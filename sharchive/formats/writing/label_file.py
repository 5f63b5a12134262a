"""Read a file of keywords: `KEYWORD = VALUE` lines as people write them, or the PDS3 label of another product.

file    = (comment | keyword "=" value [comment])* ["END"]
value   = quoted text | set in braces | the rest of the line, and the indented lines after it
comment = "/*" ... "*/" | "#" or "//", to the end of the line
"""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field

from sharchive.formats.facts.credit import TAGGED
from sharchive.formats.facts.credit_block import SIGNATURE
from sharchive.formats.pds.checks.required import is_placeholder
from sharchive.formats.source import BytesSource
from sharchive.formats.text.decoding import plain_head, to_text
from sharchive.formats.writing.vocabulary import KEYWORDS
from sharchive.harmonics.errors import Impossible

# Far more than the longest published label.
MAX_LABEL_FILE_BYTES = 1 << 20
_COMPUTED = re.compile(
    r"\^.*|SHARCHIVE:.*|PDS_VERSION_ID|RECORD_(TYPE|BYTES)|(FILE|LABEL)_RECORDS|FILE_(NAME|SIZE)|MD5_CHECKSUM|ROWS"
    r"|COLUMNS|ROW_(\w+_)?BYTES|INTERCHANGE_FORMAT|(END_)?OBJECT|START_BYTE|BYTES|DATA_TYPE|FORMAT|UNIT"
)
# Keywords that describe only one file and model. Copied from another product's label, they would be silently wrong.
_OF_ONE_PRODUCT = re.compile(
    r"(ORIGINAL_|SOURCE_)?PRODUCT_ID|LOGICAL_IDENTIFIER|PRODUCT_CREATION_TIME|SOFTWARE_\w+|PRODUCT_NAME|TITLE"
)
_SKIPPED = re.compile(r"(?:[\s\x00\x1a\ufeff]++|/\*.*?\*/|(?:#|//)[^\n]*+|CCSD[^\n]*+)*+", re.DOTALL)
_END = re.compile(r"END[ \t]*+(?:\n|\Z)|\Z", re.IGNORECASE)
_CLOSING = re.compile(r"(END_(?:OBJECT|GROUP))(?![ \t]*+=)", re.IGNORECASE)
_KEYWORD = re.compile(r"(\^?[A-Za-z][\w: -]{0,80}+)\t*+=[ \t]*+(?:\n\s*+(?=[\"{(]))?")
_ENCLOSED = re.compile(
    r"""( "[^"]*+" | \u201c[^\u201d]*+\u201d | '[^'\n]*+' | \{(?:"[^"]*+"|[^"}=])*+\} | \((?:"[^"]*+"|[^")=])*+\) )
        [ \t]*+ [;,]? [ \t]*+ (?=\n|\Z|/\*|\#|//)""",
    re.VERBOSE,
)
_UNQUOTED_VALUE = re.compile(
    r"[^\n]*+(?:\n[ \t]++(?![#/]|END\b|END_|[A-Za-z]++_\w++[:\t ]|[A-Z]++:)[^\s=][^\n=]*+(?=\n|\Z))*+"
)
_TRAILING_COMMENT = re.compile(r"/\*.*|[ \t](?:#(?!\d)|//).*", re.MULTILINE)
_OUR_CREDIT = re.compile(rf"^\s*(?:(?:{'|'.join(TAGGED)}|Series): |{SIGNATURE})", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class LabelFile:
    pairs: list[tuple[str, str]]
    notes: list[str] = field(default_factory=list)


def is_computed(name: str) -> bool:
    return bool(_COMPUTED.fullmatch(name))


def _past(pattern: re.Pattern[str], text: str, position: int) -> int:
    found = pattern.match(text, position)
    return found.end() if found else position


def _refusal(text: str, position: int, fault: str) -> Impossible:
    number = text.count("\n", 0, position) + 1
    line = text[position : position + 60].partition("\n")[0]
    return Impossible(f"Line {number} of the label file, {line!r}, {fault}")


def _statements(text: str) -> Iterator[tuple[str, str]]:
    position = _past(_SKIPPED, text, 0)
    while not _END.match(text, position):
        if closing := _CLOSING.match(text, position):
            name, value, stop = closing[1], "", closing.end()
        elif not (keyword := _KEYWORD.match(text, position)):
            raise _refusal(text, position, "is not KEYWORD = VALUE. Put a value of several lines in double quotes.")
        elif enclosed := _ENCLOSED.match(text, keyword.end()):
            name, value, stop = keyword[1], enclosed[1], enclosed.end()
        elif text.startswith(('"', "\u201c", "{"), keyword.end()):
            raise _refusal(text, position, "opens a quote or a set that does not close at the end of a line. Close it.")
        else:
            stop = _past(_UNQUOTED_VALUE, text, keyword.end())
            name, value = keyword[1], _TRAILING_COMMENT.sub("", text[keyword.end() : stop])
        yield name.strip().upper(), value.strip()
        position = _past(_SKIPPED, text, stop)
    following = _past(_SKIPPED, text, _past(_END, text, position))
    if _KEYWORD.match(text, following):
        raise _refusal(text, following, "stands after END, where it would be lost. Remove the END.")


def _top_level(statements: Iterator[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Yield an object's own statement, and nothing that is inside it."""
    depth = 0
    for name, value in statements:
        if name in ("OBJECT", "GROUP"):
            depth += 1
            yield "OBJECT", value
        elif name in ("END_OBJECT", "END_GROUP"):
            depth = max(0, depth - 1)
        elif not depth:
            yield name, value
    if depth:
        raise Impossible("An OBJECT of the label file is never closed. Add its END_OBJECT.")


def _without_our_remarks(description: str) -> str:
    """Our own labels end their description with the credit, the source and the losses of that one file."""
    if SIGNATURE not in description:
        return description
    return textwrap.dedent(_OUR_CREDIT.split(description.strip('"'))[0]).strip()


def _of_earlier_label(statements: list[tuple[str, str]]) -> LabelFile:
    pairs = []
    skipped = []
    for name, written in statements:
        value = _without_our_remarks(written) if name == "DESCRIPTION" else written
        is_given = not is_placeholder(value.strip('" \n'))
        if name in KEYWORDS and is_given and not _OF_ONE_PRODUCT.fullmatch(name):
            pairs.append((name, value))
        else:
            skipped.append(name)
    listed = ", ".join(dict.fromkeys(skipped))
    notes = [f"The label file is another product's label, so these are passed over: {listed}."]
    if dated := [name for name, _ in pairs if re.search("DESC|_TIME|_DATE|ORBIT|CLOCK|DOI|AUTHOR|COORDINATE", name)]:
        notes.append(f"These are taken from that label; check that they hold for this product: {', '.join(dated)}.")
    return LabelFile(pairs, notes)


def read_label_file(content: bytes) -> LabelFile:
    """Parse the keywords. A complete label, detected by its pointers or objects, gives only its reusable ones."""
    text = re.sub(r"\r\n?", "\n", to_text(plain_head(BytesSource("label", content), MAX_LABEL_FILE_BYTES)))
    if len(content) > MAX_LABEL_FILE_BYTES and not re.search(r"^END *$", text, re.MULTILINE):
        raise Impossible(f"The label file has over {MAX_LABEL_FILE_BYTES} bytes. Give the keywords without the data.")
    statements = list(_top_level(_statements(text)))
    if any(name == "OBJECT" or name.startswith("^") for name, _ in statements):
        return _of_earlier_label(statements)
    return LabelFile([(name, value) for name, value in statements if name != "PDS_VERSION_ID"])
