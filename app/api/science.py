"""Spectra, values at points, grids, and the comparison of two models."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

import numpy as np
from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from app.analysis import spectra
from app.api import schemas
from app.api.context import Context, Site
from app.api.data import NPY, answer
from app.api.parameters import (
    Altitude,
    AtEpoch,
    CommaSeparated,
    Degree,
    FieldParameters,
    Latitude,
    Longitude,
    Parameters,
    Text,
    Version,
)
from app.api.payloads import Payload
from app.api.responses import cache_headers, json_body, respond
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.errors import TooLarge
from app.archive.serving import science
from app.formats.exports.arrays import npy_header
from app.formats.exports.grids import grid_csv, grid_netcdf
from app.formats.facts.edits import AnyCase
from app.formats.writing import netcdf
from app.formats.writing.requests import Epoch
from app.harmonics.transform import cut
from app.pictures.maps import paint_field

router = APIRouter(tags=["Science"])


class SpectrumParameters(AtEpoch):
    max_degree: Degree | None = None


class PointParameters(FieldParameters):
    lat: Annotated[list[Latitude], CommaSeparated] = Field(
        min_length=1, description="Planetocentric degrees; one or several."
    )
    lon: Annotated[list[Longitude], CommaSeparated] = Field(min_length=1, description="Degrees east.")
    altitude_m: Annotated[list[Altitude], CommaSeparated] = Field(default=[], description="Above the reference sphere.")


class GridParameters(FieldParameters):
    step_deg: Annotated[float, Field(ge=0.001, le=180)] = Field(default=1.0, description="Must divide 180.")
    altitude_m: Altitude = 0.0
    format: Annotated[Literal["netcdf", "csv", "npy", "png"], AnyCase] = "netcdf"


class CompareParameters(Parameters):
    a: Text
    b: Text
    a_version: Version | None = None
    b_version: Version | None = None
    max_degree: Degree | None = None
    epoch: Epoch | None = None


def evaluation_of(archive: Archive, id: str, query: FieldParameters) -> science.Evaluation:
    minus = entries.find(archive, query.minus, query.minus_version) if query.minus else None
    return science.Evaluation(entries.find(archive, id, query.version), query.request(), query.epoch, minus)


@router.get("/models/{id}/spectrum", responses=schemas.answers(schemas.Spectrum))
async def spectrum(id: str, request: Request, site: Site, query: Annotated[SpectrumParameters, Query()]) -> Response:
    """The RMS of the coefficients, and of their sigmas, by degree. An unnormalized model is 4pi normalized first."""

    def make(entry: Entry) -> Payload:
        model = cut(science.at_epoch(site.archive, entry, query.epoch), max_degree=query.max_degree)
        found = spectra.spectrum(model)
        errors = [None] * len(found.degree) if found.error_rms is None else found.error_rms
        return json_body(asdict(found) | {"error_rms": errors})

    return await answer(request, site, id, query, make)


async def _points(id: str, request: Request, site: Context, query: PointParameters) -> Response:
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)

    def make() -> Payload:
        field, values = science.points(site.archive, evaluation, query.lat, query.lon, query.altitude_m or [0.0])
        degrees = {"min_degree": field.min_degree, "max_degree": field.max_degree}
        return json_body(
            {"quantity": field.quantity, "unit": field.unit, "values": values, **degrees, "notes": field.notes}
        )

    headers = cache_headers(evaluation.digest(query.lat, query.lon, query.altitude_m), query.pinned)
    return await respond(request, site.heavy, headers if request.method == "GET" else {}, make)


@router.get("/models/{id}/points", responses=schemas.answers(schemas.Points))
async def points(id: str, request: Request, site: Site, query: Annotated[PointParameters, Query()]) -> Response:
    """A quantity at points. An acceleration is [up, north, east]."""
    return await _points(id, request, site, query)


def _inline(schema: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


@router.post(
    "/models/{id}/points",
    responses=schemas.answers(schemas.Points),
    openapi_extra=_inline(PointParameters.model_json_schema()),
)
async def many_points(id: str, request: Request, site: Site, query: Annotated[FieldParameters, Query()]) -> Response:
    """Many points: `{"lat": [], "lon": [], "altitude_m": []}`. The query's names work there too."""
    body = bytearray()
    limit = 4096 + 100 * site.archive.limits.max_points
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            most = f"{site.archive.limits.max_points} points (SHARCHIVE_MAX_POINTS)"
            raise TooLarge(f"The body is over {limit} bytes. Send at most {most} at a time.")
    posted = PointParameters.model_validate_json(body)
    from_query = {name: getattr(query, name) for name in request.query_params if name not in posted.model_fields_set}
    return await _points(id, request, site, posted.model_copy(update=from_query))


@router.get(
    "/models/{id}/grid",
    response_class=Response,
    responses=schemas.answers(None, netcdf.MEDIA_TYPE, "text/csv", NPY, "image/png"),
)
async def grid(id: str, request: Request, site: Site, query: Annotated[GridParameters, Query()]) -> Response:
    """A global grid from 90 N to 90 S and eastward from 0. Every node holds the full sum, however coarse the step."""
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)
    digest = evaluation.digest(query.step_deg, query.altitude_m, query.format)

    def make() -> Payload:
        found = science.grid(site.archive, evaluation, query.step_deg, query.altitude_m)
        field, values = found.field, np.ascontiguousarray(found.values)
        name = f"{evaluation.entry.info.id}_{field.quantity}"
        notes = [f"{field.quantity} in {field.unit}, degrees {field.min_degree} to {field.max_degree}.", *field.notes]
        if query.format == "png":
            picture = paint_field(values, field.unit)
            return Payload(
                "image/png", [picture.png], None, [*notes, f"Colours run from {picture.low:g} to {picture.high:g}."]
            )
        if query.format == "npy":
            return Payload(NPY, [npy_header(values.dtype, values.shape), values.tobytes()], f"{name}.npy", notes)
        if query.format == "csv":
            return Payload("text/csv", grid_csv(found), f"{name}.csv", notes)
        source = f"{evaluation.entry.origin}" + (f", minus {evaluation.minus.origin}" if evaluation.minus else "")
        chunks = grid_netcdf(found, source, evaluation.entry.info, evaluation.minus.info if evaluation.minus else None)
        return Payload(netcdf.MEDIA_TYPE, chunks, f"{name}.nc", notes)

    return await respond(request, site.heavy, cache_headers(digest, query.pinned), make)


def compared(archive: Archive, query: CompareParameters) -> tuple[Entry, Entry]:
    return entries.find(archive, query.a, query.a_version), entries.find(archive, query.b, query.b_version)


@router.get("/compare", responses=schemas.answers(schemas.Comparison))
async def compare(request: Request, site: Site, query: Annotated[CompareParameters, Query()]) -> Response:
    """Spectra, difference and correlation by degree. `b` takes the radius, GM and known tide system of `a`."""
    a, b = await run_in_threadpool(compared, site.archive, query)
    headers = cache_headers(
        a.digest(b.digest(), query.max_degree, query.epoch), bool(query.a_version and query.b_version)
    )

    def make() -> Payload:
        found, notes = science.compare(site.archive, a, b, query.epoch, query.max_degree)
        return json_body({"a": a.info.id, "b": b.info.id, **asdict(found), "notes": notes})

    return await respond(request, site.heavy, headers, make)
