"""The page of one model."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api.context import Site
from app.api.routes.bodies import body_path
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving import computing, figures, topography_pairs
from app.web.charts import plots
from app.web.charts.correlations import matrix_view
from app.web.maps.error_maps import errors_view
from app.web.maps.map_choice import MapChoice
from app.web.maps.map_view import map_view
from app.web.pages.admittance_page import pair_link
from app.web.pages.download_page import BuilderChoice, builder_view
from app.web.pages.report_pages import annotated
from app.web.pages.values_page import ValuesChoice, values_view
from app.web.parts.citation import credit_view
from app.web.parts.edit_form import edit_controls, takes_label
from app.web.parts.note_view import note_view
from app.web.rendering import api, link, render
from sharchive.analysis.spectra.power import spectrum
from sharchive.formats.facts.credit import CREDIT_FIELDS, Weight
from sharchive.formats.writing.columns import column_bands
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import Model
from sharchive.harmonics.parameters import Degree
from sharchive.harmonics.transform import cut

router = APIRouter()
_PAGE_ROWS = 20
# Names go in the heading, and the reference under "Cite". All other credit fields are listed with the facts.
_LISTED_CREDIT = [field for field in CREDIT_FIELDS.values() if field.weight != Weight.NAME and not field.in_reference]


class ModelChoice(MapChoice):
    from_degree: Degree = 0
    from_order: Degree = 0
    wave: Annotated[int, Field(ge=0)] = Field(default=0, description="A position in the model's list of waves.")
    errors: bool = Field(default=False, description="Wait for the error maps of a large model, to show their scales.")


def _spectrum_chart(model: Model) -> plots.Chart | None:
    found, info = spectrum(model), model.info
    # Degree 0 is the body's mass or size, and would squeeze the rest into a corner.
    shown = found.degree >= (2 if info.kind == "gravity" else 1)
    series = {"Signal": found.signal_rms[shown].tolist()}
    series |= {} if found.error_rms is None else {"Error": found.error_rms[shown].tolist()}
    return plots.by_degree(
        found.degree[shown].tolist(), series, "RMS per coefficient", found.unit, info.radius_m, log=True
    )


def _table(model: Model, asked: ModelChoice) -> dict[str, Any]:
    """Return one page of the coefficient table, and the degree and order at which the next page starts."""
    info = model.info
    wave = info.waves[min(asked.wave, len(info.waves) - 1)] if info.waves else None
    first, names = min(asked.from_degree, info.degree), []
    rows: list[tuple] = []
    for degree in range(first, info.degree + 1, 8):
        for band in column_bands(cut(model, degree, min(degree + 7, info.degree)), wave):
            names = [
                name
                for name in band
                if (info.has_sigmas or "sigma" not in name) and not name.startswith(("sigma_c_", "sigma_s_", "rate_"))
            ]
            wanted = (band["degree"] > first) | (band["order"] >= asked.from_order)
            rows += zip(*(band[name][wanted][: _PAGE_ROWS + 1].tolist() for name in names), strict=True)
        if len(rows) > _PAGE_ROWS:
            break
    following = (
        {"from_degree": rows[_PAGE_ROWS][0], "from_order": rows[_PAGE_ROWS][1]} if len(rows) > _PAGE_ROWS else None
    )
    sliced = {name: wave[name] for name in ("wave", "direction", "source", "form")} if wave else {}
    return {"names": names, "rows": rows[:_PAGE_ROWS], "next": following, "first": first, "wave": wave, "slice": sliced}


def _figures(archive: Archive, entry: Entry, asked: ModelChoice) -> dict[str, Any]:
    epoch, base = asked.epoch or figures.default_epoch(entry), f"/models/{entry.info.id}"
    pin = {"version": entry.version, "epoch": iso(epoch)}
    shown: dict[str, Any] = dict.fromkeys(("spectrum", "triangle", "correlations", "table", "problem")) | {"pin": pin}
    if entry.info.has_covariance:
        shown["correlations"] = matrix_view(archive, entry)
    try:
        model = computing.at_epoch(archive, entry, epoch)
        shown["table"] = _table(model, asked)
        if holding_kind(entry.info).spectrum and entry.info.degree:
            picture = figures.triangle(archive, entry, epoch)
            bar = replace(plots.colour_bar(picture, log=True), unit=entry.info.coefficient_unit)
            shown["triangle"] = {"src": link(f"{base}/triangle.png", pin), "bar": bar, "notes": picture.notes}
            shown["spectrum"] = _spectrum_chart(model)
    except Impossible as refusal:
        shown["problem"] = str(refusal)
    return shown


def _field(archive: Archive, entry: Entry, asked: ModelChoice, origin: str) -> dict[str, Any]:
    """Return the map, and the error maps and value forms for the same quantity."""
    view = map_view(archive, entry, asked)
    if view is None or view.problem:
        return {"map": view, "errors": None, "values": None}
    return {
        "map": view,
        "errors": errors_view(archive, entry.info, view.shown, asked.errors),
        "values": values_view(entry.info, ValuesChoice.model_validate(view.shown.query()), origin),
    }


def _spans(archive: Archive, entry: Entry, _asked: ModelChoice, _origin: str) -> dict[str, Any]:
    """Return the plots and rows of estimates against time."""
    no_figures = dict.fromkeys(("spectrum", "triangle", "correlations", "table", "problem", "pin"))
    absent = dict.fromkeys(("map", "errors", "values", "builder"))
    return absent | {"figures": no_figures, "note": note_view(entries.load(archive, entry))}


def _coefficients(archive: Archive, entry: Entry, asked: ModelChoice, origin: str) -> dict[str, Any]:
    """Return the figures and downloads of coefficients by degree and order."""
    return {
        "note": None,
        "figures": _figures(archive, entry, asked),
        "builder": builder_view(archive, entry, BuilderChoice(), origin),
        **_field(archive, entry, asked, origin),
    }


_CONTENTS = {"degree": _coefficients, "wave": _coefficients, "span": _spans}


@router.get("/models/{id}")
async def model_page(id: str, request: Request, site: Site, query: Annotated[ModelChoice, Query()]) -> Response:
    archive = site.archive

    def make() -> Response:
        entry = entries.find(archive, id, query.version)
        versions = entries.versions(archive, entry.info.id)
        others = topography_pairs.partners(archive, entry)
        return render(
            request,
            "model.html",
            api(f"/models/{entry.info.id}", version=query.version),
            entry=entry,
            info=entry.info,
            body=body_path(entry.info.target),
            versions=versions,
            is_latest=entry.version == versions[0]["version"],
            history=entries.history(archive, entry.info.id),
            takes_label=takes_label(entry.info),
            edit=edit_controls(entry.info),
            report=annotated(*entries.papers(archive, entry)),
            credit=credit_view(entry, str(request.base_url)),
            listed_credit=_LISTED_CREDIT,
            pair=pair_link(entry.info, others[0]) if others else None,
            **_CONTENTS[holding_kind(entry.info).rows_by](archive, entry, query, str(request.base_url)),
        )

    return await site.pages.run(make)
