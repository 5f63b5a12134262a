"""The title, authors and reference that a PDS label gives its product."""

import re
from dataclasses import replace

from sharchive.formats.facts.credit import LONGEST_CITATION, Credit
from sharchive.formats.facts.credit_sentences import described_credit
from sharchive.formats.facts.names import stem
from sharchive.formats.facts.references import citing, doi_in, names_in
from sharchive.formats.pds.syntax.label import LabelObject

# PDS4 requires a title, and this is what our writer gives a model without one.
_STAND_IN_TITLE = re.compile(r"Spherical-harmonic [a-z]+ model [a-z0-9_.-]+")
# ORIGINAL_PRODUCT_ID is a model's name, such as MRO95A, or that of a working file, such as mars.shape.
_MODEL_NAME = re.compile(r"[A-Za-z][A-Za-z_-]*+\d[\w-]*+")


def _people(root: LabelObject, keyword: str) -> tuple[str, ...]:
    """PDS4 separates authors with semicolons; PDS3 has a set of names, or a list in one string."""
    people: list[str] = []
    for text in root.texts(keyword):
        people += text.split(";") if ";" in text else names_in(text[:LONGEST_CITATION]) or [text]
    return tuple(people)


def _in_keywords(root: LabelObject) -> Credit:
    cited = citing(root.text("CITATION_DESC"))
    title = root.text("TITLE") or root.text("PRODUCT_NAME")
    return Credit(
        title=None if _STAND_IN_TITLE.fullmatch(title or "") else title,
        authors=_people(root, "AUTHOR_LIST") or cited.authors,
        citation=cited.citation or root.text("CITATION_DESC"),
        doi=doi_in(root.text("DOI")) or cited.doi,
        license=root.text("LICENSE"),
    )


def credit_of(root: LabelObject, description: str) -> Credit:
    """The producer counts as the author where the label names no other."""
    original_id = stem(root.text("ORIGINAL_PRODUCT_ID") or "")
    own_names = [original_id] if _MODEL_NAME.fullmatch(original_id) else []
    name = own_names[0] if own_names else stem(root.text("PRODUCT_ID") or "")
    described = described_credit(description, name or None)
    credit = _in_keywords(root).filled_from(described)
    authors = credit.authors or _people(root, "PRODUCER_FULL_NAME")
    return replace(credit, aliases=(*described.aliases, *own_names), authors=authors)
