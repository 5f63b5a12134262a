"""The bodies, and their models side by side."""

from typing import Annotated
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api import schemas
from app.api.body_answers import Bodies, Body, body_model
from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import json_body, respond_by_content
from app.archive.serving import bodies
from sharchive.harmonics.model import Kind
from sharchive.harmonics.parameters import Parameters

router = APIRouter(tags=["Bodies"])


class Paging(Parameters):
    offset: Annotated[int, Field(ge=0, le=1_000_000_000)] = 0
    limit: Annotated[int, Field(ge=1, le=500)] = Field(
        default=bodies.PAGE_SIZE, description="A page of very large models ends sooner. Follow `next`."
    )


class BodyParameters(Paging):
    kind: Kind | None = None


def body_path(name: str) -> str:
    """Return the address of a body, for the page and below the API's prefix."""
    segment = quote(name.lower(), safe="")
    # Clients take these for steps between folders, and a target's spelling ignores the underscore.
    return f"/bodies/{segment}_" if segment in (".", "..") else f"/bodies/{segment}"


def _following(address: str, query: Paging, offset: int | None) -> str | None:
    if offset is None:
        return None
    return f"{address}?{urlencode(query.model_dump(exclude_defaults=True) | {'offset': offset})}"


def _body(page: bodies.BodyPage, root: str, query: Paging) -> Body:
    holding = page.holding
    following = _following(root + body_path(holding.name), query, page.next_offset)
    models = list(map(body_model, page.candidates))
    return Body(holding.name, holding.count, holding.kinds, page.total, models, following)


def _root(request: Request) -> str:
    return str(request.url_for("all_bodies")).removesuffix("/bodies")


@router.get("/bodies", responses=schemas.answers(Bodies))
async def all_bodies(request: Request, site: Site, query: Annotated[Paging, Query()]) -> Response:
    """The bodies, each with the first page of its models. `offset` and `limit` count bodies."""
    root = _root(request)

    def make() -> Payload:
        found = bodies.all_bodies(site.archive, query.offset, query.limit)
        items = [_body(page, root, Paging()) for page in found.bodies]
        return json_body(Bodies(found.total, items, _following(f"{root}/bodies", query, found.next_offset)))

    return await respond_by_content(request, site.heavy, make)


@router.get("/bodies/{name:path}", responses=schemas.answers(Body))
async def one_body(name: str, request: Request, site: Site, query: Annotated[BodyParameters, Query()]) -> Response:
    """A body's models by kind, from the highest degree down, with the degree at which error reaches signal."""
    root = _root(request)

    def make() -> Payload:
        page = bodies.one_body(site.archive, name, query.kind, query.offset, query.limit)
        return json_body(_body(page, root, query))

    return await respond_by_content(request, site.heavy, make)
