"""Extract credit from the stock sentences of a description: what the file contains, its reference, and its licence."""

import re

from sharchive.formats.facts.credit import Credit
from sharchive.formats.facts.credit_lines import lines_of, tagged_credit
from sharchive.formats.facts.references import citing, doi_in

# Nearly every PDS label of a model begins like this. The match stops before a clause that could name another model.
_CONTENTS = re.compile(
    r"This file contains (?:the )?(?:coefficients|covariance)(?: and related data)? (?:for|of) (?:the|an?) "
    r"(.{10,200}?)(?:[,;:]|\.(?: |$)| \(| (?:and|as|based|by|derived|from|in|that|to|using|which|with) )"
)
_OF_A_MODEL = re.compile(r"\b(?:model|field|gravity|solution)\b", re.IGNORECASE)
# A model's name has capitals and then digits, as in MRO110B2, GMM-3 and LGM300c.
_NAME = re.compile(r"(?<![\w-])[A-Z][A-Za-z]{1,15}+[-_]?\d[\w-]{0,20}+")
_REFERENCE = re.compile(
    r"reference for (?:the (\S{1,40})|this) (?:gravity |topography |shape )?(?:field|model|solution) is:? "
    r"(.{10,600}?\b10\.\d{4,9}/\S{1,200})"
)
_NEW_SENTENCE = re.compile(r"[a-z\d]{2} ?\. (?:For|See|The|This|It|A|An|In) [a-z]")
_LICENSE = re.compile(
    r"\b(?:These data|The data|This (?:data ?set|file|model|product|work)) (?:are|is) (?:\w{1,12} ){0,2}"
    r"(?:available|distributed|licen[cs]ed|published|released) under (?:the terms of )?(?:the |an? )?"
    r"((?:[A-Z\d][\w.-]{0,30} ){1,8}[Ll]icen[cs]e(?: \d\.\d)?(?: \([^()]{1,40}\))?"
    r"|CC[ -]?(?:BY(?:-[A-Z]{2}){0,2}|0)(?:[ -]\d\.\d)?)"
)


def squashed(name: str) -> str:
    """Normalize a name for comparison: GMM-3 becomes gmm3."""
    return re.sub(r"[\W_]+", "", name).lower()


def _contents(prose: str, name: str | None) -> Credit:
    found = _CONTENTS.search(prose)
    if not found or not _OF_A_MODEL.search(found[1]):
        return Credit()
    phrase = found[1].strip()
    names = _NAME.findall(phrase)
    if names:
        return Credit(title=phrase[0].upper() + phrase[1:], aliases=tuple(names) if len(names) == 1 else ())
    return Credit(title=f"{name}: {phrase}" if name else phrase[0].upper() + phrase[1:])


def _reference(prose: str, names: list[str]) -> Credit:
    """As in GRGM1200A's label: "The current best reference for the GRGM1200A gravity field is ..."."""
    own_names = set(map(squashed, names))
    own = [text for name, text in _REFERENCE.findall(prose) if not name or squashed(name) in own_names]
    if len(own) != 1 or _NEW_SENTENCE.search(own[0]) or not doi_in(own[0]):
        return Credit()
    return citing(own[0].rstrip(".,;"))


def described_credit(text: str, name: str | None = None) -> Credit:
    """Return the credit that a description clearly states. `name` is added to a title that lacks the model's name."""
    lines = lines_of(text)
    prose = " ".join(" ".join(lines).split())
    contents = _contents(prose, name)
    licenses = set(_LICENSE.findall(prose))
    licensed = Credit(license=licenses.pop() if len(licenses) == 1 else None)
    reference = _reference(prose, [*contents.aliases, name or ""])
    return tagged_credit(lines).filled_from(contents).filled_from(reference).filled_from(licensed)
