"""Split a person's name into family and given names, if the spelling shows them. Other names are not split."""

import re
from dataclasses import dataclass

_INSTITUTION = re.compile(
    r"\b(?:and|of|for|the|team|group|cent(?:er|re|ro)|agency|consortium|project|service|survey|system|mission|college"
    r"|inc|ltd|gmbh|nasa|esa|jaxa|jpl|gsfc|gfz|cnes|dlr|et al|others)\b|universi|institut|laborator|observator|zentrum",
    re.IGNORECASE,
)
_NAME_CHARACTERS = re.compile(r"(?:[^\W\d_]|[ .,'\u2019-])+")
# "A. S. Konopliv", "J.-M. Lemoine" and "Frank G. Lemoine": the family name follows the last initial.
_ENDS_AFTER_INITIAL = re.compile(r"(?P<given>(?:[^,]*[ .-])?\w\.) ?(?P<family>[^.,]{2,})")
# "Tapley B." and "Lemoine J.-M.".
_ENDS_IN_INITIALS = re.compile(r"(?P<family>[^.,]{2,}) (?P<given>(?:\w\.[ -]?)+)")
# Last, as in "Hauck, S.A. II" and "S. A. Hauck, II", or before the given names, as in "Hauck II, S.A.".
_SUFFIX = re.compile(r"(?:, ?| |(?<=\.))(?P<suffix>[JS][Rr]\.?|I{2,3}|IV)(?=,|$)")
_BARE_INITIALS = re.compile(r", (?:[A-Z]{2}|[^\WAEIOUY]{3})$")
_ACRONYM = re.compile(r"[B-DF-HJ-NP-TV-XZ]{3,}")
# "Test, J. van der".
_LAST_PARTICLES = re.compile(r" ([a-z]{2,3}(?: [a-z]{2,3})?)$")
_MOST_BARE_INITIALS = 3
_WORD = re.compile(r"[^\W\d_]+")


@dataclass(frozen=True, slots=True)
class Person:
    """`family` includes particles such as `van der`. `suffix` is such as `Jr.` or `II`, or empty."""

    family: str
    given: str
    suffix: str = ""


def is_institution(name: str) -> bool:
    return bool(_INSTITUTION.search(name))


def _parts(name: str) -> tuple[str, str] | None:
    if name.count(",") == 1:
        family, given = (part.strip() for part in name.split(","))
        return (family, given) if family and given else None
    found = _ENDS_AFTER_INITIAL.fullmatch(name) or _ENDS_IN_INITIALS.fullmatch(name)
    return (found["family"], found["given"]) if found else None


def person_named(name: str) -> Person | None:
    """Split a name. Initials get spaces, as in `A. S.`, because citation styles shorten `A.S.` to `A.`."""
    if is_institution(name) or not _NAME_CHARACTERS.fullmatch(name):
        return None
    suffix = _SUFFIX.search(name)
    if not (parts := _parts(_SUFFIX.sub("", name, count=1))):
        return None
    family, given = parts
    if particles := _LAST_PARTICLES.search(given):
        family, given = f"{particles[1]} {family}", given[: particles.start()]
    if given.isupper() and given.isalpha() and len(given) <= _MOST_BARE_INITIALS and not family.isupper():
        given = ".".join(given) + "."
    return Person(family, re.sub(r"\.(?=\w)", ". ", given), suffix["suffix"] if suffix else "")


def _capitalized(word: re.Match[str]) -> str:
    text = word[0]
    if text in ("II", "III", "IV"):
        return text
    return f"Mc{text[2:].capitalize()}" if text.startswith("MC") else text.capitalize()


def in_ordinary_case(name: str) -> str:
    """Spell a person's name that is all in capitals, as PDS3 labels have it, the usual way.

    An institution or a single word may be an acronym, and is kept. So are initials without periods: `SMITH, DE`.
    """
    is_of_words = len(_WORD.findall(name)) > 1 and (" " in name or "." in name)
    if not (name.isupper() and is_of_words and _NAME_CHARACTERS.fullmatch(name)) or is_institution(name):
        return name
    initials = _BARE_INITIALS.search(name)
    end = initials.start() if initials else len(name)
    if not initials and not person_named(name) and any(map(_ACRONYM.fullmatch, name.split())):
        return name
    return _WORD.sub(_capitalized, name[:end]) + name[end:]
