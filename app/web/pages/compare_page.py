"""The page that compares two models."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from app.api.context import Site
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.errors import NotFound, Withdrawn
from app.archive.search.searching import Query as Search
from app.archive.search.searching import search
from app.archive.serving import computing, figures
from app.web.charts import plots
from app.web.maps.map_choice import MapChoice
from app.web.maps.map_view import map_view
from app.web.rendering import api, render
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.parameters import Text, Version

router = APIRouter()


class CompareChoice(MapChoice):
    a: Text = ""
    b: Text = ""
    a_version: Version | None = None
    b_version: Version | None = None


def _comparison(archive: Archive, asked: CompareChoice) -> dict[str, Any]:
    a = entries.find(archive, asked.a.strip(), asked.a_version)
    b = entries.find(archive, asked.b.strip(), asked.b_version)
    epoch = asked.epoch or figures.default_epoch(a) or figures.default_epoch(b)
    pins = {"a": a.info.id, "b": b.info.id, "a_version": a.version, "b_version": b.version, "epoch": iso(epoch)}
    found, notes = computing.compare(archive, a, b, epoch)
    shown = found.degree >= (2 if a.info.kind == "gravity" else 1)
    degree = found.degree[shown].tolist()
    lines = {"A": found.a_rms, "B": found.b_rms, "A − B": found.difference_rms}
    spectra = {name: rms[shown].tolist() for name, rms in lines.items()}
    return {
        "a": a.info,
        "b": b.info,
        "notes": notes,
        "twin": api("/compare", pins),
        "spectra": plots.by_degree(degree, spectra, "RMS per coefficient", found.unit, a.info.radius_m, log=True),
        "correlation": plots.correlation_by_degree(degree, found.correlation[shown].tolist(), a.info.radius_m),
        "map": map_view(archive, a, asked, b),
    }


def _comparable_models(archive: Archive, facets: dict[str, Any]) -> list[ModelInfo]:
    found = search(archive, Search(facets=facets, limit=300))
    return [entry.info for entry in found.entries if holding_kind(entry.info).evaluate]


@router.get("/compare")
async def compare_page(request: Request, site: Site, query: Annotated[CompareChoice, Query()]) -> Response:
    def make() -> Response:
        comparison, problem, alike = None, None, {}
        try:
            if query.a:
                info = entries.find(site.archive, query.a.strip(), query.a_version).info
                alike = {"target": info.target, "kind": info.kind}
            comparison = _comparison(site.archive, query) if query.a and query.b else None
        except (NotFound, Withdrawn, Impossible) as refusal:
            problem = str(refusal)
        offered = [_comparable_models(site.archive, facets) for facets in ({}, alike)]
        twin = comparison["twin"] if comparison else api("/models")
        return render(
            request,
            "compare.html",
            twin,
            422 if problem else 200,
            comparison=comparison,
            problem=problem,
            offered=offered,
        )

    return await site.pages.run(make)
