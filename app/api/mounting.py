"""Mount the API, and the health, readiness and metrics routes."""

from fastapi import APIRouter, Depends, FastAPI, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from app.api import schemas
from app.api.context import Site
from app.api.http.responses import json_response
from app.api.parameters import refuse_repeats
from app.api.routes import (
    bodies,
    citations,
    converting,
    curation,
    data,
    fields,
    models,
    original_files,
    profiles,
    repairing,
    series,
    spectra,
    uploads,
    validation,
)
from app.archive.readiness import check_ready

PREFIX = "/api/v1"
operations = APIRouter(tags=["Operations"])


@operations.get("/healthz")
async def health() -> Response:
    """The process is alive."""
    return json_response({"status": "ok"})


@operations.get("/readyz")
def readiness(site: Site) -> Response:
    """An upload would be taken: the queue has room, and the database, the store and the scratch folder take a write."""
    check_ready(site.archive)
    return json_response({"status": "ready"})


@operations.get("/metrics", response_class=Response, responses=schemas.answers(None, "text/plain"))
def metrics(site: Site) -> Response:
    return Response(generate_latest(site.metrics.registry), media_type=CONTENT_TYPE_LATEST)


def install(app: FastAPI) -> None:
    for module in (
        models,
        bodies,
        citations,
        curation,
        data,
        fields,
        original_files,
        profiles,
        repairing,
        spectra,
        series,
        uploads,
        validation,
        converting,
    ):
        app.include_router(
            module.router, prefix=PREFIX, dependencies=[Depends(refuse_repeats)], responses=schemas.PROBLEMS
        )
    app.include_router(operations, responses=schemas.PROBLEMS)
    # For proxies that pass on only the API's paths.
    app.include_router(operations, prefix=PREFIX, include_in_schema=False)
