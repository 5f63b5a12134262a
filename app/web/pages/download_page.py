"""The download builder page, which offers the options that apply to a model and says what a format would lose."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from app.api.context import Site
from app.api.parameters import DownloadParameters
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving import figures, slices
from app.web.parts.snippets import snippets
from app.web.rendering import api, link, render
from sharchive.formats.registry import WRITERS
from sharchive.formats.tools.advice import Advice, advise, find_tool
from sharchive.formats.tools.table import TOOLS, Recipe
from sharchive.formats.writing.format_choice import find_writer, obstacle
from sharchive.formats.writing.writer import Writer
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.parameters import Text

router = APIRouter()
_SET_BY_TOOL = ("header", "covariance")


class BuilderChoice(DownloadParameters):
    format: str = ""
    tool: Text = "any"
    go: bool = False

    @property
    def has_tool(self) -> bool:
        return self.tool.lower() != "any"


def _offers(info: ModelInfo, writer: Writer) -> dict[str, list[Any]]:
    """Return the fields that apply, each with its choices if it has any."""
    convertible = info.normalization != "unknown" and holding_kind(info).renormalize
    tides = info.target == "EARTH" and info.full_field and info.tide_system != "unknown"
    normalizations = [name for name in writer.normalizations if name not in (info.normalization, "unknown")]
    fields: list[tuple[str, Any, list[Any]]] = [
        ("max_degree", True, []),
        ("max_order", True, []),
        ("normalization", convertible and normalizations, normalizations),
        ("epoch", info.time_variable, []),
        ("tide_system", tides, [name for name in ("zero_tide", "tide_free", "mean_tide") if name != info.tide_system]),
        ("radius_m", info.kind == "gravity", []),
        ("gm_m3_s2", info.kind == "gravity", []),
        ("covariance", info.has_covariance and writer.covariance in ("on request", "by default"), [True, False]),
        ("header", writer.header_option, ["classic", "yaml"]),
        ("byte_order", writer.binary_options, ["little", "big"]),
        ("triangle", writer.binary_options and info.has_covariance, ["rows", "columns"]),
    ]
    return {name: choices for name, applies, choices in fields if applies}


def _chosen(entry: Entry, asked: BuilderChoice, writer: Writer, offers: dict[str, list[Any]]) -> dict[str, Any]:
    """Return the requested options that apply, plus the defaults that the format requires."""
    choice = {
        name: value
        for name in offers
        if (value := getattr(asked, name)) is not None and (not offers[name] or value in offers[name])
    }
    if entry.info.degree > writer.max_degree:
        choice.setdefault("max_degree", writer.max_degree)
    if entry.info.valid_from and writer.time != "all" and not asked.has_tool:
        choice.setdefault("epoch", figures.default_epoch(entry))
    if "epoch" in choice:
        choice["epoch"] = iso(choice["epoch"])
    return choice | {"format": writer.name, "version": entry.version}


def _offers_for_tool(info: ModelInfo, writer: Writer, recipe: Recipe) -> dict[str, list[Any]]:
    """Return `_offers` without the options that would make the tool's code snippet misread the file."""
    offers = {name: choices for name, choices in _offers(info, writer).items() if name not in _SET_BY_TOOL}
    if len(recipe.normalizations) == 1:
        offers.pop("normalization", None)
    return offers


def _tool_options(advice: Advice) -> dict[str, Any]:
    """Return the tool's required options. They stay out of the form, so they do not carry over to another tool."""
    needs = {"epoch": iso(advice.epoch), "normalization": advice.normalization, "header": advice.recipe.header}
    return {name: value for name, value in needs.items() if value}


def _default_writer(writers: list[Writer], info: ModelInfo) -> Writer:
    """A magnetic model that did not come as a PDS product is most likely wanted as shc."""
    is_from_pds = info.format in ("shadr", "shbdr")
    return next((writer for writer in writers if writer.name == "shc" and not is_from_pds), writers[0])


def builder_view(archive: Archive, entry: Entry, asked: BuilderChoice, base_url: str) -> dict[str, Any]:
    info = entry.info
    # Evaluated at an epoch, a rates-only model becomes plain coefficients, which more formats can hold.
    held = replace(info, rates_only=False) if asked.epoch else info
    writers = [writer for writer in WRITERS.values() if not obstacle(writer, held)]
    writer = find_writer(asked.format) if asked.format else _default_writer(writers, info)
    offers = _offers(info, writer)
    tool = find_tool(asked.tool) if asked.has_tool else None
    advice = problem = None
    try:
        advice = advise(tool, entries.load(archive, entry), asked.epoch) if tool else None
    except Impossible as refusal:
        problem = str(refusal)
    if advice:
        writer = WRITERS[advice.recipe.format]
        writers = [writer]
        offers = _offers_for_tool(info, writer, advice.recipe)
    choice = _chosen(entry, asked, writer, offers)
    view = {"tools": TOOLS.values(), "tool": tool, "writers": writers, "offers": offers, "choice": choice}
    if problem:
        return view | {"problem": problem}
    return view | _result(archive, entry, choice | (_tool_options(advice) if advice else {}), advice, base_url)


def _result(
    archive: Archive, entry: Entry, choice: dict[str, Any], advice: Advice | None, base_url: str
) -> dict[str, Any]:
    query = DownloadParameters.model_validate(choice)
    try:
        download = slices.download(archive, entry, query.format, query.transform(), query.options())
    except Impossible as refusal:
        return {"problem": str(refusal)}
    href = api(f"/models/{entry.info.id}/download", {"format": query.format} | choice)
    url = base_url.rstrip("/") + href
    return {
        "problem": None,
        "download": download,
        "href": href,
        "remarks": advice.remarks if advice else [],
        "snippets": snippets(url, download, advice),
    }


@router.get("/models/{id}/download")
async def builder_page(id: str, request: Request, site: Site, query: Annotated[BuilderChoice, Query()]) -> Response:
    def make() -> Response:
        entry = entries.find(site.archive, id, query.version)
        if not holding_kind(entry.info).transform:
            return RedirectResponse(link(f"/models/{entry.info.id}", version=query.version) + "#download", 303)
        view = builder_view(site.archive, entry, query, str(request.base_url))
        if query.go and not view["problem"]:
            return RedirectResponse(view["href"], 303)
        return render(
            request, "download.html", api("/tools" if query.has_tool else "/formats"), info=entry.info, builder=view
        )

    return await site.pages.run(make)
