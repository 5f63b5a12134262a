"""The map of a series' page."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import respond
from app.api.routes.series import series_cache_headers
from app.api.series_parameters import TermParameters, WaterParameters
from app.archive.archive import Archive
from app.archive.serving.series import rasters
from app.pictures.globe import centre_of
from app.pictures.maps import Picture
from app.pictures.tiles import resolving_level
from app.web import wording
from app.web.charts import plots
from app.web.maps.explorer import Explorer, Layer
from app.web.maps.map_view import GRID_FORMATS, meridians_of
from app.web.pages.series_choice import SeriesChoice
from app.web.rendering import api, link
from sharchive.analysis.series import maps
from sharchive.harmonics.errors import Impossible

router = APIRouter()
_WIDTH = 720
_NAMES: dict[maps.Term, str] = {
    "trend": "Trend",
    "annual_amplitude": "Amplitude",
    "annual_phase": "Phase",
    "anomaly": "Months",
}


@dataclass(frozen=True, slots=True)
class SeriesFigure:
    src: str
    subject: str
    bar: plots.ColourBar
    meridians: list[plots.Tick]
    grids: dict[str, str]
    explorer: Explorer


@dataclass(frozen=True, slots=True)
class SeriesMap:
    """On an error, `problem` is set instead of `figure`. `all_months` links to the grids of all members."""

    term: maps.Term
    member: str | None = None
    figure: SeriesFigure | None = None
    all_months: str | None = None
    problem: str | None = None


def series_map(archive: Archive, id: str, shown: SeriesChoice) -> SeriesMap:
    """The map shows the trend by default, or the latest month if the series is too short for a fit."""
    try:
        water = shown.water(archive, id)
        record = water.plan.record
        term = shown.map or ("trend" if record.can_be_fitted else "anomaly")
        member = (shown.member or record.members[-1].id) if term == "anomaly" else None
        surface = maps.surface(water, term, member)
        picture = rasters.picture(archive, surface, _WIDTH, centre_of(record.first))
    except Impossible as refusal:
        return SeriesMap(shown.map or "trend", problem=str(refusal))
    steps, path = shown.query(WaterParameters), f"/series/{id}"
    query = steps | {"term": term, "member": member}
    figure = SeriesFigure(
        src=link(f"{path}/map.png", query),
        subject=surface.heading,
        bar=plots.colour_bar(picture),
        meridians=meridians_of(record.first),
        grids={name: api(f"{path}/grid", query, format=format) for name, format in GRID_FORMATS.items()},
        explorer=_explorer(surface, picture, steps),
    )
    return SeriesMap(term, member, figure, api(f"{path}/grid", steps, term="anomaly"))


def _explorer(shown: maps.Surface, picture: Picture, steps: dict[str, Any]) -> Explorer:
    water, plan = shown.water, shown.water.plan
    record, reach = plan.record, maps.default_colour_range(water)
    colours: dict[str, dict[str, Any]] = {
        "annual_phase": {"scale": "cyclic", "low": 0, "high": 360},
        "anomaly": {"scale": "diverging", "low": -reach, "high": reach},
    }
    colours[shown.term] = {"scale": picture.scale, "low": picture.low, "high": picture.high}
    taken = ", ".join(step.name for step in plan.steps[2:])
    layers = []
    for term, name in _NAMES.items():
        if term == "anomaly" or record.can_be_fitted:
            surface = replace(shown, term=term, member=None)
            layer = Layer(
                key=term,
                name=name,
                subject=f"{surface.heading} Steps: {taken}.",
                unit=surface.unit,
                query=steps | {"term": term},
                degree=plan.degree,
                finest=resolving_level(plan.degree),
                cycle_from=0 if term == "annual_phase" else None,
                **colours.get(term, {}),
            )
            layers.append(layer)
    first = record.members[0]
    inputs = dict.fromkeys((one.info.id, one.version) for one in plan.choices.inputs.values())
    cited = [(first.id, first.version), *inputs]
    span = wording.span(first.start_time, record.members[-1].stop_time)
    return Explorer(
        path=f"/series/{record.id}",
        title=f"{' and '.join(record.scope.series)}, {span}",
        info=record.first,
        layers=layers,
        opens_on=shown.term,
        citations=[api(f"/models/{id}/citation", format="text", version=version) for id, version in cited],
        months=[(member.id, wording.span(member.start_time, member.stop_time)) for member in record.members],
        month=shown.member or record.members[-1].id,
    )


@router.get("/series/{id}/map.png")
async def map_picture(id: str, request: Request, site: Site, query: Annotated[TermParameters, Query()]) -> Response:
    archive = site.archive
    water = await site.pages.run(lambda: query.water(archive, id))

    def make() -> Payload:
        surface = maps.surface(water, query.term, query.member)
        picture = rasters.picture(archive, surface, _WIDTH, centre_of(water.plan.record.first))
        return Payload("image/png", [picture.png], notes=water.plan.cautions())

    return await respond(request, site.pages, series_cache_headers(water.key, query.model_dump_json()), make)
