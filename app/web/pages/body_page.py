"""The list of bodies, and the page that sets one body's models side by side."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.api.context import Site
from app.api.mounting import PREFIX
from app.api.routes.bodies import BodyParameters, Paging, body_path
from app.archive.serving import bodies, topography_pairs
from app.web.pages.admittance_page import pair_link
from app.web.parts.body_cards import cards
from app.web.parts.body_groups import groups_of
from app.web.rendering import api, link, render

router = APIRouter()


@router.get("/bodies")
def bodies_page(request: Request, site: Site, query: Annotated[Paging, Query()]) -> Response:
    found = cards(site.archive, query.offset, query.limit)
    return render(
        request,
        "bodies.html",
        api("/bodies", request.query_params),
        bodies=found,
        first=query.offset and link("/bodies", request.query_params, offset=None),
        following=found.next_offset and link("/bodies", request.query_params, offset=found.next_offset),
    )


@router.get("/bodies/{name:path}")
async def body_page(name: str, request: Request, site: Site, query: Annotated[BodyParameters, Query()]) -> Response:
    def make() -> Response:
        page = bodies.one_body(site.archive, name, query.kind, query.offset, query.limit)
        here = body_path(page.holding.name)
        state = request.query_params
        kinds = [(kind, count, here + link("", kind=kind)) for kind, count in page.holding.kinds.items()]
        pair = topography_pairs.finest_pair(site.archive, page.holding.name)
        return render(
            request,
            "body.html",
            PREFIX + here + link("", state),
            page=page,
            here=here,
            query=query,
            kinds=kinds,
            pair=pair and pair_link(*pair),
            groups=groups_of(page.candidates),
            first=query.offset and here + link("", state, offset=None),
            following=page.next_offset and here + link("", state, offset=page.next_offset),
        )

    return await site.pages.run(make)
