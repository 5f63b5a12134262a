"""A model page's citations: the "Cite this" section, and the schema.org data for search engines."""

from dataclasses import dataclass

from app.archive.catalog.entries import Entry
from app.web.parts.schema_org import Node, dataset
from app.web.rendering import api
from sharchive.formats.citing.reference import reference_to
from sharchive.formats.citing.styles import STYLES


@dataclass(frozen=True, slots=True)
class Citation:
    title: str
    text: str
    href: str


@dataclass(frozen=True, slots=True)
class CreditView:
    """The first of `citations` is the plain text."""

    citations: list[Citation]
    has_reference: bool
    dataset: Node


def credit_view(entry: Entry, base_url: str) -> CreditView:
    reference = reference_to(entry.info, entry.version, base_url)
    path = f"/models/{entry.info.id}/citation"
    citations = [
        Citation(style.title, style.write(reference).rstrip(), api(path, format=name, version=entry.version))
        for name, style in STYLES.items()
    ]
    has_reference = bool(reference.described_in or reference.dataset_doi)
    return CreditView(citations, has_reference, dataset(entry, reference, base_url.rstrip("/")))
