"""Find the unmistakable phrases in prose: whole statements about this very model. A bare word is none.

"The coefficients are fully normalized" and "Tide-free model." count. "Checked by R. Schmidt", "This is not a
tide-free model" and "EGM2008 is tide-free" do not.
"""

import re
from collections.abc import Iterator

from app.formats.facts.claims import Claim, Fact, Passage

_NORMALIZED = r"normali[sz](?:ed|ation)"
_TERMS: dict[Fact, dict[str, str]] = {
    "tide_system": {
        "zero_tide": r"zero[- _]tide|inclusive permanent tide",
        "tide_free": r"tide[- _]free|exclusive permanent tide",
        "mean_tide": r"mean[- _]tide",
    },
    "normalization": {
        "4pi": rf"fully[- _]{_NORMALIZED}|4[- *]?(?:pi|π)[- ]{_NORMALIZED}|{_NORMALIZED} to 4[- *]?(?:pi|π)",
        "unnormalized": r"un-?normali[sz]ed",
        "schmidt": rf"schmidt[- ](?:(?:semi|quasi)[- ]?)?{_NORMALIZED}|schmidt(?= coefficients)",
        "orthonormal": r"ortho-?normal(?:i[sz]ed)?",
    },
    "coefficient_unit": {
        "km": r"in (?:units of )?(?:km|kilomet(?:er|re)s?)",
        "m": r"in (?:units of )?(?:m|met(?:er|re)s?)",
        "nT": r"in (?:units of )?(?:nt|nanoteslas?)",
    },
}
_ANY_TERM = "|".join(term for terms in _TERMS.values() for term in terms.values())
_ADJECTIVE = (
    r"(?:spherical[- ])?harmonic|second[- ]degree|gravit(?:y|ational)|static|stokes|gauss|shape|topography|magnetic"
)
_ADJECTIVES = rf"(?:(?:{_ADJECTIVE}) )*+"
_NOUN = r"(?:(?:field )?(?:model|coefficient)|field|solution|product|file|value|harmonic)s?"
_SUBJECT = (
    rf"(?:(?:this|the|these|its|all|all the) )?{_ADJECTIVES}(?:{_NOUN}|(?:c\(?2,? ?0\)?|j2)(?: term| coefficient)?"
    r"|tide system|normali[sz]ation)(?: (?:of|in) this \w+| here| below)?|this|it|they"
)
_VERB = r" (?:is|are|uses?|follows?|refers? to)| ?[:=]"
_FILLER = rf"(?:given|expressed|stated|in|the|a|an|and|geodesy|system|coefficients|{_ANY_TERM}),? "
# What may stand before a term: a subject and its verb, or nothing in a caption such as "Zero-tide model in metres".
_BEFORE = re.compile(rf"(?:note:? (?:that )?)?(?:{_SUBJECT})(?:{_VERB}) ?(?>{_FILLER})*")
_CAPTION = re.compile(rf"(?>(?:an?|in the|{_ANY_TERM}|{_ADJECTIVES}(?:{_NOUN}|system|convention))(?:,? |$))+")
# The wording of MOLA's and MLA's labels.
_GIVES_RADIUS = re.compile(r"(?:when evaluated, )?(?:the|this) model gives (?:absolute )?radi(?:us|i) from [\w ]+ ")
_DOUBT = re.compile(r"\b(?:not?|non|never|neither|nor|unlike|instead|than|if|would|without|formerly|convert\w*)\b|n't")
_IDIOMS = (
    (r"(?:does not include|do not include|excludes?) the permanent tide", "is tide-free"),
    (r"(?<!not )includes? the permanent tide", "is zero-tide"),
)
# A download keeps its source's description, which no longer holds for what was converted.
_CONVERTED: dict[Fact, str] = {
    "tide_system": r"Converted to the \w+ system\.",
    "normalization": r"Converted to the \w+ convention\.|converted from \w+ to 4pi normalization",
}
_KINDS = {
    "topography": r"(?:model|coefficients) of the (?:\w+ )?(?:shape|topography)|(?:shape|topograph(?:y|ic)) model",
    "magnetic": r"(?:model|coefficients) of the (?:\w+ ){0,2}magnetic field|magnetic (?:field )?model",
}
_FRAME = re.compile(
    r"(?:coordinate system|reference frame)(?: for the (?:new )?model)? is (?:the )?(iau ?\d{4})"
    r"|in the (principal ax[ei]s|mean[- ]earth(?:/polar axis)?) (?:\(\w+\) )?(?:frame|system)"
)
# A statement about the model is short. The bounds also keep the work on any text linear.
_LONGEST_STATEMENT = 160
_LONGEST_PROSE = 50_000


def _clauses(text: str) -> list[str]:
    plain = " ".join(text.lower().split())
    for idiom, meaning in _IDIOMS:
        plain = re.sub(idiom, meaning, plain)
    # The period after an initial ends no sentence.
    return [clause.strip(" #%!*/-") for clause in re.split(r"(?<!\b[a-ln-z])[.!](?: |$)|; ", plain)]


def _is_statement(clause: str, term: re.Match[str]) -> bool:
    before = clause[: term.start()]
    if len(before) > _LONGEST_STATEMENT:
        return False
    is_caption = len(clause) <= _LONGEST_STATEMENT and _CAPTION.fullmatch(clause)
    return bool(is_caption or _BEFORE.fullmatch(before) or _GIVES_RADIUS.fullmatch(before))


def _stated(terms: dict[str, str], sentences: list[str], lines: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each value that is stated and nowhere denied, with its clause."""
    for value, term in terms.items():
        pattern = re.compile(rf"\b(?:{term})\b(?![/^]| per )")
        if any(pattern.search(clause) and _DOUBT.search(clause) for clause in sentences):
            continue
        mentions = ((clause, found) for clause in (*sentences, *lines) if (found := pattern.search(clause)))
        if clause := next((clause for clause, found in mentions if _is_statement(clause, found)), None):
            yield value, clause


def claims_in(passage: Passage) -> Iterator[Claim]:
    """Yield what a description states. Where it states two things of one fact, it states nothing."""
    text = passage.text[:_LONGEST_PROSE]
    sentences = _clauses(text)
    # Comments often have no punctuation, and say one thing a line.
    lines = [clause for line in text.splitlines() for clause in _clauses(line)]
    sure = [clause for clause in sentences if not _DOUBT.search(clause)]
    found = {fact: dict(_stated(terms, sentences, lines)) for fact, terms in _TERMS.items()}
    found["frame"] = {(m[1] or m[2]).upper(): m[0] for clause in sure for m in _FRAME.finditer(clause)}
    found["kind"] = {kind: m[0] for kind, phrase in _KINDS.items() for c in sure if (m := re.search(phrase, c))}
    for fact, values in found.items():
        outdated = fact in _CONVERTED and re.search(_CONVERTED[fact], " ".join(text.split()))
        if len(values) == 1 and not outdated:
            ((value, clause),) = values.items()
            said = f'the description says "{clause[:_LONGEST_STATEMENT]}"'
            yield Claim(fact, value, "description", passage.location, said)


def named_in_field(fact: Fact, text: str) -> str | None:
    """Return the one value that a field names. A field is about the model already, so its word is enough."""
    plain = " ".join(text.lower().split())
    found = [value for value, term in _TERMS[fact].items() if re.search(rf"(?<!not )(?<!non-)(?:{term})", plain)]
    return found[0] if len(found) == 1 else None
