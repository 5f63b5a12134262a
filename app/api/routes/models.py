"""Search the catalog, and read a model's metadata, label, report and versions."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from typing_extensions import TypedDict

from app.api import schemas
from app.api.context import Site
from app.api.http.responses import json_response
from app.api.parameters import Pinned, PinnedQuery, SearchParameters, refuse_repeats
from app.api.routes.validation import ReportFormat, text_of
from app.archive.catalog import entries
from app.archive.catalog.entries import ModelAnswer, VersionSummary
from app.archive.search.cursors import is_by_relevance
from app.archive.search.facets import FacetCount
from app.archive.search.highlights import Reason
from app.archive.search.searching import search
from sharchive.validation.report import LabelDocument, ReportDict

router = APIRouter(tags=["Catalog"])


class ReportParameters(Pinned, ReportFormat):
    pass


class Page(TypedDict):
    total: int
    items: list[ModelAnswer]
    facets: dict[str, list[FacetCount]]
    next: str | None
    series_sizes: dict[str, int]
    suggestion: str | None
    reasons: dict[str, list[Reason]]


class Versions(TypedDict):
    total: int
    items: list[VersionSummary]


class SearchRoute(APIRoute):
    """Validates the search parameters in one step. FastAPI's field-by-field validation costs as much as the search."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        async def handle(request: Request) -> Response:
            await refuse_repeats(request)
            query = SearchParameters.model_validate(dict(request.query_params))
            return await run_in_threadpool(search_models, request, request.app.state.context, query)

        return handle


def search_models(request: Request, site: Site, query: Annotated[SearchParameters, Query()]) -> Response:
    """The latest version of each model that matches. `total` and `facets` count all matches; follow `next` for more."""
    found = search(site.archive, query.query())
    explained = found.matches if is_by_relevance(query.sort) and query.q.strip() else []
    page: Page = {
        "total": found.total,
        "items": [match.answer() for match in found.matches],
        "facets": found.facets,
        "next": found.next_cursor and str(request.url.include_query_params(cursor=found.next_cursor)),
        "series_sizes": found.series_sizes,
        "suggestion": found.suggestion,
        "reasons": {match.info["id"]: match.reasons(query.q) for match in explained},
    }
    return json_response(page)


router.add_api_route("/models", search_models, responses=schemas.answers(Page), route_class_override=SearchRoute)


@router.get("/models/{id}", responses=schemas.answers(ModelAnswer))
def model(id: str, site: Site, query: PinnedQuery) -> Response:
    return json_response(entries.find(site.archive, id, query.version).answer())


@router.get("/models/{id}/label", responses=schemas.answers(LabelDocument))
def label(id: str, site: Site, query: PinnedQuery) -> Response:
    """The label or header, parsed and as text. Both are empty for a bare table."""
    _, document = entries.papers(site.archive, entries.find(site.archive, id, query.version))
    return json_response(document or LabelDocument(file=None, text="", keywords={}))


@router.get("/models/{id}/report", responses=schemas.answers(ReportDict, "text/plain"))
def report(id: str, site: Site, query: Annotated[ReportParameters, Query()]) -> Response:
    found, _ = entries.papers(site.archive, entries.find(site.archive, id, query.version))
    return text_of([found]) if query.format == "text" else json_response(found)


@router.get("/models/{id}/versions", responses=schemas.answers(Versions))
def versions(id: str, site: Site, query: PinnedQuery) -> Response:
    found = entries.versions(site.archive, entries.find(site.archive, id, query.version).info.id)
    return json_response(Versions(total=len(found), items=found))
