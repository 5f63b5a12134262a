"""Claims from a file's comments, and from a format's customary defaults."""

import re

from sharchive.formats.facts.claims import Claim, Claims, Fact, Passage
from sharchive.formats.facts.credit_block import SIGNATURE, split_credit_block
from sharchive.formats.facts.credit_lines import lines_of, tagged_credit
from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import Kind

_LONGEST_DESCRIPTION = 20_000
_TIDE_NOTE = re.compile(r"The tide system, (zero_tide|tide_free|mean_tide), is left out")
# Only magnetic models have a default unit, and the form accepts only nT for them.
IF_NOT_CUSTOMARY = {
    "normalization": Note.of("If the normalization is another, give `normalization`."),
    "coefficient_unit": "If the unit is another, convert the values to nT.",
}


def claim_comments(claims: Claims, comments: list[Passage]) -> None:
    if not comments:
        return
    text = "\n".join(comment.text for comment in comments)
    lines = lines_of(text)
    claims.prose.append(Passage(text, comments[0].location))
    claims.details.description = "\n".join(lines).strip()[:_LONGEST_DESCRIPTION] or None
    claims.credit = tagged_credit(lines)
    remarks = own_download_notes(claims)
    if not remarks:
        claims.unread += comments
    if note := _TIDE_NOTE.search(remarks):
        claims.state("tide_system", note[1], "header", claims.location, f"a note gives the tide system {note[1]}")


def own_download_notes(claims: Claims) -> str:
    """Return the notes in one of our own downloads, without the credit block. Empty for any other file."""
    text = "\n".join(split_credit_block(passage.text).prose for passage in claims.prose)
    return text.partition(SIGNATURE)[2]


def claim_format_default(claims: Claims, fact: Fact, value: str, *kinds: Kind) -> None:
    """Claim a default: a value that is customary in the format, though its files do not state it."""
    said = f"the format's custom is {value}"
    claims.stated.append(Claim(fact, value, "default", claims.location, said, kinds=kinds))


def claim_gravity(claims: Claims, format_title: str) -> None:
    claims.state("kind", "gravity", "header", claims.location, f"{format_title} holds gravity")


def claim_own_normalization(claims: Claims) -> None:
    """Claim 4-pi normalization if the file is one of our downloads. For formats that we only write that way."""
    if own_download_notes(claims):
        claims.state("normalization", "4pi", "header", claims.location, "SHArchive writes this format 4-pi normalized")
