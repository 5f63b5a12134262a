"""Tiles and coastlines for the map's script. These URLs change with the script, and are not part of the API."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import cache_headers, respond, respond_by_content
from app.api.routes.fields import evaluation_of
from app.api.routes.series import series_cache_headers
from app.api.series_parameters import TermParameters
from app.archive.serving import tiling
from app.pictures import coasts
from app.pictures.tiles import FINEST_LEVEL, MEDIA_TYPE
from app.web.maps.map_choice import PictureParameters
from sharchive.analysis.series import maps

router = APIRouter()
Level = Annotated[int, Path(ge=0, le=FINEST_LEVEL)]


@router.get("/models/{id}/tiles/{level}/{x}/{y}")
async def model_tile(
    id: str, level: Level, x: int, y: int, request: Request, site: Site, query: Annotated[PictureParameters, Query()]
) -> Response:
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)
    asked = query.altitude_m or 0.0, query.part, (level, x, y)
    # Clients must revalidate even a pinned tile, because the next release may change the tile format.
    headers = cache_headers(evaluation.digest("tile", *asked), pinned=False)
    return await respond(
        request,
        site.tiling,
        headers,
        lambda: Payload(MEDIA_TYPE, [tiling.field_tile(site.archive, evaluation, *asked)]),
    )


@router.get("/series/{id}/tiles/{level}/{x}/{y}")
async def series_tile(
    id: str, level: Level, x: int, y: int, request: Request, site: Site, query: Annotated[TermParameters, Query()]
) -> Response:
    archive = site.archive
    water = await site.tiling.run(lambda: query.water(archive, id))

    def make() -> Payload:
        surface = maps.surface(water, query.term, query.member)
        return Payload(MEDIA_TYPE, [tiling.series_tile(archive, surface, (level, x, y))])

    return await respond(
        request, site.tiling, series_cache_headers(water.key, query.term, query.member, level, x, y), make
    )


@router.get("/coastlines/{detail}")
async def coastlines(detail: coasts.Detail, request: Request, site: Site) -> Response:
    return await respond_by_content(request, site.pages, lambda: Payload(MEDIA_TYPE, [coasts.shorelines(detail)]))
