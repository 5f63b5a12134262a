"""Series of monthly products."""

import hashlib
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from app.api import field_files, schemas
from app.api import series_parameters as asked
from app.api.context import Context, Site
from app.api.http.payloads import Payload
from app.api.http.ranges import PARTIAL
from app.api.http.responses import cache_headers, json_body, json_response, respond, respond_by_content
from app.api.parameters import NoQuery
from app.api.routes.data import NPY, csv_line
from app.api.series_answers import Series, SeriesList, SeriesMember, TimeSeries, time_series
from app.archive.serving.series import rasters, series_members
from app.archive.serving.series.source import CatalogSource, entries_of
from app.archive.serving.series.standard import standard
from app.archive.serving.series.zip_download import SeriesZip
from sharchive import __version__
from sharchive.analysis.fields.requests import box_of
from sharchive.analysis.series import cautions, curves, maps
from sharchive.analysis.series.plan import plan_of
from sharchive.analysis.summation.lattice import lattice
from sharchive.formats.exports import geotiff
from sharchive.formats.exports.grids import frames_netcdf
from sharchive.formats.geojson import read_region
from sharchive.formats.writing import netcdf
from sharchive.harmonics.errors import Impossible, TooMuch
from sharchive.harmonics.messages import warning

router = APIRouter(tags=["Series"])
_CURVE = schemas.answers(TimeSeries, "text/csv")
_GEOJSON = {"type": "Polygon", "coordinates": [[[-75, -12], [-50, -12], [-50, 3], [-75, 3], [-75, -12]]]}
_REGION_BODY = {
    "required": True,
    "content": {"application/geo+json": {"schema": {"type": "object"}, "example": _GEOJSON}},
}


def curve_body(found: curves.Curve, format: str) -> Payload:
    if format == "json":
        return json_body(time_series(found))
    columns: dict[str, Any] = {name: column for name, column in found.columns().items() if name != "version"}
    lines = [csv_line(list(columns)), *(csv_line(list(row)) for row in zip(*columns.values(), strict=True))]
    notes = [f"{found.quantity}, unit {found.unit}.", *found.notes, *found.summary(), *map(str, found.steps)]
    return Payload("text/csv", lines, f"{found.record.id}.csv", notes)


def series_cache_headers(*parts: object) -> dict[str, str]:
    """Return cache headers for a series. A series has no version to pin, so clients must always revalidate."""
    return cache_headers(hashlib.sha256(repr((__version__, *parts)).encode()).hexdigest(), pinned=False)


@router.get("/series", responses=schemas.answers(SeriesList))
def all_series(site: Site, _: NoQuery) -> Response:
    """Monthly products of one centre, product type, solution and release form a series."""
    found = series_members.all_series(site.archive)
    return json_response(SeriesList(total=len(found), items=found))


@router.get("/series/{id}", responses=schemas.answers(Series))
def one_series(id: str, site: Site, query: Annotated[asked.SeriesParameters, Query()]) -> Response:
    """The members that `join`, `exclude`, `from` and `to` choose. `standard` holds the usual choice's parameters."""
    record = query.record(site.archive, id)
    choices = query.choices(record.source)
    notes = [
        *cautions.as_notes(record, choices.max_degree),
        *map(warning, cautions.of_degree(record, choices.max_degree)),
    ]
    done = []
    if choices.asked:
        plan = plan_of(record, choices, choices.wants_anomalies)
        done, notes = plan.steps, plan.cautions()
    members = [
        SeriesMember(
            id=one.id,
            degree=one.degree,
            start_time=one.start_time,
            stop_time=one.stop_time,
            version=one.version,
            owner=one.owner,
        )
        for one in record.members
    ]
    summary, usual = (
        series_members.summary_of(id, entries_of(site.archive, record)),
        standard(site.archive, id).parameters,
    )
    return json_response(
        Series(**summary, owner=record.owner, members=members, steps=done, standard=usual, notes=notes)
    )


@router.get(
    "/series/{id}/download", response_class=Response, responses=schemas.answers(None, "application/zip") | PARTIAL
)
async def download_series(
    id: str, request: Request, site: Site, query: Annotated[asked.ZipParameters, Query()]
) -> Response:
    """The members in one zip, corrected as asked. Its README.txt gives their credit, and what is changed or lost."""
    archive = site.archive
    record, choices = await site.heavy.run(lambda: (query.record(archive, id), query.choices(CatalogSource(archive))))
    packed = await site.heavy.run(lambda: SeriesZip(archive, record, choices, query))

    def make() -> Payload:
        return Payload("application/zip", packed.chunks(), packed.file_name, packed.notes)

    headers = series_cache_headers(record.digest, choices.key, query.model_dump_json())
    return await respond(request, site.heavy, headers, make, checks=packed.checks())


@router.get("/series/{id}/coefficient", responses=_CURVE)
async def coefficient(
    id: str, request: Request, site: Site, query: Annotated[asked.CoefficientParameters, Query()]
) -> Response:
    """One coefficient against time. It is whole unless `baseline`, `destripe` or `smoothing_km` is given."""
    return await respond_by_content(
        request, site.heavy, lambda: curve_body(query.measure(site.archive, id), query.format)
    )


@router.get("/series/{id}/water_height", responses=_CURVE)
async def water_height(
    id: str, request: Request, site: Site, query: Annotated[asked.WaterHeightParameters, Query()]
) -> Response:
    """Equivalent water height at a point against time, less its mean over the baseline."""
    return await respond_by_content(
        request, site.heavy, lambda: curve_body(query.measure(site.archive, id), query.format)
    )


async def posted_region(request: Request, site: Context) -> bytes:
    limit = site.archive.limits.max_region_bytes

    def check_size(body: bytearray) -> None:
        if len(body) > limit:
            raise TooMuch(
                f"The GeoJSON is over {limit} bytes (SHARCHIVE_MAX_REGION_BYTES). Send only the feature that you "
                "want, or simplify its outline: GRACE resolves some 300 km."
            )

    return await site.memory.receive(request, check_size)


@router.post("/series/{id}/region", responses=_CURVE, openapi_extra={"requestBody": _REGION_BODY})
async def region(id: str, request: Request, site: Site, query: Annotated[asked.RegionParameters, Query()]) -> Response:
    """The mean water height over a GeoJSON region against time, and its mass."""
    archive = site.archive
    body = await posted_region(request, site)
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise Impossible("The body is a form. Send the GeoJSON itself: with curl, --data-binary @region.geojson.")

    def make() -> Payload:
        water = query.water(archive, id)
        outline = read_region(body, query.feature, archive.limits.max_region_vertices)
        return curve_body(curves.in_region(water, outline), query.format)

    return await respond(request, site.heavy, {}, make)


@router.get(
    "/series/{id}/grid",
    response_class=Response,
    responses=schemas.answers(None, netcdf.MEDIA_TYPE, "text/csv", NPY, "image/png", geotiff.MEDIA_TYPE),
)
async def series_grid(
    id: str, request: Request, site: Site, query: Annotated[asked.SeriesGridParameters, Query()]
) -> Response:
    """A term of the fit of water height, or its anomaly, on the nodes of a model's grid."""
    archive = site.archive
    water = await site.heavy.run(lambda: query.water(archive, id))

    def make() -> Payload:
        nodes = lattice(query.step_deg, box_of(query.bbox) if query.bbox else None)
        if query.term != "anomaly" or query.member:
            found = maps.surface(water, query.term, query.member)
            return field_files.of_raster(rasters.grid(archive, found, nodes), query.format)
        if query.format != "netcdf":
            raise Impossible(f"Only netcdf has a time axis. For {query.format}, give member, the id of one month.")
        described, frames = rasters.monthly_grids(archive, water, nodes)
        return Payload(netcdf.MEDIA_TYPE, frames_netcdf(described, frames), f"{described.name}.nc", described.notes)

    return await respond(request, site.heavy, series_cache_headers(water.key, query.model_dump_json()), make)
