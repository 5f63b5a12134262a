"""The short names that file names and headers have for institutions and spacecraft."""

import re
from dataclasses import dataclass

from sharchive.formats.writing.credit import ascii_line

_SMALL_WORDS = {"AND", "AT", "D", "DE", "DES", "FOR", "FUR", "OF", "THE"}


@dataclass(frozen=True, slots=True)
class Institution:
    """`letter` begins a PDS file name, and `centre` is the code in a GRACE product id."""

    pattern: str
    short_name: str
    letter: str | None = None
    centre: str | None = None


_INSTITUTIONS = (
    Institution("JPL|JPLEM|JET PROPULSION LAB(ORATORY)?", "NASA/JPL", "J", "JPLEM"),
    Institution("GSFC|GODDARD SPACE FLIGHT CENT(ER|RE)|NASA GODDARD", "NASA/GSFC", "G"),
    Institution("CNES|CENTRE NATIONAL D ETUDES SPATIALES", "CNES", "C"),
    Institution("MIT|MASSACHUSETTS INSTITUTE OF TECHNOLOGY", "MIT", "M"),
    Institution("CSR|UTCSR|CENTER FOR SPACE RESEARCH", "UT-CSR", centre="UTCSR"),
    Institution("GFZ|GFZOP|GEOFORSCHUNGSZENTRUM", "GFZ POTSDAM", centre="GFZOP"),
)
# Published file names that are not the spacecraft's initials or first letters.
_HOSTS = {
    "GRAIL": "GRX",
    "GRAVITY RECOVERY AND INTERIOR LABORATORY": "GRX",
    "DAWN": "DWN",
    "MAGELLAN": "MGN",
    "MERCURY SURFACE SPACE ENVIRONMENT": "MES",
}


def words_of(name: str) -> list[str]:
    return re.findall("[A-Z0-9]+", ascii_line(name).upper())


def institution_named(name: str | None) -> Institution | None:
    """Return the listed institution that a name mentions. None if it mentions none, or several."""
    text = " ".join(words_of(name or ""))
    found = [known for known in _INSTITUTIONS if re.search(rf"\b({known.pattern})\b", text)]
    return found[0] if len(found) == 1 else None


def abbreviation(name: str, width: int) -> str:
    """Return the initials of several words, or the first letters of one."""
    words = [word for word in words_of(name) if word not in _SMALL_WORDS] or words_of(name)
    whole = "".join(words)
    return (whole if len(words) == 1 or len(whole) <= width else "".join(word[0] for word in words))[:width]


def host_code(name: str, width: int) -> str:
    text = " ".join(words_of(name))
    return next((code for host, code in _HOSTS.items() if text.startswith(host)), abbreviation(name, width))
