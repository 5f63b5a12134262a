"""The sitemap (sitemaps.org, 0.9), and the robots.txt that points at it."""

import math
from typing import Annotated
from xml.etree.ElementTree import Element

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import Field

from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import respond_by_content
from app.api.routes.bodies import body_path
from app.archive.archive import Archive
from app.archive.errors import NotFound
from app.archive.serving import feeds
from app.web.markup import add, address, xml_body
from app.web.rendering import link
from sharchive.harmonics.parameters import Parameters

router = APIRouter()
# The protocol's limit for one file.
MOST_ADDRESSES = 50_000
_NAMESPACE = "http://www.sitemaps.org/schemas/sitemap/0.9"


class SitemapChoice(Parameters):
    page: Annotated[int, Field(ge=1)] | None = None


def _overviews(held: feeds.Holdings) -> list[str]:
    bodies = map(body_path, held.bodies)
    return ["/", "/bodies", "/series", *bodies, *(link(f"/series/{name}") for name in held.series)]


def _index(request: Request, pages: int) -> Element:
    root = Element("sitemapindex", xmlns=_NAMESPACE)
    for page in range(1, pages + 1):
        add(add(root, "sitemap"), "loc", address(request, link("/sitemap.xml", page=page)))
    return root


def _page(request: Request, archive: Archive, overviews: list[str], page: int) -> Element:
    """The overviews come first, and then the models."""
    root = Element("urlset", xmlns=_NAMESPACE)
    site = address(request, "")
    first = (page - 1) * MOST_ADDRESSES
    shown = overviews[first : first + MOST_ADDRESSES]
    for path in shown:
        add(add(root, "url"), "loc", site + path)
    for model in feeds.models_by_id(archive, max(0, first - len(overviews)), MOST_ADDRESSES - len(shown)):
        url = add(root, "url")
        add(url, "loc", site + link(f"/models/{model.id}"))
        add(url, "lastmod", model.created_at)
    return root


@router.get("/sitemap.xml")
async def sitemap(request: Request, site: Site, query: Annotated[SitemapChoice, Query()]) -> Response:
    def make() -> Payload:
        held = feeds.holdings(site.archive)
        overviews = _overviews(held)
        pages = math.ceil((len(overviews) + held.models) / MOST_ADDRESSES)
        if query.page is None and pages > 1:
            return xml_body(_index(request, pages), "application/xml")
        page = query.page or 1
        if page > pages:
            raise NotFound(f"The sitemap ends at page {pages}. Begin at /sitemap.xml.")
        return xml_body(_page(request, site.archive, overviews, page), "application/xml")

    return await respond_by_content(request, site.pages, make)


@router.get("/robots.txt")
async def robots(request: Request) -> Response:
    """Comparisons are as many as the pairs of models, and each is costly, so crawlers are kept from them."""
    return PlainTextResponse(
        f"User-agent: *\nDisallow: /compare\nDisallow: /admittance\n\nSitemap: {address(request, '/sitemap.xml')}\n"
    )
