"""The claims of an STK file's keywords."""

import re

from sharchive.formats.facts.claims import Claims, Constant, Fact, Passage
from sharchive.formats.facts.credit_block import split_credit_block
from sharchive.formats.text.decoding import decimal_commas_in, exact_number, fields_of, whole_number
from sharchive.formats.text.lines import may_be_row
from sharchive.harmonics.bodies import target_name
from sharchive.validation import rules
from sharchive.validation.extent import Extent
from sharchive.validation.report import Report

_ANSWERS = {"yes": True, "true": True, "no": False, "false": False}
# By keyword: its fact, and the values for Yes and No.
_SWITCHES: dict[str, tuple[Fact, str, str]] = {
    "normalized": ("normalization", "4pi", "unnormalized"),
    "includespermtide": ("tide_system", "zero_tide", "tide_free"),
}
_NUMERIC = ("gm", "refdistance", "degree", "order")
_NAMING = ("model", "centralbody", "referenceframe")


def words_of(line: Passage) -> list[str]:
    raw = line.text.partition("#")[0].encode()
    return fields_of(re.sub(rb"(?<=\d),(?=\d)", b".", raw) if decimal_commas_in(raw) or raw.count(b",") == 1 else raw)


def _claim_name(claims: Claims, keyword: str, value: str, line: Passage) -> None:
    said = " ".join(line.text.split())
    # Our downloads give the frame's own name in a comment, and STK's nearest in the keyword.
    has_frame = any("Frame" in split_credit_block(passage.text).fields for passage in claims.prose)
    if keyword == "centralbody" and value.lower() != "unknown":
        claims.state("target", target_name(value), "header", line.location, said)
    elif keyword == "referenceframe" and value.lower() != "fixed" and not has_frame:
        claims.state("frame", value, "header", line.location, said)


def _claim_value(claims: Claims, keyword: str, value: str, line: Passage, report: Report) -> None:
    number, said = exact_number(value), " ".join(line.text.split())
    if keyword in _SWITCHES and value.lower() in _ANSWERS:
        fact, yes, no = _SWITCHES[keyword]
        claims.state(fact, yes if _ANSWERS[value.lower()] else no, "header", line.location, said)
    elif keyword in _SWITCHES:
        report.stop(rules.HEADER_VALUE.at(line.location, f"The line is {said[:80]!r}.", "Write Yes or No."))
    elif number is None or (keyword in ("degree", "order") and not value.isdigit()):
        report.stop(rules.HEADER_VALUE.at(line.location, f"The line is {said[:80]!r}.", "Write one number."))
    elif keyword in ("gm", "refdistance") and number:
        (claims.gms if keyword == "gm" else claims.radii).append(Constant(number, line.location))


def _report_unknown_line(claims: Claims, line: Passage, report: Report) -> None:
    quoted = repr(line.text.strip()[:80])
    if may_be_row(line.text):
        message = f"The line {quoted} stands outside any block."
        report.tally(rules.DATA_NUMBER.at(line.location, message, "Move it into its block, or remove it."))
    else:
        report.tally(rules.RECORD_SKIPPED.at(line.location, f"The line {quoted} has no known keyword."))
        claims.unread.append(line)


def claim_keywords(claims: Claims, lines: list[Passage], has_end: bool, report: Report) -> Extent:
    """Add the keywords' claims, and return the declared degree and order."""
    sizes: dict[str, int | None] = {}
    location = claims.location
    for line in lines:
        name, *values = words_of(line) or [""]
        keyword, value = name.lower(), " ".join(values)
        if keyword in _NAMING:
            _claim_name(claims, keyword, value, line)
        elif keyword in _NUMERIC or keyword in _SWITCHES:
            _claim_value(claims, keyword, value, line, report)
        else:
            if keyword and not keyword.startswith("stk.v"):
                _report_unknown_line(claims, line, report)
            continue
        claims.details.keywords[name] = value
        sizes[keyword] = whole_number(value)
        location = line.location if keyword == "degree" else location
    return Extent(location, sizes.get("degree"), sizes.get("order"), counted=has_end)
