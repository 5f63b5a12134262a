"""Check one value of a PDS4 label: its form, its list of terms, its unit and whether it may be nil."""

import difflib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

from sharchive.formats.pds.checks.pds4_terms import AGENCIES, DEPRECATED, NIL_REASONS, TERMS
from sharchive.formats.pds.syntax.pds4_tree import Element
from sharchive.validation import rules
from sharchive.validation.report import Finding, Severity

_LONGEST_SHORT_TEXT = 255
_MOST_TERMS_SHOWN = 7
_LONG_TEXTS = ("description", "comment", "author_list", "editor_list", "reference_text", "doi", "file_URL")
_IN_BYTES = ("offset", "file_size", "record_length", "field_location", "field_length")
_NILLABLE = ("start_date_time", "stop_date_time")
_CLOCK = r"T(?:[01]\d|2[0-3])(?::[0-5]\d(?::(?:[0-5]\d|(?<=23:59:)60)(?:\.\d+)?)?)?"
_TIME = re.compile(rf"-?(\d{{4}})(?:-(\d\d)(?:-(\d\d)(?:{_CLOCK})?)?)?Z?", re.ASCII)
_URN = "(?:" + "|".join(AGENCIES) + ")"
_PART = r"(?::[-._a-z0-9]+)"


@dataclass(frozen=True, slots=True)
class _Form:
    fits: Callable[[str], object]
    expected: str
    severity: Severity | None = None


def _pattern(pattern: str, expected: str, severity: Severity | None = None) -> _Form:
    return _Form(re.compile(pattern, re.ASCII).fullmatch, expected, severity)


def _is_time(text: str) -> bool:
    match = _TIME.fullmatch(text)
    try:
        # Year 0, which Python lacks, is a leap year as 400 is.
        return bool(match and date(int(match[1]) or 400, int(match[2] or 1), int(match[3] or 1)))
    except ValueError:
        return False


_UTC = _Form(lambda text: _is_time(text) and text.endswith("Z"), "a time such as 2012-03-01T00:00:00Z, with its Z")
_ANY_TIME = _Form(_is_time, "a date or time such as 2012-03-01T00:00:00Z")
_FROM_0 = _pattern(r"\d+", "a whole number")
_FROM_1 = _pattern(r"0*+\d+", "a whole number from 1")
_FORMS = {
    "logical_identifier": _pattern(_URN + _PART + "{3}", "urn:nasa:pds:bundle:collection:product, in small letters"),
    "lid_reference": _pattern(_URN + _PART + "{1,3}", "urn:nasa:pds: and up to three more parts, in small letters"),
    "lidvid_reference": _pattern(_URN + _PART + r"{1,3}::\d+\.\d+", "a logical identifier, :: and a version"),
    # The Standards Reference asks for this form, but the schema does not.
    "version_id": _pattern(r"(?:0|[1-9]\d*)\.(?:0|[1-9]\d*)", "two numbers without leading zeros, as 1.0", "warning"),
    "information_model_version": _pattern(r"\d{1,2}(?:\.\d{1,2}){3}", "four numbers, such as 1.26.0.0"),
    "file_name": _pattern(
        r"[^\W_][-.\w]*(?<![-._])\.[^\W_][-\w]*(?<![-_])", "letters, digits, - and _, a period and an extension"
    ),
    "doi": _pattern(r"10\.\S[^\s/]*+/\S+", "a DOI such as 10.1000/xyz, without doi: or an address"),
    "comment": _Form(str.isascii, "ASCII text"),
    "field_format": _pattern(r"%[-+,]?\d+(?:\.\d+)?[doxfeEs]", "a format such as %23.16E"),
    "publication_year": _Form(lambda text: _is_time(text) and "T" not in text, "a year such as 2016"),
    **dict.fromkeys(_NILLABLE, _UTC),
    **dict.fromkeys(("creation_date_time", "modification_date"), _ANY_TIME),
    **dict.fromkeys(("offset", "file_size", "fields", "groups"), _FROM_0),
    **dict.fromkeys(("records", "record_length", "field_number", "field_location", "field_length"), _FROM_1),
}


def _check_nil(element: Element, is_nil: bool) -> Iterator[Finding]:
    reason = element.attribute("nilReason")
    if element.tag not in _NILLABLE:
        yield rules.PDS4_NIL.at(element.location, f"{element.tag} may not be nil.", "Give its value.")
    elif not is_nil or element.text:
        yield rules.PDS4_NIL.at(element.location, f"{element.tag} is marked as nil only in part, or has a value too.")
    elif not reason or not set(reason.split()) <= set(NIL_REASONS):
        message = f"The nilReason of {element.tag} is {reason or 'absent'}; it is one of {', '.join(NIL_REASONS)}."
        yield rules.PDS4_NIL.at(element.location, message)


def _check_term(element: Element, text: str, key: str) -> Iterator[Finding]:
    allowed = TERMS[key]
    shown = ", ".join(allowed[:_MOST_TERMS_SHOWN]) + (" and others" if len(allowed) > _MOST_TERMS_SHOWN else "")
    if text in DEPRECATED.get(key, ()):
        message = f"{key} is {text!r}, which is deprecated; its values are now {shown}."
        yield rules.PDS4_TERM.at(element.location, message, severity="info")
    elif text not in allowed:
        by_folded = {term.lower(): term for term in allowed}
        nearest = difflib.get_close_matches(text[:80].lower(), by_folded, 1)
        remedy = f"The nearest is {by_folded[nearest[0]]}." if nearest else None
        yield rules.PDS4_TERM.at(element.location, f"{key} is {text[:80]!r}; its values are {shown}.", remedy)


def check_value(element: Element, path: str) -> Iterator[Finding]:
    """`path` is the names from the root to the element, joined by `/`."""
    tag, location, text = element.tag, element.location, " ".join(element.text.split())
    is_nil = element.attribute("nil") in ("true", "1")
    if is_nil or element.attribute("nilReason") is not None:
        yield from _check_nil(element, is_nil)
        return
    if tag in _IN_BYTES and (unit := element.attribute("unit")) != "byte":
        message = f"The unit of {tag} is {'absent' if unit is None else repr(unit)}; it is byte, and is read so."
        yield rules.PDS4_UNIT.at(location, message)
    if element.children:
        yield rules.PDS4_ELEMENT.at(location, f"{tag} holds {element.children[0].tag}; it takes only text.")
    elif not text:
        # The schema counts blanks as the text of a description.
        severity: Severity | None = "warning" if element.parts and tag in _LONG_TEXTS else None
        yield rules.PDS4_VALUE.at(location, f"{tag} is empty.", "Give its value.", severity=severity)
    elif len(text) > _LONGEST_SHORT_TEXT and tag not in _LONG_TEXTS:
        message = f"{tag} has {len(text)} characters; it has at most {_LONGEST_SHORT_TEXT}."
        yield rules.PDS4_VALUE.at(location, message, "Shorten it.")
    elif key := next((key for key in TERMS if path.endswith(f"/{key}")), None):
        yield from _check_term(element, text, key)
    elif (form := _FORMS.get(tag)) and not form.fits(text):
        yield rules.PDS4_VALUE.at(location, f"{tag} is {text[:100]!r}; it is {form.expected}.", severity=form.severity)
