"""Write a PDS4 label's authors, citation and reference."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from sharchive.formats.citing.names import Person, is_institution, person_named
from sharchive.formats.pds4.elements import add, group, short
from sharchive.formats.writing.credit import ascii_line, credit_fields
from sharchive.formats.writing.values import names_of
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import one_line

# The Schematron's limit for a citation's description, and the schema's form of a DOI.
_LONGEST_DESCRIPTION = 5000
_DOI = re.compile(r"10\.[!-~]+/[!-~]+")
_DATES = ("PUBLICATION_DATE", "PRODUCT_RELEASE_DATE", "PRODUCT_CREATION_TIME")


def listed_authors(info: ModelInfo, texts: Mapping[str, str]) -> list[str]:
    """The producer counts as the author where no other is named. The schema takes these names only in ASCII."""
    names = info.authors or names_of(texts.get("PRODUCER_FULL_NAME", ""))
    return [short(name) for name in map(ascii_line, names) if re.search("[A-Za-z]", name)]


def is_split_by_guess(name: str) -> bool:
    """PDS4 wants a given and a family name, and in a name like `Ada Example` the split is only a guess."""
    return not (person_named(name) or is_institution(name)) and " " in name


def _person(name: str) -> Person | None:
    if is_split_by_guess(name):
        given, _, family = name.rpartition(" ")
        return Person(family, given)
    return person_named(name)


def _add_authors(listed: Element, names: list[str]) -> None:
    """The schema puts organizations first, so numbers keep the authors' order."""
    for number, name in enumerate(names, 1):
        if not _person(name):
            group(listed, "Organization", organization_name=name, sequence_number=number)
    for number, name in enumerate(names, 1):
        if person := _person(name):
            parts = {"given_name": person.given, "family_name": person.family}
            group(listed, "Person", display_full_name=name, **parts, sequence_number=number)


def _description(info: ModelInfo, title: str) -> str:
    """Return the credit with its non-ASCII letters intact. Drop the authors if the text exceeds the length limit."""
    fields = {"Title": title} | credit_fields(info)
    lines = {name: f"{name}: {text}" for name, text in fields.items()}
    if len("\n".join(lines.values())) > _LONGEST_DESCRIPTION:
        lines.pop("Authors", None)
    return "\n".join(lines.values())


def add_citation(area: Element, info: ModelInfo, texts: Mapping[str, str], title: str) -> None:
    if not (date := next((texts[name] for name in _DATES if name in texts), None)):
        return
    citation = group(area, "Citation_Information", publication_year=date[:4], description=_description(info, title))
    if names := listed_authors(info, texts):
        _add_authors(add(citation, "List_Author"), names)


def add_reference(root: Element, info: ModelInfo) -> None:
    """The model's DOI is its paper's, so it is a reference and not the DOI of this product."""
    doi = info.doi if _DOI.fullmatch(info.doi or "") else None
    if text := one_line(info.citation or "") or (doi and f"https://doi.org/{doi}"):
        group(add(root, "Reference_List"), "External_Reference", doi=doi, reference_text=text)
