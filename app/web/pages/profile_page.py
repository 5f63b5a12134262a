"""The page of a profile. A map shows its chart when a line is drawn."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query, Request, Response

from app.api.context import Site
from app.api.routes.fields import evaluation_of
from app.api.routes.profiles import ModelProfile, Profile, SeriesProfile
from app.pictures.globe import magnitude
from app.web import wording
from app.web.charts import plots
from app.web.rendering import api, render
from sharchive.analysis.fields.requests import PartName
from sharchive.harmonics.errors import Impossible

router = APIRouter()
_MOST_LINES = 3


class ProfileChoice(ModelProfile):
    part: PartName | None = None


def _chart(found: Profile, part: str | None, sigma: bool) -> plots.Chart | None:
    """Chart the same component as the map. By default, chart all of a vector's, but only a tensor's diagonal."""
    names = [name for name in found.columns if name.endswith("_sigma") == sigma] or list(found.columns)
    parts = {name.removesuffix("_sigma").rpartition("_")[2]: name for name in names}
    if part in parts:
        names = [parts[part]]
    elif len(names) > _MOST_LINES:
        names = [parts[diagonal] for diagonal in ("xx", "yy", "zz")]
    lines = {wording.word(name): found.columns[name].tolist() for name in names}
    if part == "magnitude" and len(parts) > 1:
        size = magnitude(np.stack([found.columns[name] for name in parts.values()], axis=-1), list(parts))
        lines = {"Root sum of squares of the sigmas" if sigma else "Magnitude": size.tolist()}
    title = next(iter(lines)) if len(lines) == 1 else "Value"
    distances = found.along.distance_km.tolist()
    ticks = [(at, f"{at:g}") for at in plots.round_steps(0, distances[-1])]
    unit, texts = wording.unit(found.unit), [f"{at:.5g} km" for at in distances]
    return plots.chart(distances, lines, ("Distance (km)", f"{title} ({unit})"), False, texts, ticks, unit=unit)


def _page(request: Request, measure: Callable[[], Profile], part: str | None = None, sigma: bool = False) -> Response:
    query = {name: ",".join(request.query_params.getlist(name)) for name in request.query_params if name != "part"}
    twin, table = api(request.url.path, query, format=None), api(request.url.path, query, format="csv")
    shown = {"back": request.url.path.removesuffix("/profile"), "table": table}
    try:
        found = measure()
    except Impossible as refusal:
        return render(request, "profile.html", twin, 422, problem=str(refusal), **shown)
    command = f"curl -fOJ '{str(request.base_url).rstrip('/')}{table}'"
    chart, notes = _chart(found, part, sigma), [found.notes[0], *found.cautions, *found.along.notes]
    return render(request, "profile.html", twin, 200, problem=None, chart=chart, notes=notes, command=command, **shown)


@router.get("/models/{id}/profile")
async def model_profile(id: str, request: Request, site: Site, query: Annotated[ProfileChoice, Query()]) -> Response:
    def measure() -> Profile:
        return query.measure(site.archive, evaluation_of(site.archive, id, query))

    return await site.pages.run(lambda: _page(request, measure, query.part, query.sigma))


@router.get("/series/{id}/profile")
async def series_profile(id: str, request: Request, site: Site, query: Annotated[SeriesProfile, Query()]) -> Response:
    return await site.pages.run(lambda: _page(request, lambda: query.measure(site.archive, id)))
