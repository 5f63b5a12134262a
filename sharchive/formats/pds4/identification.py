"""Write the Identification_Area of a PDS4 label: identifier, version and title."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from sharchive.formats.pds4.citation import add_citation
from sharchive.formats.pds4.elements import add, group, short
from sharchive.formats.writing.credit import ascii_line
from sharchive.formats.writing.stated_facts import meaningful
from sharchive.formats.writing.values import checked_value
from sharchive.formats.writing.vocabulary import KEYWORDS
from sharchive.formats.writing.writer import Export
from sharchive.harmonics.errors import Impossible

_PLACEHOLDER = "urn:nasa:pds:sharchive:data:"


def _own_identifier(export: Export) -> str | None:
    """Reuse the source's identifier only if the product is unchanged and just its label is being rewritten."""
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
    if alias := short(ascii_line(texts.get("ORIGINAL_PRODUCT_ID", ""))):
        group(add(area, "Alias_List"), "Alias", alternate_title=alias)
    add_citation(area, info, texts, title)
