"""The head of an ICGEM file: free text, then `keyword value` lines."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from app.formats.source import Source
from app.formats.text.decoding import exact_number, to_text
from app.validation import rules
from app.validation.report import Location, Report

_END = re.compile(rb'^[ \t"]*end_of_head[^\n]*\n?', re.IGNORECASE | re.MULTILINE)
_ROW = re.compile(rb'^[ \t"]*gfct?(?:[ \t,;"]+\d+){2}[ \t,;"]+[-+.\d]', re.IGNORECASE | re.MULTILINE)
_NUMBER = r"[-+.,\d]+\S*"
# What a value looks like, which tells a keyword from a sentence that begins with the same word.
_KEYWORDS = {
    "product_type": r"\w+",
    "modelname": r".+",
    "product_name": r".+",
    "earth_gravity_constant": _NUMBER,
    "gravity_constant": _NUMBER,
    "radius": _NUMBER,
    "max_degree": r"\d+",
    "max_order": r"\d+",
    "errors": r"(?:no|formal|calibrated|unknown|empirical)\w*(?: .*)?|\w+",
    "norm": r"[\w-]+|fully normalized",
    "tide_system": r"[\w-]+|(?:zero|mean) tide|tide free",
    "format": r"icgem\S*",
    "body": r"[\w()-]+(?: [\w-]+)?",
    "unit": r"m|km|1",
    "generating_institute": r".+",
    "time_period_of_data": r"\d{8}.*",
}
_ANYWHERE = ("generating_institute", "time_period_of_data")


def recognises(head: bytes) -> bool:
    return bool(
        _END.search(head) or _ROW.search(head) or re.search(rb"(?m)^\s*(begin_of_head|product_type +\w+\s*$)", head)
    )


@dataclass(slots=True)
class Head:
    file: str
    report: Report
    text: str
    length: int
    description: str = ""
    values: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)

    def at(self, *keywords: str) -> Location:
        return Location(self.file, next((self.lines[key] for key in keywords if key in self.lines), 1), 1)

    def word(self, keyword: str) -> str:
        return re.sub("[ -]", "_", self.values.get(keyword, "").lower())

    def number(self, *keywords: str) -> Decimal | None:
        keyword = next((key for key in keywords if key in self.values), None)
        number = exact_number(self.values[keyword].replace(",", ".")) if keyword else None
        if keyword and number is None:
            self.report.stop(rules.HEADER_VALUE.at(self.at(keyword), f"{keyword} is {self.values[keyword][:60]!r}."))
        return number


def read_head(source: Source, limit: int, report: Report) -> Head:
    raw = source.read(0, limit)
    end, row = _END.search(raw), _ROW.search(raw)
    if end:
        raw = raw[: end.end()]
    elif row:
        raw = raw[: row.start()]
        report.add(rules.ICGEM_HEADER.at(Location(source.name, raw.count(b"\n") + 1, 1), "end_of_head is absent."))
    else:
        rule = rules.DATA_TRUNCATED if len(raw) == source.size else rules.LIMIT_LABEL
        report.stop(rule.at(Location(source.name, raw.count(b"\n") + 1, 1), "The head has no end_of_head."))
    head = Head(source.name, report, to_text(raw), len(raw))
    lines = [" ".join(re.sub(r'[;"]|,(?!\d)|(?<!\d),', " ", line).split()) for line in head.text.split("\n")]
    begin = max((at for at, line in enumerate(lines) if line.lower().startswith("begin_of_head")), default=-1)
    for at, line in enumerate(lines):
        keyword, _, value = line.partition(" ")
        keyword, value = keyword.lower(), value.lstrip("=: ")
        if keyword not in _KEYWORDS or (at < begin and keyword not in _ANYWHERE):
            continue
        if _KEYWORDS[keyword] == _NUMBER or keyword == "max_degree":
            # A unit or remark may follow a number.
            value = value.partition(" ")[0]
        if re.fullmatch(_KEYWORDS[keyword], value, re.IGNORECASE) or (begin >= 0 and value):
            _set(head, keyword, value, at + 1, certain=begin >= 0)
    keywords_from = begin if begin >= 0 else head.lines.get("product_type", len(lines)) - 1
    head.description = "\n".join(line.rstrip() for line in head.text.split("\n")[:keywords_from]).strip()
    return head


def _set(head: Head, keyword: str, value: str, line: int, certain: bool) -> None:
    """The later line wins, because free text comes first. Inside begin_of_head there is no free text to excuse it."""
    before = head.values.get(keyword)
    if before and _KEYWORDS[keyword] == _NUMBER and exact_number(before) != exact_number(value):
        message = f"{keyword} is {before} on line {head.lines[keyword]} and {value} here."
        rule = rules.HEADER_VALUE if certain else rules.ICGEM_HEADER
        head.report.add(rule.at(Location(head.file, line, 1), message, "Give it once; the later line is used."))
    head.values[keyword], head.lines[keyword] = value, line
