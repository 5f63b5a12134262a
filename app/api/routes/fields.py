"""Values at points and on grids."""

import codecs
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api import field_files, schemas
from app.api.context import Context, Site
from app.api.field_parameters import FieldParameters, GridParameters, PointOptions, PointParameters
from app.api.http.payloads import Payload
from app.api.http.responses import cache_headers, respond
from app.api.posted_points import posted_points
from app.api.routes.data import NPY
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.errors import TooLarge
from app.archive.serving import computing
from sharchive.formats.exports import geotiff
from sharchive.formats.exports.field_files import Points
from sharchive.formats.exports.tracks import read_track
from sharchive.formats.writing import netcdf
from sharchive.harmonics.errors import Impossible

router = APIRouter(tags=["Science"])
_POINTS = schemas.answers(Points, "text/csv")
_TABLE_TYPES = ("text/csv", "text/tab-separated-values", "application/csv")
# A table may carry times, names and other columns beside each point.
_BYTES_PER_POINT, _BYTES_PER_TABLE_ROW = 100, 500


def evaluation_of(archive: Archive, id: str, query: FieldParameters, *notes: str) -> computing.Evaluation:
    minus = entries.find(archive, query.minus, query.minus_version) if query.minus else None
    shape = entries.find(archive, query.topography, query.topography_version) if query.topography else None
    entry = entries.find(archive, id, query.version)
    return computing.Evaluation(entry, query.request(), minus, shape, (*notes, *query.unused_notes()))


async def _points(id: str, request: Request, site: Context, query: PointParameters, *notes: str) -> Response:
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query, *notes)

    def make() -> Payload:
        return field_files.of_points(computing.points(site.archive, evaluation, query.sites()), query.format or "json")

    headers = cache_headers(evaluation.digest(query.lat, query.lon, query.altitude_m, query.format), query.pinned)
    return await respond(request, site.heavy, headers if request.method == "GET" else {}, make)


async def _track(id: str, request: Request, site: Context, query: PointOptions, table: bytes) -> Response:
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)

    def make() -> Payload:
        track = read_track(table, site.archive.limits.max_points)
        return field_files.of_points(
            computing.points(site.archive, evaluation, track.sites), query.format or "csv", track
        )

    return await respond(request, site.heavy, {}, make)


@router.get("/models/{id}/points", responses=_POINTS)
async def points(id: str, request: Request, site: Site, query: Annotated[PointParameters, Query()]) -> Response:
    """A quantity at points. One with parts, such as an acceleration, has a list for each point."""
    return await _points(id, request, site, query)


def _openapi_body(schema: dict[str, Any]) -> dict[str, Any]:
    table = {"schema": {"type": "string"}, "example": "lat,lon,altitude_m\n18.65,226.2,250000\n"}
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}, "text/csv": table}}}


def _is_table(request: Request, start: bytes | bytearray) -> bool:
    """Detect a CSV body. curl labels any body as a form by default, so the first character is checked too."""
    stated = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    first = start[:100].removeprefix(codecs.BOM_UTF8).lstrip()[:1]
    return first != b"{" and (stated in _TABLE_TYPES or ("json" not in stated and first not in (b"[", b"")))


@router.post("/models/{id}/points", responses=_POINTS, openapi_extra=_openapi_body(PointParameters.model_json_schema()))
async def many_points(id: str, request: Request, site: Site, query: Annotated[PointOptions, Query()]) -> Response:
    """Many points: `{"lat": [], "lon": [], "altitude_m": []}`, where the query's names work too, or a CSV table."""
    most = site.archive.limits.max_points

    def check_size(body: bytearray) -> None:
        limit = 4096 + most * (_BYTES_PER_TABLE_ROW if _is_table(request, body) else _BYTES_PER_POINT)
        if len(body) > limit:
            raise TooLarge(
                f"The body is over {limit} bytes. Send at most {most} points (SHARCHIVE_MAX_POINTS) at a time."
            )

    body = await site.memory.receive(request, check_size)
    if _is_table(request, body):
        if request.headers.get("content-type", "").lower().startswith("multipart/"):
            raise Impossible("The body is a form. Send the table itself: with curl, --data-binary @points.csv.")
        return await _track(id, request, site, query, body)
    posted, notes = posted_points(body, query, request.query_params)
    return await _points(id, request, site, posted, *notes)


@router.get(
    "/models/{id}/grid",
    response_class=Response,
    responses=schemas.answers(None, netcdf.MEDIA_TYPE, "text/csv", NPY, "image/png", geotiff.MEDIA_TYPE),
)
async def grid(id: str, request: Request, site: Site, query: Annotated[GridParameters, Query()]) -> Response:
    """A grid from 90 N to 90 S and eastward from 0, or in a box. Every node holds the full sum, whatever the step.

    A global GeoTIFF runs from -180 to 180.
    """
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)
    digest = evaluation.digest(query.step_deg, query.box, query.altitude_m, query.format)

    def make() -> Payload:
        nodes = query.nodes()
        found = computing.grid(site.archive, evaluation, nodes, query.altitude_m)
        return field_files.of_grid(found, query.format, evaluation.sources(), nodes.is_global)

    return await respond(request, site.heavy, cache_headers(digest, query.pinned), make)
