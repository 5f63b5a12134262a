"""Parse PDS3 labels, recovering from errors.

    label     = [SFDU] statement* "END"
    statement = keyword "=" value [";"]
              | ("OBJECT" | "GROUP") "=" name statement* ("END_OBJECT" | "END_GROUP") ["=" name]
    value     = scalar [unit] | "(" value ("," value)* ")" | "{" [value ("," value)*] "}"
    keyword   = ["^"] [namespace ":"] name

After an error, parsing resumes at the next `keyword =`.
"""

import re
from collections import deque

from sharchive.formats.pds.syntax.label import Label, LabelObject, Statement, Value
from sharchive.formats.pds.syntax.scanner import Lines, Token, tokens
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location, Report

SFDU_MARKER = "CCSD$$MARKER"
_SFDU = re.compile(r"\s*CCSD\S{16,}(?:[ \t]*=[ \t]*\w*SFDU\w*)?")
_KEYWORD = re.compile(r"\^?(?:[A-Za-z]\w*:)?[A-Za-z]\w*", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,300}", re.ASCII)
_BASED = re.compile(r"(\d{1,2})#([+-]?[0-9A-Za-z]{1,64})#", re.ASCII)
_REAL = re.compile(r"[+-]?(?:\d{1,99}\.?\d{0,99}|\.\d{1,99})(?:[Ee][+-]?\d{1,3})?", re.ASCII)
_CLOSERS = {"(": ")", "{": "}"}
_MOST_ERRORS = 100


def decode_word(word: str) -> int | float | str:
    if _INTEGER.fullmatch(word):
        return int(word)
    if _REAL.fullmatch(word) and abs(float(word)) != float("inf"):
        return float(word)
    if (based := _BASED.fullmatch(word)) and 2 <= int(based[1]) <= 16:
        radix = int(based[1])
        if all(int(digit, 36) < radix for digit in based[2].lstrip("+-")):
            return int(based[2], radix)
    return word


def parse_label(raw: bytes, file: str, report: Report, limits: ReadLimits, needs_end: bool = True) -> Label:
    """Parse up to END. Data may follow the label in `raw`. Structure files need no END."""
    text, encoding = raw.decode("utf-8", "surrogateescape"), "utf-8"
    parser = _Parser(text, file, report, limits.max_label_depth)
    stop = parser.run(needs_end)
    own = text[:stop].encode(encoding, "surrogateescape")
    if re.search("[\udc80-\udcff]", text[:stop]):
        # Not UTF-8 after all. Latin-1 keeps every offset, and the faults have been reported.
        parser = _Parser(raw.decode("latin-1"), file, Report(), limits.max_label_depth)
        parser.run(needs_end)
        return Label(parser.root, own.decode("latin-1"), len(own))
    return Label(parser.root, text[:stop], len(own))


class _Parser:
    def __init__(self, text: str, file: str, report: Report, max_depth: int) -> None:
        self.text, self.report, self.max_depth = text, report, max_depth
        self.lines, self.errors = Lines(text, file), 0
        wrapper = _SFDU.match(text)
        self.stream = tokens(text, wrapper.end() if wrapper else 0, self.complain)
        self.ahead: deque[Token] = deque()
        self.root = LabelObject("", Location(file, 1, 1))
        self.open = [self.root]

    def complain(self, offset: int, message: str) -> None:
        self.errors += 1
        if self.errors <= _MOST_ERRORS:
            self.report.add(rules.LABEL_SYNTAX.at(self.lines.at(offset), message))

    def peek(self, distance: int = 0) -> Token:
        while len(self.ahead) <= distance:
            self.ahead.append(next(self.stream))
        return self.ahead[distance]

    def take(self) -> Token:
        self.peek()
        return self.ahead.popleft()

    def at_end(self) -> bool:
        token = self.peek()
        ended = token.text.upper() == "END" or token.text.startswith(SFDU_MARKER)
        return token.kind == "end" or (token.kind == "word" and ended)

    def at_statement(self) -> bool:
        if self.at_end():
            return True
        token = self.peek()
        return token.kind == "word" and (
            token.text.upper() in ("END_OBJECT", "END_GROUP")
            or (bool(_KEYWORD.fullmatch(token.text)) and self.peek(1).kind == "=")
        )

    def run(self, needs_end: bool) -> int:
        """Parse the label and return the offset at which it ends."""
        while not self.at_end() and self.errors <= _MOST_ERRORS:
            if self.at_statement():
                self.statement()
            else:
                self.skip_rubbish()
        last = self.peek()
        for unclosed in self.open[1:]:
            self.report.add(rules.LABEL_SYNTAX.at(unclosed.location, f"{unclosed.name} is never closed."))
        if last.text.upper() == "END":
            return last.stop
        if needs_end:
            self.report.add(rules.LABEL_SYNTAX.at(self.lines.at(last.start), "The label does not finish with END."))
        return last.start

    def skip_rubbish(self) -> None:
        first = self.take()
        self.complain(first.start, f"Expected KEYWORD = VALUE, but found {first.text[:40]!r}.")
        # Report one error per line, so that data after a label without END soon reaches the error limit.
        while not self.at_statement() and not self.peek().begins_line:
            self.take()

    def statement(self) -> None:
        token = self.take()
        keyword, location = token.text.upper(), self.lines.at(token.start)
        value = None
        if self.peek().kind == "=":
            self.take()
            if self.peek().kind == ";" or (self.peek().begins_line and self.at_statement()):
                self.complain(token.start, f"{keyword} has no value.")
                value = Value("")
            else:
                value = self.value(0)
        if self.peek().kind == ";":
            self.take()
        name = "".join(value.texts()).upper() if value else None
        if keyword in ("END_OBJECT", "END_GROUP"):
            self.close(name, token)
        elif keyword in ("OBJECT", "GROUP", "BEGIN_OBJECT", "BEGIN_GROUP"):
            self.begin(LabelObject(name or "UNNAMED", location))
        elif keyword in self.open[-1].statements:
            first = self.open[-1].statements[keyword].location.line
            self.report.add(rules.LABEL_DUPLICATE.at(location, f"{keyword} was already given on line {first}."))
        elif value:
            self.open[-1].statements[keyword] = Statement(value, location)

    def begin(self, child: LabelObject) -> None:
        if self.open[-1].name == child.name == "COLUMN":
            self.report.add(rules.LABEL_SYNTAX.at(self.open.pop().location, "COLUMN is never closed."))
        self.require_depth(len(self.open), child.location)
        self.open[-1].children.append(child)
        self.open.append(child)

    def close(self, name: str | None, token: Token) -> None:
        names = [held.name for held in self.open[1:]]
        if not names:
            self.complain(token.start, f"{token.text} closes nothing.")
            return
        if name in names:
            while self.open[-1].name != name:
                unclosed = self.open.pop()
                self.report.add(rules.LABEL_SYNTAX.at(unclosed.location, f"{unclosed.name} is never closed."))
        elif name:
            self.complain(token.start, f"{token.text} names {name}, but {names[-1]} is open.")
            if name == "COLUMN":
                # Its OBJECT line is lost. Closing the table instead would orphan the other columns.
                return
        self.open.pop()

    def require_depth(self, depth: int, location: Location) -> None:
        if depth > self.max_depth:
            self.report.stop(rules.LIMIT_LABEL.at(location, f"The label is nested more than {self.max_depth} deep."))

    def value(self, depth: int) -> Value | None:
        token = self.peek()
        if token.kind in _CLOSERS:
            return self.collection(depth + 1)
        if token.kind not in ("word", "text", "symbol") or (token.begins_line and self.at_statement()):
            self.complain(token.start, "A value is missing before this.")
            return None
        self.take()
        data = decode_word(token.text) if token.kind == "word" else token.text
        return Value(data, self.take().text.strip() if self.peek().kind == "unit" else None, token.kind != "word")

    def collection(self, depth: int) -> Value:
        opener, items = self.take(), []
        self.require_depth(depth, self.lines.at(opener.start))
        while self.peek().kind not in (")", "}") and not self.at_statement():
            item = self.value(depth)
            if item is None:
                self.take()
                continue
            items.append(item)
            if self.peek().kind == ",":
                self.take()
            elif self.peek().kind not in (")", "}") and not self.at_statement():
                self.complain(self.peek().start, "A comma is missing before this.")
        if self.peek().kind not in (")", "}") or self.take().kind != _CLOSERS[opener.kind]:
            self.complain(opener.start, f"{opener.kind!r} is not closed by {_CLOSERS[opener.kind]!r}.")
        return Value(tuple(items), self.take().text.strip() if self.peek().kind == "unit" else None)
