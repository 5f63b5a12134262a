"""Find the radii and bodies that a magnetic file's comments mention. Not all of them are the model's own."""

import re
from dataclasses import dataclass
from decimal import Decimal

from sharchive.harmonics.bodies import BODIES

_ADJECTIVES = {"MARTIAN": "MARS", "LUNAR": "MOON", "JOVIAN": "JUPITER", "HERMEAN": "MERCURY", "KRONIAN": "SATURN"}
# Mentions to ignore: Earth models cite the Moon and Sun in data selection, and French ones are dated in "mars".
_IN_PASSING = re.compile(
    r"\b(?:lunar|moon)\b[^.,;\n]{0,20}\b(?:tid(?:es?|al)|daily|phases?|variations?)\b"
    r"|\bsun\b[^.,;\n]{0,40}\b(?:synchronous|horizon|elevation|zenith|angle)\b"
    r"|\b\d\d?[ -]mars[ -]\d{4}\b|\bsun,? (?:\w{3} +\d|\d\d? \w{3} )",
    re.IGNORECASE,
)
_GROUPED = r"\d{1,3}(?:[, ]\d{3}){1,2}(?!\d)"
_RADIUS = re.compile(
    r"(?P<name>\b(?:radius|r_?ref|r0|a(?= ?=)))\b(?P<gap>[^\d\n]{0,20})"
    rf"(?P<whole>{_GROUPED}|\d{{1,9}})(?:[.,](?P<decimals>\d{{1,20}})|\.)?(?P<exponent>e[-+]?\d\d?)? ?(?P<unit>k?m)?\b",
    re.IGNORECASE,
)
# The words that may directly precede "radius" when it is the model's own.
_OWN_WORDS = {
    "", "A", "AND", "EQUATORIAL", "MEAN", "MODEL", "PLANET", "PLANETARY", "REF", "REFERENCE", "SPHERE", "SPHERICAL",
    "THE", "WITH", *BODIES, *_ADJECTIVES,
}  # fmt: skip
_WORD_BEFORE = re.compile(r"([A-Z]*)(?:'S|\.)?[ _-]*$")
_OTHER_SURFACE = re.compile(r"\b(?:core|cmb|orbit\w*|satellite|ionospher\w*)\b", re.IGNORECASE)
_LONGEST_WORD = 20
# A smaller number without a unit is a degree or a factor.
_SMALLEST_UNITLESS_RADIUS = 200


@dataclass(frozen=True, slots=True)
class Radius:
    """`is_own` is false if the text may mean another radius, such as the core's or an orbit's."""

    km: Decimal
    has_unit: bool
    is_own: bool
    words: str


def bodies_in(text: str) -> set[str]:
    words = re.findall("[A-Z]+", _IN_PASSING.sub("", text).upper())
    return {_ADJECTIVES.get(word, word) for word in words} & BODIES.keys()


def _is_own(found: re.Match[str]) -> bool:
    before = found.string[max(0, found.start() - _LONGEST_WORD) : found.start()].upper()
    word = _WORD_BEFORE.search(before)
    is_qualified = found["name"].lower() == "radius" and word and word[1] not in _OWN_WORDS
    return not is_qualified and not _OTHER_SURFACE.search(found["gap"])


def radii_in(text: str) -> list[Radius]:
    """Read `6371.2`, `6,371.2`, `6371,2` and `71 492` as people mean them."""
    radii = []
    for found in _RADIUS.finditer(text):
        whole = re.sub("[, ]", "", found["whole"])
        number = Decimal(f"{whole}.{found['decimals'] or ''}{found['exponent'] or ''}")
        unit = (found["unit"] or "").lower()
        if unit or number >= _SMALLEST_UNITLESS_RADIUS:
            radii.append(Radius(number.scaleb(-3 if unit == "m" else 0), bool(unit), _is_own(found), found[0].strip()))
    return radii
