"""Series of monthly products."""

import hashlib
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.analysis.preparing import FieldRequest
from app.api import schemas
from app.api.context import Site
from app.api.data import csv_line
from app.api.parameters import Degree, EndTime, Latitude, Longitude, NoQuery, Parameters
from app.api.payloads import Payload
from app.api.ranges import PARTIAL
from app.api.responses import cache_headers, json_body, json_response, respond, respond_by_content
from app.archive.archive import Archive
from app.archive.serving import series
from app.archive.serving.series_zip import SeriesZip, select_members
from app.formats.facts.edits import AnyCase
from app.formats.writing.requests import DownloadRequest, Time

router = APIRouter(tags=["Series"])
_COLUMNS = ("time", "start_time", "stop_time", "model_id", "value", "sigma")


class Tabular(Parameters):
    format: Annotated[Literal["json", "csv"], AnyCase] = "json"


class CoefficientParameters(Tabular):
    degree: Degree = 2
    order: Degree = 0
    term: Annotated[Literal["c", "s"], AnyCase] = "c"

    def measure(self, archive: Archive, series_id: str) -> series.TimeSeries:
        return series.coefficient_series(archive, series_id, self.term, self.degree, self.order)


class WaterHeightParameters(Tabular):
    lat: Latitude
    lon: Longitude
    smoothing_km: Annotated[float, Field(ge=0, le=1e5)] = Field(default=0, description="300 suits GRACE.")
    min_degree: Degree = 2
    max_degree: Degree | None = None

    def measure(self, archive: Archive, series_id: str) -> series.TimeSeries:
        request = FieldRequest(
            quantity="water_height", **self.model_dump(include={"smoothing_km", "min_degree", "max_degree"})
        )
        return series.water_height_series(archive, series_id, self.lat, self.lon, request)


class ZipParameters(Parameters, DownloadRequest):
    start: Time | None = Field(default=None, alias="from", description="Members whose span ends after this.")
    stop: EndTime | None = Field(
        default=None,
        alias="to",
        description="Members whose span begins by this time, or by the end of this year, month or day.",
    )


def _body(found: series.TimeSeries, format: str) -> Payload:
    if format == "csv":
        lines = [csv_line(list(_COLUMNS)), *(csv_line([getattr(row, name) for name in _COLUMNS]) for row in found.rows)]
        return Payload(
            "text/csv", lines, f"{found.series}.csv", [f"{found.quantity}, unit {found.unit}.", *found.notes]
        )
    facts = {"series": found.series, "quantity": found.quantity, "unit": found.unit, "notes": found.notes}
    return json_body(facts | {name: [getattr(row, name) for row in found.rows] for name in _COLUMNS})


@router.get("/series", responses=schemas.answers(schemas.Listed))
def all_series(site: Site, _: NoQuery) -> Response:
    """Monthly products of one centre, product type, solution and release form a series."""
    found = series.all_series(site.archive)
    return json_response({"total": len(found), "items": found})


@router.get("/series/{id}", responses=schemas.answers(dict))
def one_series(id: str, site: Site, _: NoQuery) -> Response:
    summary, members = series.find_series(site.archive, id)
    names = ("id", "degree", "start_time", "stop_time")
    listed = [{name: getattr(entry.info, name) for name in names} | {"version": entry.version} for entry in members]
    return json_response(summary | {"members": listed})


@router.get(
    "/series/{id}/download", response_class=Response, responses=schemas.answers(None, "application/zip") | PARTIAL
)
async def download_series(id: str, request: Request, site: Site, query: Annotated[ZipParameters, Query()]) -> Response:
    """The members in one zip. Its README.txt gives their credit, and says what is lost."""
    chosen = await site.heavy.run(lambda: select_members(site.archive, id, query.start, query.stop))
    packed = SeriesZip(site.archive, chosen, query.format, query.transform(), query.options())
    digest = hashlib.sha256(f"{chosen.digest} {query.model_dump_json()}".encode()).hexdigest()

    def make() -> Payload:
        return Payload("application/zip", packed.chunks(), packed.file_name, packed.manifest.notes())

    return await respond(request, site.heavy, cache_headers(digest, pinned=False), make, checks=packed.checks())


@router.get("/series/{id}/coefficient", responses=schemas.answers(schemas.TimeSeries, "text/csv"))
async def coefficient(
    id: str, request: Request, site: Site, query: Annotated[CoefficientParameters, Query()]
) -> Response:
    """One coefficient against time."""
    return await respond_by_content(request, site.heavy, lambda: _body(query.measure(site.archive, id), query.format))


@router.get("/series/{id}/water_height", responses=schemas.answers(schemas.TimeSeries, "text/csv"))
async def water_height(
    id: str, request: Request, site: Site, query: Annotated[WaterHeightParameters, Query()]
) -> Response:
    """Equivalent water height at a point against time, less its mean over the series."""
    return await respond_by_content(request, site.heavy, lambda: _body(query.measure(site.archive, id), query.format))
