"""The routes of all pictures."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import cache_headers, respond
from app.api.parameters import AtEpoch, PinnedQuery
from app.api.routes.data import answer
from app.api.routes.fields import evaluation_of
from app.archive.catalog.entries import Entry
from app.archive.serving import figures
from app.pictures.maps import Picture, blank
from app.web.maps.map_choice import PictureParameters
from app.web.maps.map_view import MAP_WIDTH
from sharchive.harmonics.errors import Impossible

router = APIRouter()


def _png(picture: Picture) -> Payload:
    return Payload("image/png", [picture.png])


@router.get("/models/{id}/map.png")
async def map_picture(id: str, request: Request, site: Site, query: Annotated[PictureParameters, Query()]) -> Response:
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)
    headers = cache_headers(evaluation.digest("map", query.altitude_m, query.part), query.pinned)

    def make() -> Payload:
        return _png(figures.field_map(site.archive, evaluation, MAP_WIDTH, query.altitude_m or 0.0, query.part))

    return await respond(request, site.pages, headers, make)


@router.get("/models/{id}/thumbnail.png")
async def thumbnail(id: str, request: Request, site: Site, query: PinnedQuery) -> Response:
    def make(entry: Entry) -> Payload:
        try:
            return _png(figures.thumbnail(site.archive, entry))
        except Impossible:
            # The model's own page says why; a list of results needs only an empty frame.
            return _png(blank())

    return await answer(request, site, id, query, make, site.pages)


@router.get("/models/{id}/triangle.png")
async def triangle(id: str, request: Request, site: Site, query: Annotated[AtEpoch, Query()]) -> Response:
    return await answer(
        request, site, id, query, lambda entry: _png(figures.triangle(site.archive, entry, query.epoch)), site.pages
    )


@router.get("/models/{id}/correlations.png")
async def correlations(id: str, request: Request, site: Site, query: PinnedQuery) -> Response:
    return await answer(
        request, site, id, query, lambda entry: _png(figures.correlations(site.archive, entry)), site.pages
    )
