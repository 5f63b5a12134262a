"""Take the authors and the DOI out of a reference that is written as a journal would print it."""

import re

from sharchive.formats.facts.credit import LONGEST_CITATION, LONGEST_NAME, Credit

_DOI = re.compile(r"(?<![\w.])10\.\d{4,9}/[^\s\"]+")
_CLOSING = {")": "(", "]": "[", ">": "<", "}": "{"}
_YEAR = r"\b(?:19|20)\d\d[a-z]?\b"
# The list of authors ends at the year or a colon. JGM3.gfc has neither, and ends it with a semicolon.
_ENDS_OF_AUTHORS = (re.compile(rf"\(?{_YEAR}|:"), re.compile(";"))
_INITIALS = re.compile(r"(?:[^\W\d_a-z]l?(?:\.[ -]{0,2}|[ -]|$)){1,4}(?: ?(?:II|III|Jr\.?))?")
_SUFFIX = re.compile(r"[JS]r\.?|I{2,3}|IV")
_HAS_INITIAL = re.compile(r"(?<!\w)[^\W\d_a-z]\.")
_WORD_OF_NAME = re.compile(r"[^\W\d_](?:[^\W\d_]|[-.'\u2019])*,?")
_PARTICLES = ("da", "de", "del", "den", "der", "di", "dos", "du", "la", "le", "ten", "ter", "van", "von", "zu")
_MOST_WORDS_IN_NAME = 6
_ANOTHER_WORK = re.compile(
    r"\b(?:background|priori|based on|derived from|predecessor|previous|earlier|supersedes|replaces|version of)\b",
    re.IGNORECASE,
)


def _without_punctuation(doi: str) -> str:
    """Drop what the sentence put after a DOI, which may itself hold brackets."""
    while doi[-1] in ".,;:'" or (doi[-1] in _CLOSING and doi.count(doi[-1]) > doi.count(_CLOSING[doi[-1]])):
        doi = doi[:-1]
    return doi


def doi_in(text: str | None) -> str | None:
    """Return the text's DOI without a URL or prefix. None if it has none, or several."""
    written = (doi for doi in _DOI.findall(text or "") if len(doi) <= LONGEST_NAME)
    found = {doi.lower(): doi for doi in map(_without_punctuation, written) if not doi.endswith(("/", "-"))}
    return next(iter(found.values())) if len(found) == 1 else None


def _is_name(text: str) -> bool:
    words = text.split()
    is_capitalized = all(word[0].isupper() or word in _PARTICLES for word in words)
    return 1 < len(words) <= _MOST_WORDS_IN_NAME and is_capitalized and all(map(_WORD_OF_NAME.fullmatch, words))


def _split_at_commas(text: str) -> list[str]:
    """Initials or a suffix that stand alone belong to the surname before them."""
    names: list[str] = []
    for part in filter(None, map(str.strip, re.split(r",|\band\b|&", text))):
        if names and (_INITIALS.fullmatch(part) or _SUFFIX.fullmatch(part)):
            names[-1] += f", {part}"
        else:
            names.append(part)
    return names


def names_in(text: str) -> tuple[str, ...]:
    """Split a list of people. Empty unless every item is plainly a name."""
    text = " ".join(text.split()).strip(" ,")
    if ";" in text:
        names = [re.sub(r"^(and|&) ", "", name.strip()) for name in text.split(";") if name.strip()]
        parts = [[part for part in name.split(",") if not _SUFFIX.fullmatch(part.strip())] for name in names]
        is_plain = all(len(own) == 2 or (len(own) == 1 and _HAS_INITIAL.search(own[0])) for own in parts)
    else:
        names = _split_at_commas(text)
        is_plain = all(map(_HAS_INITIAL.search, names))
    return tuple(names) if is_plain and all(map(_is_name, names)) else ()


def authors_of(reference: str) -> tuple[str, ...]:
    """Return the names that a reference begins with. Empty if it begins otherwise, or says "et al."."""
    for pattern in _ENDS_OF_AUTHORS:
        end = pattern.search(reference, 0, LONGEST_CITATION)
        if end and (names := names_in(reference[: end.start()])):
            return names
    return ()


def is_reference(text: str) -> bool:
    """Whether the text has a year or a DOI, as every reference does."""
    return bool(re.search(_YEAR, text) or _DOI.search(text))


def turns_to_another_work(text: str) -> bool:
    """Whether a reference that follows this text may be that of a background model or a predecessor."""
    return bool(_ANOTHER_WORK.search(text))


def citing(reference: str | None) -> Credit:
    """Return the authors, citation and DOI in a model's own reference."""
    line = " ".join((reference or "").split())
    if not line or len(line) > LONGEST_CITATION:
        return Credit()
    return Credit(authors=authors_of(line), citation=line, doi=doi_in(line))
