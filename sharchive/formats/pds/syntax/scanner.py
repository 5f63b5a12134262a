"""Split PDS3 label text into tokens. Every step consumes a character, so scanning always ends."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sharchive.validation.report import Location

_TOKEN = re.compile(
    r"""(?P<blank>[\s\x00\x1a\ufeff]+)
      | (?P<comment>/\*)
      | (?P<text>["\u201c\u201d])
      | (?P<symbol>'[^'\n]*')
      | (?P<unit><[^<>\n=]*>)
      | (?P<mark>[=(){},;])
      | (?P<word>(?:[^\s\x00\x1a=(){},;"'<>/]|/(?!\*))+)
      | (?P<stray>.)""",
    re.VERBOSE | re.DOTALL,
)
_STATEMENT = r"\n[ \t]*(?:\^?[A-Za-z][\w:]{0,60}[ \t]*=|END[ \t]*\r?$)"
_NEXT_STATEMENT = re.compile(_STATEMENT, re.MULTILINE)
_OPENS_A_VALUE = re.compile(r"\n[ \t]*\^?[A-Za-z][\w:]{0,60}[ \t]*=[ \t({]*$")
_CURLY_QUOTE = re.compile('["\u201c\u201d]')
_CLOSER_AT_END = re.compile(r"[)}]$")
_LONGEST_COMMENT = 20_000

Complain = Callable[[int, str], None]


@dataclass(frozen=True, slots=True)
class Token:
    """`kind` is text, symbol, unit, word, end, or the punctuation mark itself."""

    kind: str
    text: str
    start: int
    stop: int
    begins_line: bool = False


class Lines:
    """Turns an offset into a line and column."""

    def __init__(self, text: str, file: str) -> None:
        self.file, self.text, self.starts = file, text, [0]

    def at(self, offset: int) -> Location:
        # An attached label is followed by megabytes of data, so lines are found only as far as needed.
        while self.starts[-1] <= offset:
            self.starts.append(self.text.find("\n", self.starts[-1]) + 1 or len(self.text) + 1)
        line = bisect_right(self.starts, offset)
        return Location(self.file, line, offset - self.starts[line - 1] + 1)


def tokens(text: str, start: int, complain: Complain) -> Iterator[Token]:
    position, fresh_line = start, True
    while match := _TOKEN.match(text, position):
        kind, begin, position = match.lastgroup or "", position, match.end()
        if kind == "blank":
            fresh_line = fresh_line or "\n" in match[0]
        elif kind == "comment":
            position = _end_of_comment(text, begin, complain)
        elif kind == "stray":
            complain(begin, f"{match[0]!r} cannot stand here.")
        else:
            content = match[0][1:-1] if kind in ("symbol", "unit") else match[0]
            if kind == "text":
                content, position = _quoted(text, begin, complain)
            yield Token(content if kind == "mark" else kind, content, begin, position, fresh_line)
            fresh_line = False
    while True:
        yield Token("end", "", len(text), len(text), True)


def _end_of_comment(text: str, start: int, complain: Complain) -> int:
    close = text.find("*/", start + 2, start + _LONGEST_COMMENT)
    # A comment that spans statements is probably unclosed; honouring the later `*/` would drop those statements.
    if close >= 0 and not _NEXT_STATEMENT.search(text, start, close):
        return close + 2
    complain(start, "The comment is not closed.")
    return text.find("\n", start) % (len(text) + 1)


def _quoted(text: str, start: int, complain: Complain) -> tuple[str, int]:
    if text[start] == '"':
        close = text.find('"', start + 1)
    else:
        complain(start, "The text is in typographic quotes.")
        close = found.start() if (found := _CURLY_QUOTE.search(text, start + 1)) else -1
    # A quote right after `KEYWORD =` opens the next value, so this one was never closed.
    if close >= 0 and not _OPENS_A_VALUE.search(text[max(start, close - 200) : close]):
        return text[start + 1 : close], close + 1
    complain(start, "The quoted text is not closed.")
    following = _NEXT_STATEMENT.search(text, start)
    content = _CLOSER_AT_END.sub("", text[start + 1 : following.start() if following else len(text)].rstrip())
    return content, start + 1 + len(content)
