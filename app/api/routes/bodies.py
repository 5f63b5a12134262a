"""Routes that list the planetary bodies and each body's models."""

from dataclasses import dataclass
from typing import Annotated
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api import schemas
from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import json_body, respond_by_content
from app.archive.serving import bodies
from sharchive.analysis.spectra.resolution import Status
from sharchive.harmonics.model import Kind
from sharchive.harmonics.parameters import Parameters

router = APIRouter(tags=["Bodies"])


@dataclass(frozen=True, slots=True)
class BodyModel:
    """For a series, `degree` and the span cover all `members`, and the rest is of the latest member."""

    id: str
    version: int
    title: str | None
    kind: Kind
    full_field: bool
    rates_only: bool
    synthetic: bool
    series: str | None
    members: int
    degree: int
    start_time: str | None
    stop_time: str | None
    error_reaches_signal_degree: int | None
    error_status: Status
    has_covariance: bool
    superseded_by: str | None
    supersedes: list[str]
    supersedes_count: int
    notes: list[str]


@dataclass(frozen=True, slots=True)
class Body:
    """`count` and `kinds` count every member of a series. `total` counts the rows of `models` on all pages."""

    name: str
    count: int
    kinds: dict[str, int]
    total: int
    models: list[BodyModel]
    next: str | None


@dataclass(frozen=True, slots=True)
class Bodies:
    total: int
    items: list[Body]
    next: str | None


class Paging(Parameters):
    offset: Annotated[int, Field(ge=0, le=1_000_000_000)] = 0
    limit: Annotated[int, Field(ge=1, le=500)] = Field(
        default=bodies.PAGE_SIZE, description="A page of very large models ends sooner. Follow `next`."
    )


class BodyParameters(Paging):
    kind: Kind | None = None


def _body_model(candidate: bodies.Candidate) -> BodyModel:
    info = candidate.entry.info
    place = candidate.place
    start_time, stop_time = candidate.span
    return BodyModel(
        id=info.id,
        version=candidate.entry.version,
        title=info.title,
        kind=info.kind,
        full_field=info.full_field,
        rates_only=info.rates_only,
        synthetic=info.synthetic,
        series=info.series,
        members=place.members,
        degree=place.degree,
        start_time=start_time,
        stop_time=stop_time,
        error_reaches_signal_degree=candidate.assessment.resolution.degree,
        error_status=candidate.assessment.resolution.status,
        has_covariance=info.has_covariance,
        superseded_by=info.superseded_by,
        supersedes=[mention.id for mention in candidate.succession.predecessors],
        supersedes_count=candidate.succession.predecessor_count,
        notes=candidate.assessment.notes,
    )


def body_path(name: str) -> str:
    """Return a body's URL path, which serves both for its page and under the API's prefix."""
    segment = quote(name.lower(), safe="")
    # Clients resolve `.` and `..` as relative paths, so append an underscore, which target lookup ignores.
    return f"/bodies/{segment}_" if segment in (".", "..") else f"/bodies/{segment}"


def _next_page_url(address: str, query: Paging, offset: int | None) -> str | None:
    if offset is None:
        return None
    return f"{address}?{urlencode(query.model_dump(exclude_defaults=True) | {'offset': offset})}"


def _body(page: bodies.BodyPage, root: str, query: Paging) -> Body:
    holding = page.holding
    next_url = _next_page_url(root + body_path(holding.name), query, page.next_offset)
    models = list(map(_body_model, page.candidates))
    return Body(holding.name, holding.count, holding.kinds, page.total, models, next_url)


def _root(request: Request) -> str:
    return str(request.url_for("all_bodies")).removesuffix("/bodies")


@router.get("/bodies", responses=schemas.answers(Bodies))
async def all_bodies(request: Request, site: Site, query: Annotated[Paging, Query()]) -> Response:
    """The bodies, each with the first page of its models. `offset` and `limit` count bodies."""
    root = _root(request)

    def make() -> Payload:
        found = bodies.all_bodies(site.archive, query.offset, query.limit)
        items = [_body(page, root, Paging()) for page in found.bodies]
        return json_body(Bodies(found.total, items, _next_page_url(f"{root}/bodies", query, found.next_offset)))

    return await respond_by_content(request, site.heavy, make)


@router.get("/bodies/{name:path}", responses=schemas.answers(Body))
async def one_body(name: str, request: Request, site: Site, query: Annotated[BodyParameters, Query()]) -> Response:
    """A body's models by kind, from the highest degree down, with the degree at which error reaches signal."""
    root = _root(request)

    def make() -> Payload:
        page = bodies.one_body(site.archive, name, query.kind, query.offset, query.limit)
        return json_body(_body(page, root, query))

    return await respond_by_content(request, site.heavy, make)
