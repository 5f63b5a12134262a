"""Find unambiguous statements about the model itself in free text. A term that is merely mentioned does not count.

"The coefficients are fully normalized" and "Tide-free model." count. "Checked by R. Schmidt", "This is not a
tide-free model", "EGM2008 is tide-free" and "The model is tide-free in its other version" do not.
"""

import re
from collections.abc import Iterator

from sharchive.formats.facts.claims import Claim, Fact, Passage
from sharchive.formats.facts.credit_block import split_credit_block

_NORMALIZED = r"normali[sz](?:ed|ation)"
_TERMS: dict[Fact, dict[str, str]] = {
    "tide_system": {
        "zero_tide": r"zero[- _]?tide",
        "tide_free": r"tide[- _]?free",
        "mean_tide": r"mean[- _]?tide",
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
_NOUN = r"(?:(?:field )?(?:model|coefficient)|field|solution|product|file|value|height|harmonic)s?"
_SUBJECT = (
    rf"(?:(?:this|the|these|its|all|all the) )?{_ADJECTIVES}(?:{_NOUN}|(?:c\(?2,? ?0\)?|j2)(?: term| coefficient)?"
    r"|tide[ _](?:system|convention)|normali[sz]ation)(?: (?:of|in) this \w+| here| below)?|this one|this|it|they"
)
_VERB = r" (?:is|are|uses?|follows?|refers? to)| ?[:=]"
_FILLER = rf"(?:given|expressed|stated|in|the|a|an|and|geodesy|system|coefficients|{_ANY_TERM}),? "
# What may precede a term: a subject and its verb, or nothing in a caption such as "Zero-tide model in metres".
_BEFORE = re.compile(rf"(?:note:? (?:that )?)?(?:{_SUBJECT})(?:{_VERB}) ?(?>{_FILLER})*")
_CAPTION = re.compile(rf"(?>(?:an?|in the|{_ANY_TERM}|{_ADJECTIVES}(?:{_NOUN}|system|convention))(?:,? |$))+")
# The wording of MOLA's and MLA's labels.
_GIVES_RADIUS = re.compile(r"(?:when evaluated, )?(?:the|this) model gives (?:absolute )?radi(?:us|i) from [\w ]+ ")
# What may follow a term: further terms, then the end of the clause or an explanation that does not restrict it.
_AFTER = re.compile(
    rf"(?:,? (?:the|and|in|system|convention|{_ANY_TERM}|{_ADJECTIVES}{_NOUN})\b)*+"
    r"(?:$| ?[,(:]| (?:due to|according|following|using|with|as|so|such|because|relative|above|of|to degree)\b)"
)
_LIMITED = re.compile(r"\b(?:only|after|before|unless|except|but|companion|other|version)\b")
_PRONOUN = re.compile(r"(?:its?|they)\b")
# After such a clause a pronoun can only mean the model, because nothing else was named.
_OF_THE_MODEL_ALONE = re.compile(rf"(?:{_SUBJECT})(?:{_VERB}) (?>(?:{_ANY_TERM}|{_NOUN}|not) |{_FILLER})*")
_CONTINUES_BELOW = re.compile(r"(?:,|\b(?:an?|the|is|are|was|were|of|to|from|with|by|in|and|or))$")
_CONTINUES_PREVIOUS = re.compile(r"(?:in|only|after|before|for|of|when|unless|except|but)\b")
_OWN_HEADING = re.compile(r"(?:conventions?|notes?|properties|header|model|format|description):")
_DOUBT = re.compile(r"\b(?:not?|non|never|neither|nor|unlike|instead|than|if|would|without|formerly|convert\w*)\b|n't")
_NOT_DENIED = r"(?<!not )(?<!non-)(?<!non )(?<!from )(?<!formerly )(?<!was )(?<!instead of )"
_PERMANENT = r"(?:the )?(?<!direct )permanent[- _]tides?(?! (?:correction|removal|reduction))"
_IS = r"(?: is| are| has been| ?[:=])?"
_KEPT, _TAKEN_OUT = r"(?:included|retained)", r"(?:excluded|removed)"
_HAS_NO_TIDE = (
    rf"{_PERMANENT}{_IS} (?:{_TAKEN_OUT}|not {_KEPT})|(?:exclusive(?: of)?|excluding|without|no) {_PERMANENT}"
)
_HAS_TIDE = rf"{_PERMANENT}{_IS} (?:{_KEPT}|not {_TAKEN_OUT})|(?:inclusive(?: of)?|including|with) {_PERMANENT}"
_IDIOMS = (
    (r"conventional[- _](?=tide[- _]?free)", ""),
    (rf"(?:(?:does|do) not (?:include|contain)|(?<!not )excludes?) {_PERMANENT}", "is tide-free"),
    (rf"(?<!not )includes? {_PERMANENT}", "is zero-tide"),
    # A mean-tide model includes the permanent tide too.
    (rf"(mean[- _]?tide(?: system| model)?)[ ,:(=]{{1,5}}(?:i\.e\.,? )?(?:{_HAS_TIDE})\)?", r"\1"),
    (rf"\b(?:{_HAS_NO_TIDE})\b", "tide-free"),
    (rf"\b(?:{_HAS_TIDE})\b", "zero-tide"),
    # A system in brackets, as in "tide-free (= permanent tide excluded)", becomes an item of a list.
    (rf" ?\((?:= ?|i\.e\.,? )?({'|'.join(_TERMS['tide_system'].values())})\)", r", \1"),
    (r"\b(tide-free|zero-tide), \1\b", r"\1"),
    (r"\bunits?(?: are| is| ?[:=]) ?(?:in )?", "values are in "),
)
# A download keeps its source's description, which is out of date for any fact that was converted.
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
# Replaces a skipped line, so that a pronoun after it is not taken to mean the model.
_SOMETHING_ELSE = "..."


def _in_plain_terms(text: str) -> str:
    plain = " ".join(text.lower().split())
    # Every idiom has one of these words, and most prose has neither.
    for idiom, meaning in _IDIOMS if "tide" in plain or "unit" in plain else ():
        plain = re.sub(idiom, meaning, plain)
    return plain


def _clauses(text: str) -> list[str]:
    plain = _in_plain_terms(text)
    # The period after an initial does not end a sentence.
    return [clause.strip(" #%!*/-") for clause in re.split(r"(?<!\b[a-ln-z])[.!](?: |$)|; ", plain)]


def _about_the_model(clauses: list[str]) -> list[str]:
    """Drop each clause whose "it" or "they" may mean something that the clause before has named."""
    kept, may_refer = [], True
    for clause in filter(None, clauses):
        is_foreign = bool(_PRONOUN.match(clause)) and not may_refer
        if not is_foreign:
            kept.append(clause)
        is_short = len(clause) <= _LONGEST_STATEMENT
        may_refer = is_short and not is_foreign and bool(_OF_THE_MODEL_ALONE.fullmatch(f"{clause} "))
    return kept


def _lines(text: str) -> list[str]:
    """Split by lines, as comments often lack punctuation. Lines that are part of a sentence or a list are skipped."""
    lines = [line.lower().strip(" \t#%!*/-") for line in text.splitlines()]
    found, in_a_list = [], False
    for before, line, after in zip(["", *lines], lines, [*lines[1:], ""], strict=False):
        if before.endswith(":") or not line:
            in_a_list = bool(line) and not _OWN_HEADING.fullmatch(before)
        is_part = in_a_list or _CONTINUES_BELOW.search(before[-8:]) or _CONTINUES_PREVIOUS.match(after)
        found += [_SOMETHING_ELSE] if is_part else _clauses(line)
    return found


def _is_statement(clause: str, term: re.Match[str]) -> bool:
    before = clause[: term.start()]
    if len(before) > _LONGEST_STATEMENT:
        return False
    is_caption = len(clause) <= _LONGEST_STATEMENT and _CAPTION.fullmatch(clause)
    after = clause[term.end() :][:_LONGEST_STATEMENT]
    has_subject = _BEFORE.fullmatch(before) or _GIVES_RADIUS.fullmatch(before)
    return bool(is_caption or (has_subject and _AFTER.match(after) and not _LIMITED.search(after)))


def _stated(terms: dict[str, str], sentences: list[str], own: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each value that is stated and nowhere denied, with its clause."""
    for value, term in terms.items():
        pattern = re.compile(rf"\b(?:{term})\b(?![/^]| per )")
        if any(pattern.search(clause) and _DOUBT.search(clause) for clause in sentences):
            continue
        mentions = ((clause, found) for clause in own if (found := pattern.search(clause)))
        if clause := next((clause for clause, found in mentions if _is_statement(clause, found)), None):
            yield value, clause


def claims_in(passage: Passage) -> Iterator[Claim]:
    """Yield the claims in a description. If it gives two values for one fact, neither is claimed."""
    parted = split_credit_block(passage.text)
    text = parted.prose[:_LONGEST_PROSE]
    sentences = _clauses(text)
    own = _about_the_model(sentences) + _about_the_model(_lines(text))
    sure = [clause for clause in sentences if not _DOUBT.search(clause)]
    found = {fact: dict(_stated(terms, sentences, own)) for fact, terms in _TERMS.items()}
    found["frame"] = {(m[1] or m[2]).upper(): m[0] for clause in sure for m in _FRAME.finditer(clause)}
    if frame := parted.fields.get("Frame"):
        found["frame"] = {frame: f"Frame: {frame}"}
    found["kind"] = {kind: m[0] for kind, phrase in _KINDS.items() for c in sure if (m := re.search(phrase, c))}
    for fact, values in found.items():
        outdated = fact in _CONVERTED and re.search(_CONVERTED[fact], " ".join(text.split()))
        if len(values) == 1 and not outdated:
            ((value, clause),) = values.items()
            said = f'the description says "{clause[:_LONGEST_STATEMENT]}"'
            yield Claim(fact, value, "description", passage.location, said)


def named_in_field(fact: Fact, text: str) -> str | None:
    """Return the one value that a header field names. A field is always about the model, so the term alone counts."""
    plain = _in_plain_terms(text)
    found = [value for value, term in _TERMS[fact].items() if re.search(rf"{_NOT_DENIED}(?:{term})", plain)]
    return found[0] if len(found) == 1 else None
