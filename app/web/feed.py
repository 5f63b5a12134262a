"""An Atom feed (RFC 4287) of new versions."""

import uuid
from typing import Annotated
from xml.etree.ElementTree import Element

from fastapi import APIRouter, Query, Request, Response

from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import respond_by_content
from app.archive.catalog.entries import Entry
from app.archive.serving import feeds
from app.web import wording
from app.web.markup import add, address, xml_body
from app.web.parts.schema_org import outline
from app.web.rendering import link
from sharchive.formats.citing.reference import ARCHIVE
from sharchive.harmonics.bodies import target_name
from sharchive.harmonics.parameters import Parameters, Text

router = APIRouter()
# Several years of a monthly series, in about 100 kB.
MOST_ENTRIES = 100
_MEDIA_TYPE = "application/atom+xml"
# Atom requires an `updated` time, even for an empty feed.
_NEVER = "1970-01-01T00:00:00Z"


class FeedChoice(Parameters):
    target: Text | None = None


def _entry_id(entry: Entry) -> str:
    """Return an id for a version that survives a change of host name and `reindex`."""
    return uuid.uuid5(uuid.NAMESPACE_URL, f"sharchive:{entry.info.id}/{entry.version}/{entry.created_at}").urn


def _add_entry(feed: Element, request: Request, entry: Entry) -> None:
    info = entry.info
    element = add(feed, "entry")
    add(element, "id", _entry_id(entry))
    add(element, "title", f"{info.title or info.id}, version {entry.version}")
    add(element, "link", rel="alternate", href=address(request, link(f"/models/{info.id}", version=entry.version)))
    add(element, "published", entry.created_at)
    add(element, "updated", entry.created_at)
    for author in info.authors:
        add(add(element, "author"), "name", author)
    add(element, "category", term=info.target)
    add(element, "summary", f"{outline(info)} {info.citation or wording.summary(info.description)}")
    if info.license:
        add(element, "rights", info.license)


@router.get("/feed.atom")
async def feed(request: Request, site: Site, query: Annotated[FeedChoice, Query()]) -> Response:
    def make() -> Payload:
        body = target_name(query.target or "")
        newest = feeds.newest_versions(site.archive, body, MOST_ENTRIES)
        own_address = address(request, link("/feed.atom", target=body.lower()))
        root = Element("feed", xmlns="http://www.w3.org/2005/Atom")
        add(root, "id", own_address)
        add(root, "title", f"{ARCHIVE}: new models and versions" + (f" of {wording.name(body)}" if body else ""))
        add(root, "updated", max((entry.created_at for entry in newest), default=_NEVER))
        add(add(root, "author"), "name", ARCHIVE)
        add(root, "link", rel="self", type=_MEDIA_TYPE, href=own_address)
        add(root, "link", rel="alternate", type="text/html", href=address(request, link("/", target=body)))
        for entry in newest:
            _add_entry(root, request, entry)
        return xml_body(root, _MEDIA_TYPE)

    return await respond_by_content(request, site.pages, make)
