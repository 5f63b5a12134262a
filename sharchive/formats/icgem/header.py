"""The head of an ICGEM file: free text, then `keyword value` lines, each perhaps with a remark."""

import re
from dataclasses import dataclass, field

from sharchive.formats.facts.claims import Passage
from sharchive.formats.reading.product import Score
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import to_text
from sharchive.formats.text.remarks import EXPONENT_APART
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

_END = re.compile(rb'^[ \t"]*end_of_head[^\n]*\n?', re.IGNORECASE | re.MULTILINE)
_ROW = re.compile(rb'^[ \t"]*gfct?(?:[ \t,;"]+\d+){2}[ \t,;"]+[-+.\d]', re.IGNORECASE | re.MULTILINE)
_BEGIN = re.compile(rb"^[ \t]*(begin_of_head|product_type +\w+[ \t\r]*$)", re.MULTILINE)
# A number with blanks inside is matched in full, so that it is refused instead of being silently truncated.
_NUMBER = rf"(?:\d{{1,3}}(?: \d{{3}})+(?!\d)|[-+.,\d]+)\S*(?: (?:{EXPONENT_APART})\S*)?"
_TEXT = r".+"
# The pattern of each keyword's value. It distinguishes a keyword line from a sentence that starts with that word.
_VALUES = {
    "product_type": r"gravity[ _-]field|topography",
    "modelname": _TEXT,
    "product_name": _TEXT,
    "gravity_constant": _NUMBER,
    "radius": _NUMBER,
    "max_degree": r"\d+",
    "max_order": r"\d+",
    "errors": r"(?:no|formal|calibrated|unknown|empirical)\w*",
    "norm": r"(?:fully[ _-]|un-?)normali[sz]ed",
    "tide_system": r"(?:zero|mean)[ _-]tide|tide[ _-]free|unknown",
    "format": r"icgem\S*",
    "body": r"(?:the |\(?\d+\)? )?[a-z][\w-]*$",
    "unit": r"k?m|(?:kilo)?met(?:er|re)s?|1",
    "generating_institute": _TEXT,
    "time_period_of_data": r"\d{8}.*",
}
_ALIASES = (
    (r"\w*_gravity_constant", "gravity_constant"),
    (r"normali[sz]ation", "norm"),
    ("tide-?system", "tide_system"),
)
_ANYWHERE = ("generating_institute", "time_period_of_data")
# Without begin_of_head, the first of these ends the free text.
_OPENING = ("product_type", "modelname", "product_name", "gravity_constant")
_LONGEST_LINE = 2000
# Repeats of a keyword are compared with each other, so their number is capped.
_MOST_REPEATS = 100


def recognises(head: bytes) -> Score:
    lower = head.lower()
    if not any(word in lower for word in (b"_of_head", b"gfc", b"product_type")):
        return Score.NONE
    end = _END.search(head)
    if end and _ROW.search(head, end.end()):
        return Score.CERTAIN
    return Score.RECORDS if end or _ROW.search(head) or _BEGIN.search(head) else Score.NONE


@dataclass(frozen=True, slots=True)
class Entry:
    """A keyword as it is written, and its value without any remark."""

    keyword: str
    value: str
    location: Location

    @property
    def word(self) -> str:
        return re.sub("[ -]", "_", self.value.lower())

    @property
    def said(self) -> str:
        return f"{self.keyword} is {self.value[:60]}"


@dataclass(slots=True)
class Head:
    """`entries` is keyed by each keyword's standard name, and `unread` holds the other lines."""

    file: str
    text: str
    length: int
    description: str = ""
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    unread: list[Passage] = field(default_factory=list)

    def all(self, keyword: str) -> list[Entry]:
        return self.entries.get(keyword, [])

    def value(self, keyword: str) -> str:
        return self.entries[keyword][-1].value if keyword in self.entries else ""

    def word(self, keyword: str) -> str:
        return self.entries[keyword][-1].word if keyword in self.entries else ""

    def at(self, keyword: str) -> Location:
        return self.entries[keyword][-1].location if keyword in self.entries else Location(self.file, 1, 1)

    def keywords(self) -> dict[str, str]:
        return {entry.keyword: entry.value for entries in self.entries.values() for entry in entries}


def _head_bytes(source: Source, limit: int, report: Report) -> bytes:
    raw = source.read(0, limit)
    if end := _END.search(raw):
        return raw[: end.end()]
    row = _ROW.search(raw)
    if row is None:
        rule = rules.DATA_TRUNCATED if len(raw) == source.size else rules.LIMIT_LABEL
        report.stop(rule.at(Location(source.name, raw.count(b"\n") + 1, 1), "The head has no end_of_head."))
    location = Location(source.name, raw.count(b"\n", 0, row.start()) + 1, 1)
    report.add(rules.ICGEM_HEADER.at(location, "end_of_head is absent.", "Add end_of_head before the first row."))
    return raw[: row.start()]


def _split(line: str) -> tuple[str, str, str]:
    """Return a line's first word, the keyword that it stands for, and the rest."""
    if not line.strip():
        return "", "", ""
    plain = " ".join(re.sub(r'[;"]|,(?!\d)|(?<!\d),', " ", line[:_LONGEST_LINE]).split())
    word, *rest = re.split(r"[ =:]+", re.sub(r"(?i)^tide system", "tide_system", plain), maxsplit=1)
    word = word.lower()
    return word, next((name for alias, name in _ALIASES if re.fullmatch(alias, word)), word), "".join(rest)


def _value(keyword: str, rest: str, among_keywords: bool) -> str | None:
    """Return the value without its remark. Among the keywords, accept any value, so that a wrong one gets reported."""
    if defined := re.match(rf"(?:{_VALUES[keyword]})(?![\w-])", rest, re.IGNORECASE):
        return defined[0]
    is_sentence = len(rest.split()) > 1 or _VALUES[keyword] == _NUMBER
    if rest and (among_keywords or not is_sentence):
        return re.split(r" [(\[#%!]", rest)[0] if keyword in ("body", "norm", "tide_system") else rest.split()[0]
    return None


def read_head(source: Source, limit: int, report: Report) -> Head:
    raw = _head_bytes(source, limit, report)
    head = Head(source.name, to_text(raw), len(raw))
    lines = head.text.split("\n")
    parts = list(map(_split, lines))
    begin = max((at for at, (word, *_) in enumerate(parts) if word.startswith("begin_of_head")), default=None)
    opening = (at for at, (_, name, rest) in enumerate(parts) if name in _OPENING and _value(name, rest, False))
    first_keyword = next(opening, len(lines)) if begin is None else begin
    for at, (word, name, rest) in enumerate(parts):
        if not word:
            continue
        location, among_keywords = Location(head.file, at + 1, 1), at >= first_keyword
        may_count = name in _VALUES and (among_keywords or begin is None or name in _ANYWHERE)
        if may_count and (value := _value(name, rest, among_keywords)):
            _add(head, name, Entry(word, value, location), first_keyword, report)
        elif not word.endswith("_of_head"):
            head.unread.append(Passage(lines[at], location))
    head.description = "\n".join(line.rstrip() for line in lines[:first_keyword]).strip()
    return head


def _add(head: Head, name: str, entry: Entry, free_lines: int, report: Report) -> None:
    """Free text comes first and may resemble a keyword line, so a later line replaces an entry found there."""
    entries = head.entries.setdefault(name, [])
    if entries and (entries[-1].location.line or 0) <= free_lines:
        before = entries.pop()
        if before.word != entry.word and _VALUES[name] != _TEXT:
            message = (
                f"{before.said} on line {before.location.line}, which is taken as free text, and {entry.value} here."
            )
            report.tally(rules.ICGEM_HEADER.at(entry.location, message, "Give it once; the later line is used."))
    if len(entries) >= _MOST_REPEATS:
        report.stop(
            rules.LIMIT_LABEL.at(entry.location, f"{entry.keyword} stands over {_MOST_REPEATS} times.", "Give it once.")
        )
    entries.append(entry)
