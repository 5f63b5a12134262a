"""Read a note's release, dates, constants and tide system from its prose."""

import re
from datetime import date
from decimal import Decimal

from sharchive.formats.facts.claims import Claims, Constant
from sharchive.formats.notes.text import NoteText
from sharchive.formats.text.decoding import exact_number

# The constants of GRACE's Level-2 products, into which the notes' values are inserted.
_RADIUS_M, _GM_M3_S2 = Decimal("6378136.3"), Decimal("3.986004415E14")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = (
    re.compile(r"\b(?P<day>\d\d?)[ -](?P<month>[a-z]{3})[a-z]{0,6}\.?[ -](?P<year>\d{4})\b", re.IGNORECASE),
    re.compile(r"\b(?P<month>[a-z]{3})[a-z]{0,6}\.? (?P<day>\d\d?),? (?P<year>\d{4})\b", re.IGNORECASE),
    re.compile(r"\b(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)\b"),
)
_ISSUED = re.compile(r"\b(?:created|last updated?)\b(.*)", re.IGNORECASE)
_LAST_ROW = re.compile(r"(?:last reported data point|data span:.{0,30}? - )(.*)", re.IGNORECASE)
_RELEASE = re.compile(r"(?<![a-z])(?:RL|Release)[ _-]?(\d\d)(?:\.(\d\d?)|(\d\d))?(?!\d)", re.IGNORECASE)
_TIDE_SYSTEM = re.compile(r"\bC20 is (zero[ -]tide|tide[ -]free|mean[ -]tide)", re.IGNORECASE)
_CONSTANT = r"^\W*+{}\s?[:=]\s*+([-+.\dED]++)\s*+\(?(km|m)\b"
_RADIUS, _GM = (re.compile(_CONSTANT.format(name), re.IGNORECASE | re.MULTILINE) for name in ("(?:R|Ae)", "GM"))


def _date_in(text: str) -> date | None:
    for found in filter(None, (pattern.search(text) for pattern in _DATES)):
        month = found["month"].lower()
        try:
            number = int(month) if month.isdigit() else _MONTHS.index(month) + 1
            return date(int(found["year"]), number, int(found["day"]))
        except ValueError:
            continue
    return None


def issue_date(text: NoteText) -> date | None:
    return max(filter(None, map(_date_in, _ISSUED.findall(text.header))), default=None)


def last_day(text: NoteText) -> date | None:
    """Return the date that the header gives for the end of the data. It should fall within the last row's span."""
    found = _LAST_ROW.search(text.header)
    return _date_in(found[1]) if found else None


def release_in(words: str) -> str | None:
    """Return the first release named, in one spelling: RL0603 is RL06.3, and RL0600 is RL06."""
    found = _RELEASE.search(words)
    if not found:
        return None
    minor = int(found[2] or found[3] or 0)
    return f"RL{found[1]}.{minor}" if minor else f"RL{found[1]}"


def _constant(text: NoteText, pattern: re.Pattern[str], usual: Decimal) -> Constant:
    found = pattern.search(text.header)
    if found and (number := exact_number(found[1])) is not None:
        in_km = found[2].lower() == "km"
        return Constant(number, text.at(found.start(1)), in_km, in_km)
    return Constant(usual, text.at(), declared_km=False, source="default")


def claims_of(text: NoteText) -> Claims:
    """Return the claims common to all notes. The prose describes other products too, so it is not searched for more."""
    location = text.at()
    claims = Claims(location, radii=[_constant(text, _RADIUS, _RADIUS_M)], gms=[_constant(text, _GM, _GM_M3_S2)])
    claims.state("target", "EARTH", "header", location, "GRACE's notes are of the Earth")
    claims.state("kind", "gravity", "header", location, "GRACE's notes are of gravity")
    claims.state("normalization", "4pi", "header", location, "GRACE's notes are 4-pi normalized")
    return claims


def claim_tide_system(claims: Claims, text: NoteText) -> None:
    if found := _TIDE_SYSTEM.search(text.header):
        system = re.sub("[ -]", "_", found[1].lower())
        claims.state("tide_system", system, "header", text.at(found.start()), f"the note says that {found[0]}")
    else:
        claims.state("tide_system", "zero_tide", "default", text.at(), "the notes' C20 is zero-tide")
