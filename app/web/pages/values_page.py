"""The forms that give a field's values at a point and on a grid, and the page that answers them."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api import field_files
from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import respond
from app.api.routes.fields import evaluation_of
from app.archive.archive import Archive
from app.archive.serving import computing
from app.web import wording
from app.web.maps import map_words
from app.web.maps.field_layers import has_errors
from app.web.maps.map_choice import PictureParameters
from app.web.rendering import api, link, render
from sharchive.analysis.fields.answers import Answer
from sharchive.analysis.fields.quantities import QUANTITIES, chosen_quantity
from sharchive.analysis.fields.requests import GridFormat, Latitude, Longitude, Step, box_of, sites_of
from sharchive.analysis.summation.lattice import Lattice, lattice
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.parameters import Text

router = APIRouter()
_FORMATS = {"netcdf": "netCDF", "geotiff": "GeoTIFF", "csv": "CSV", "npy": "NumPy", "png": "PNG"}


class ValuesChoice(PictureParameters):
    lat: Latitude | None = None
    lon: Longitude | None = None
    step_deg: Step = 1.0
    bbox: Text | None = None
    format: GridFormat = "netcdf"
    go: bool = False


@dataclass(frozen=True, slots=True)
class Reading:
    """The result at a point. `rows` hold each component's name, value and sigma as text."""

    rows: list[tuple[str, str, str]]
    unit: str
    datum: list[tuple[str, str]]
    notes: list[str]


@dataclass(frozen=True, slots=True)
class ValuesView:
    """`field` holds the parameters that both forms pass on as hidden inputs."""

    action: str
    asked: ValuesChoice
    field: dict[str, Any]
    formats: dict[str, str]
    takes_sigma: bool
    takes_altitude: bool
    point_link: str | None
    point_lines: dict[str, str]
    grid_line: str
    reading: Reading | None = None
    point_problem: str | None = None
    grid_problem: str | None = None


def values_view(info: ModelInfo, asked: ValuesChoice, origin: str) -> ValuesView:
    base, origin = f"/models/{info.id}", origin.rstrip("/")
    query = asked.query("part")
    has_point = asked.lat is not None and asked.lon is not None
    point = api(f"{base}/points", query, lat=asked.lat, lon=asked.lon) if has_point else None
    track = api(f"{base}/points", query, altitude_m=None)
    # If `sigma` was requested for a point, the grid link must still give values, not sigmas.
    of_grid = asked.query("part", "sigma") if has_point else query
    grid = api(f"{base}/grid", of_grid, bbox=asked.bbox, step_deg=asked.step_deg, format=asked.format)
    lines = {"curl": f"curl '{origin}{point}'"} if point else {}
    lines["curl, for a CSV of lat,lon,altitude_m"] = f"curl --data-binary @points.csv '{origin}{track}'"
    return ValuesView(
        action=link(f"{base}/values"),
        asked=asked,
        field=asked.query("part", "sigma", "altitude_m", "max_degree"),
        formats=_FORMATS,
        takes_sigma=has_errors(info, asked),
        takes_altitude=not (asked.quantity and QUANTITIES[asked.quantity].on_surface),
        point_link=point,
        point_lines=lines,
        grid_line=f"curl -fOJ '{origin}{grid}'",
    )


def _nodes(asked: ValuesChoice) -> Lattice:
    try:
        box = box_of(asked.bbox) if asked.bbox else None
    except ValueError as fault:
        raise Impossible(f"For the box, {fault}.") from None
    return lattice(asked.step_deg, box)


def _reading(found: Answer, info: ModelInfo) -> Reading:
    field = found.field
    assert found.values is not None
    names = [wording.word(name) for name in field.definition.parts or [field.quantity]]
    values = [f"{value:.10g}" for value in found.values.ravel()]
    sigmas = [""] * len(names) if found.sigmas is None else [f"± {sigma:.3g}" for sigma in found.sigmas.ravel()]
    unit = "" if field.unit == "1" else wording.unit(field.unit)
    rows = list(zip(names, values, sigmas, strict=True))
    return Reading(rows, unit, map_words.datum_facts(found.datum, info), found.notes)


def _answered(archive: Archive, evaluation: computing.Evaluation, view: ValuesView) -> ValuesView:
    asked = view.asked
    try:
        _nodes(asked)
    except Impossible as refusal:
        view = replace(view, grid_problem=str(refusal))
    if asked.lat is None and asked.lon is None:
        return view
    if asked.lat is None or asked.lon is None:
        return replace(view, point_problem="Give both a latitude and a longitude.")
    try:
        found = computing.points(archive, evaluation, sites_of([asked.lat], [asked.lon], [asked.altitude_m or 0]))
    except Impossible as refusal:
        return replace(view, point_problem=str(refusal))
    return replace(view, reading=_reading(found, evaluation.entry.info))


@router.get("/models/{id}/values")
async def values_page(id: str, request: Request, site: Site, query: Annotated[ValuesChoice, Query()]) -> Response:
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)
    info = evaluation.entry.info
    quantity = chosen_quantity(info, query.quantity, "ellipsoid" if query.ellipsoid else "sphere")
    asked = query.model_copy(update={"quantity": quantity.name, "part": None})
    view = values_view(info, asked, str(request.base_url))

    def grid() -> Payload:
        nodes = _nodes(asked)
        found = computing.grid(site.archive, evaluation, nodes, asked.altitude_m or 0.0)
        return field_files.of_grid(found, asked.format, evaluation.sources(), nodes.is_global)

    if asked.go:
        try:
            return await respond(request, site.heavy, {}, grid)
        except Impossible as refusal:
            view = replace(view, grid_problem=str(refusal))

    def make() -> Response:
        answered = _answered(site.archive, evaluation, view)
        others = [entry.info for entry in (evaluation.minus, evaluation.topography) if entry]
        return render(
            request,
            "values.html",
            answered.point_link,
            422 if answered.point_problem or answered.grid_problem else 200,
            info=info,
            values=answered,
            subject=map_words.subject(asked, min(part.degree for part in (info, *others))),
            back=_back_link(info, asked),
        )

    return await site.pages.run(make)


def _back_link(info: ModelInfo, asked: ValuesChoice) -> str:
    """Return the URL of the page that maps this field and has the form to change it."""
    field = asked.query("sigma", "version", "minus", "minus_version", "topography", "topography_version")
    takes_whole = asked.quantity and QUANTITIES[asked.quantity].needs_whole_field(asked.ellipsoid)
    field["remove_flattening"] = None if takes_whole else asked.remove_flattening
    if asked.topography:
        kept = {name: field.get(name) for name in ("density_kg_m3", "min_degree", "max_degree", "altitude_m", "epoch")}
        pair = {"gravity": info.id, "gravity_version": asked.version, "topography": asked.topography}
        pair["topography_version"] = asked.topography_version
        kept["min_degree"] = field.get("min_degree", QUANTITIES["bouguer_disturbance"].first_degree)
        return link("/admittance", pair | kept, remove_flattening=asked.remove_flattening)
    field |= {"ellipsoid": asked.ellipsoid or "sphere", "altitude_m": asked.altitude_m or 0}
    if asked.minus:
        return link("/compare", field, a=info.id, a_version=asked.version, b=asked.minus, b_version=asked.minus_version)
    return link(f"/models/{info.id}", field, version=asked.version)
