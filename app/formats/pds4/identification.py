"""What a PDS4 label calls its product, and whom it credits."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from app.formats.citing.names import Person, is_institution, person_named
from app.formats.pds.credit import OWN_REFERENCE
from app.formats.pds4.elements import add, group, short
from app.formats.writing.credit import one_line
from app.formats.writing.stating import meaningful
from app.formats.writing.values import checked_value, names_of
from app.formats.writing.vocabulary import KEYWORDS
from app.formats.writing.writer import Export
from app.harmonics.errors import Impossible

_PLACEHOLDER = "urn:nasa:pds:sharchive:data:"
# The form that the schema allows a DOI.
_DOI = re.compile(r"10\.[!-~]+/[!-~]+")


def _own_identifier(export: Export) -> str | None:
    """A label that is only written anew keeps its identifier. Any other product is not the one that it names."""
    info = export.model.info
    same_tables = info.format == ("shbdr" if export.model.covariance else "shadr")
    if not (export.is_new_product and export.is_unchanged and same_tables):
        return None
    try:
        return checked_value(KEYWORDS["LOGICAL_IDENTIFIER"], str(info.keywords.get("LOGICAL_IDENTIFIER", "")))
    except Impossible:
        return None


def identifier(export: Export) -> str | None:
    """Return the product's logical identifier; None while it is a placeholder."""
    found = meaningful(export.options.label).get("LOGICAL_IDENTIFIER") or _own_identifier(export) or ""
    return found if found.startswith("urn:") and not found.startswith(_PLACEHOLDER) else None


def _version(export: Export, texts: Mapping[str, str]) -> str:
    stated = re.fullmatch(r"V?(\d{1,9})(?:\.(\d{1,9}))?", texts.get("PRODUCT_VERSION_ID", ""))
    if stated and export.is_new_product:
        return f"{int(stated[1])}.{int(stated[2] or 0)}"
    return f"{export.origin.version}.0"


def authors(export: Export, texts: Mapping[str, str]) -> list[str]:
    """The producer counts as the author where no other is named, as it does when a label is read."""
    names = export.model.info.authors or names_of(texts.get("PRODUCER_FULL_NAME", ""))
    return [short(name) for name in names if short(name)]


def is_split_by_guess(name: str) -> bool:
    """PDS4 wants a given and a family name, which `Ada Example` does not tell apart for certain."""
    return not (person_named(name) or is_institution(name)) and " " in name


def _person(name: str) -> Person | None:
    if is_split_by_guess(name):
        given, _, family = name.rpartition(" ")
        return Person(family, given)
    return person_named(name)


def _citation(area: Element, export: Export, texts: Mapping[str, str], title: str) -> None:
    dates = (texts.get(name) for name in ("PUBLICATION_DATE", "PRODUCT_RELEASE_DATE", "PRODUCT_CREATION_TIME"))
    if not (date := next(filter(None, dates), None)):
        return
    description = one_line(export.model.info.citation or "") or title
    citation = group(area, "Citation_Information", publication_year=date[:4], description=description)
    if not (names := authors(export, texts)):
        return
    listed = add(citation, "List_Author")
    for name in names:
        if person := _person(name):
            group(listed, "Person", display_full_name=name, given_name=person.given, family_name=person.family)
        else:
            group(listed, "Organization", organization_name=name)


def add_identification(root: Element, export: Export, texts: Mapping[str, str]) -> None:
    info = export.model.info
    title = short(info.title or "") or f"Spherical-harmonic {info.kind} model {export.name}"
    area = group(
        root,
        "Identification_Area",
        logical_identifier=identifier(export) or _PLACEHOLDER + export.name,
        version_id=_version(export, texts),
        title=title,
        information_model_version="1.26.0.0",
        product_class="Product_Observational",
    )
    if alias := short(texts.get("ORIGINAL_PRODUCT_ID", "")):
        group(add(area, "Alias_List"), "Alias", alternate_title=alias)
    _citation(area, export, texts, title)


def add_reference(root: Element, export: Export) -> None:
    """The model's DOI is its paper's, so it is a reference and not the DOI of this product."""
    info = export.model.info
    doi = info.doi if _DOI.fullmatch(info.doi or "") else None
    role = OWN_REFERENCE if one_line(info.citation or "") else None
    if text := one_line(info.citation or "") or (doi and f"https://doi.org/{doi}"):
        group(add(root, "Reference_List"), "External_Reference", doi=doi, reference_text=text, description=role)
