"""The map that the model and compare pages share, and the routes of all pictures."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.analysis.preparing import FieldRequest
from app.analysis.quantities import quantities_of
from app.api.context import Site
from app.api.data import answer
from app.api.field_parameters import FieldParameters
from app.api.fields import evaluation_of
from app.api.parameters import AtEpoch, PinnedQuery
from app.api.payloads import Payload
from app.api.responses import cache_headers, respond
from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.serving import figures
from app.archive.serving.science import Evaluation
from app.harmonics.epochs import iso
from app.harmonics.errors import Impossible
from app.pictures.globe import centre_of
from app.pictures.maps import Picture, blank
from app.web import charts
from app.web.rendering import api, link

router = APIRouter()
MAP_WIDTH, THUMBNAIL_WIDTH = 1440, 288
# A map shows no more than its pixels can, unless more is asked for.
_MAP_DEGREE, _THUMBNAIL_DEGREE = 720, 72


class MapChoice(FieldParameters):
    """On a page, the flattening is removed unless asked for: it would hide everything else."""

    remove_flattening: bool = True


@dataclass(frozen=True, slots=True)
class MapView:
    """`choice` holds every parameter, defaults included. After a refusal there is a `problem` and no picture."""

    quantities: list[str]
    choice: dict[str, Any]
    timed: bool
    problem: str | None = None
    src: str = ""
    bar: charts.ColourBar | None = None
    meridians: list[charts.Tick] | None = None
    notes: tuple[str, ...] = ()
    grid: str = ""


def map_view(archive: Archive, entry: Entry, asked: MapChoice, minus: Entry | None = None) -> MapView | None:
    info, quantities = entry.info, quantities_of(entry.info)
    degree = min(info.degree, minus.info.degree) if minus else info.degree
    if not quantities or degree < 2:
        return None
    parts = [part.info for part in (entry, minus) if part]
    # The flattenings of two full fields cancel.
    is_flattened = sum(part.full_field for part in parts) == 1
    choice = {
        "version": entry.version,
        "quantity": asked.quantity or quantities[0],
        "min_degree": (1 if info.kind == "topography" else 2) if asked.min_degree is None else asked.min_degree,
        "max_degree": min(degree, _MAP_DEGREE) if asked.max_degree is None else asked.max_degree,
        "smoothing_km": asked.smoothing_km,
        "remove_flattening": asked.remove_flattening and is_flattened,
        "epoch": iso(asked.epoch or figures.default_epoch(entry) or (figures.default_epoch(minus) if minus else None)),
    } | ({"minus": minus.info.id, "minus_version": minus.version} if minus else {})
    timed = any(part.time_variable for part in parts)
    query = FieldParameters.model_validate(choice)
    try:
        evaluation = Evaluation(entry, query.request(), query.epoch, minus)
        picture = figures.field_map(archive, evaluation, MAP_WIDTH, centre_of(entry.info))
    except Impossible as refusal:
        return MapView(list(quantities), choice, timed, str(refusal))
    src, grid = link(f"/models/{info.id}/map.png", choice), api(f"/models/{info.id}/grid", choice, step_deg=0.25)
    meridians = charts.meridians(centre_of(entry.info), east_only=info.target != "EARTH")
    return MapView(
        list(quantities), choice, timed, None, src, charts.colour_bar(picture), meridians, picture.notes, grid
    )


def _png(picture: Picture) -> Payload:
    return Payload("image/png", [picture.png])


@router.get("/models/{id}/map.png")
async def map_picture(id: str, request: Request, site: Site, query: Annotated[FieldParameters, Query()]) -> Response:
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)
    headers, centre = cache_headers(evaluation.digest("map"), query.pinned), centre_of(evaluation.entry.info)
    return await respond(
        request, site.heavy, headers, lambda: _png(figures.field_map(site.archive, evaluation, MAP_WIDTH, centre))
    )


@router.get("/models/{id}/thumbnail.png")
async def thumbnail(id: str, request: Request, site: Site, query: PinnedQuery) -> Response:
    def make(entry: Entry) -> Payload:
        shown = FieldRequest(
            min_degree=1 + (entry.info.kind == "gravity"),
            max_degree=min(entry.info.degree, _THUMBNAIL_DEGREE),
            remove_flattening=True,
        )
        evaluation = Evaluation(entry, shown, figures.default_epoch(entry))
        try:
            return _png(figures.field_map(site.archive, evaluation, THUMBNAIL_WIDTH, centre_of(entry.info)))
        except Impossible:
            # The model's own page says why; a list of results needs only an empty frame.
            return _png(blank())

    return await answer(request, site, id, query, make)


@router.get("/models/{id}/triangle.png")
async def triangle(id: str, request: Request, site: Site, query: Annotated[AtEpoch, Query()]) -> Response:
    return await answer(
        request, site, id, query, lambda entry: _png(figures.triangle(site.archive, entry, query.epoch))
    )


@router.get("/models/{id}/correlations.png")
async def correlations(id: str, request: Request, site: Site, query: PinnedQuery) -> Response:
    return await answer(request, site, id, query, lambda entry: _png(figures.correlations(site.archive, entry)))
