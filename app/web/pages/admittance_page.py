"""The page that compares a body's gravity with its topography."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api.context import Site
from app.api.routes.spectra import AdmittanceParameters, paired
from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.errors import NotFound, Withdrawn
from app.archive.serving import computing, figures, topography_pairs
from app.web.charts import plots
from app.web.maps.map_choice import PictureParameters
from app.web.maps.map_view import Figure, explorable
from app.web.rendering import api, link, render
from sharchive.analysis.fields.requests import Altitude
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.parameters import Degree, Text

router = APIRouter()
# The relief's powers are summed on a grid eight times as fine as the degree, so the cost rises steeply.
_USUAL_DEGREE = 360
# Densities of the crust that are customary for a first look, in kg/m3. They are choices, and the page says so.
_DENSITIES = {"MOON": 2550.0, "MARS": 2900.0, "VENUS": 2900.0, "MERCURY": 2900.0, "VESTA": 2800.0, "CERES": 1300.0}
_BOUGUER_DENSITY = 2670.0


class ReliefChoice(AdmittanceParameters):
    gravity: Text = ""
    topography: Text = ""
    density_kg_m3: Annotated[float, Field(ge=100, le=25_000)] | None = None
    # Gravity has no degree 1, but the relief has, and it is a large part of the Bouguer field.
    min_degree: Degree = 1
    altitude_m: Altitude | None = None
    remove_flattening: bool | None = None


@dataclass(frozen=True, slots=True)
class ReliefView:
    """If the Bouguer map fails, `problem` is set instead of `figure`, and the charts are still shown."""

    gravity: ModelInfo
    topography: ModelInfo
    degree: int
    shown: PictureParameters
    epoch: str | None
    twin: str
    notes: list[str]
    admittance: plots.Chart | None
    correlation: plots.Chart | None
    figure: Figure | None
    problem: str | None


def pair_link(one: ModelInfo, other: ModelInfo) -> str:
    """Return the admittance page's URL for a gravity and a topography model, given in either order."""
    gravity, topography = (one, other) if one.kind == "gravity" else (other, one)
    return link("/admittance", gravity=gravity.id, topography=topography.id)


def _removes_flattening(archive: Archive, gravity: Entry, topography: Entry) -> bool:
    """False for an Earth shape given as radii: its relief already removes part of the normal field's flattening."""
    return gravity.info.target != "EARTH" or not topography_pairs.holds_radii(archive, gravity, topography)


def _view(archive: Archive, asked: ReliefChoice) -> ReliefView:
    gravity, topography = paired(archive, asked)
    degree = min(gravity.info.degree, topography.info.degree)
    last = min(degree, _USUAL_DEGREE) if asked.max_degree is None else asked.max_degree
    epoch = asked.epoch or figures.default_epoch(gravity)
    found, notes = computing.admittance(archive, gravity, topography, epoch, last)
    flatten = asked.remove_flattening
    shown = PictureParameters(
        version=gravity.version,
        quantity="bouguer_disturbance",
        topography=topography.info.id,
        topography_version=topography.version,
        density_kg_m3=asked.density_kg_m3 or _DENSITIES.get(gravity.info.target, _BOUGUER_DENSITY),
        min_degree=asked.min_degree,
        max_degree=last,
        altitude_m=asked.altitude_m,
        remove_flattening=_removes_flattening(archive, gravity, topography) if flatten is None else flatten,
    ).model_copy(update={"epoch": epoch})
    figure = problem = None
    try:
        figure = explorable(archive, gravity.info, shown, degree)
    except Impossible as refusal:
        problem = str(refusal)
    pair = {"gravity": gravity.info.id, "topography": topography.info.id}
    pins = {"gravity_version": gravity.version, "topography_version": topography.version}
    x = found.degree.tolist()
    return ReliefView(
        gravity=gravity.info,
        topography=topography.info,
        degree=degree,
        shown=shown,
        epoch=iso(epoch),
        twin=api("/admittance", pair | pins, max_degree=last, epoch=iso(epoch)),
        notes=notes,
        admittance=plots.by_degree(
            x, {"Admittance": found.admittance.tolist()}, "Admittance", "mGal/km", gravity.info.radius_m
        ),
        correlation=plots.correlation_by_degree(x, found.correlation.tolist(), gravity.info.radius_m),
        figure=figure,
        problem=problem,
    )


@router.get("/admittance")
async def admittance_page(request: Request, site: Site, query: Annotated[ReliefChoice, Query()]) -> Response:
    def make() -> Response:
        asked = query.model_copy(update={"gravity": query.gravity.strip(), "topography": query.topography.strip()})
        view = problem = None
        try:
            view = _view(site.archive, asked) if asked.gravity and asked.topography else None
        except (NotFound, Withdrawn, Impossible) as refusal:
            problem = str(refusal)
        target = view.gravity.target if view else None
        return render(
            request,
            "admittance.html",
            view.twin if view else api("/models"),
            422 if problem else 200,
            relief=view,
            problem=problem,
            offered={kind: topography_pairs.pairable(site.archive, kind, target) for kind in ("gravity", "topography")},
        )

    return await site.pages.run(make)
