"""Tell a person's family and given names, where the spelling shows them. Any other name is kept whole."""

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
_SUFFIX = re.compile(r"[JS]r\.?|I{2,3}|IV")


@dataclass(frozen=True, slots=True)
class Person:
    family: str
    given: str


def is_institution(name: str) -> bool:
    return bool(_INSTITUTION.search(name))


def person_named(name: str) -> Person | None:
    if is_institution(name) or not _NAME_CHARACTERS.fullmatch(name):
        return None
    if name.count(",") == 1:
        family, given = (part.strip() for part in name.split(","))
        return Person(family, given) if family and given and not _SUFFIX.fullmatch(given) else None
    found = _ENDS_AFTER_INITIAL.fullmatch(name) or _ENDS_IN_INITIALS.fullmatch(name)
    return Person(found["family"], found["given"]) if found else None
