"""The pages of series."""

from collections.abc import AsyncGenerator
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app.api.context import Context, Site
from app.api.routes.series import posted_region
from app.archive.archive import Archive
from app.archive.serving.series import series_members
from app.archive.serving.series.source import entries_of, open_record
from app.archive.serving.series.standard import standard
from app.web.charts.series_plot import plot_of
from app.web.maps.series_map import series_map
from app.web.pages.series_choice import SeriesChoice, settled
from app.web.rendering import api, render
from sharchive.analysis.series.record import Record, Scope
from sharchive.analysis.series.standard import Standard
from sharchive.analysis.series.steps import CONTROLS, INPUT_STEPS
from sharchive.formats.registry import WRITERS
from sharchive.formats.writing.format_choice import obstacle
from sharchive.formats.writing.writer import Writer
from sharchive.harmonics.errors import Impossible

router = APIRouter()


@dataclass(frozen=True, slots=True)
class _Overview:
    """A series' summary, and the formats that can hold all its members. Cached, as it needs every member's full row."""

    summary: series_members.SeriesSummary
    writers: list[Writer]

    def __len__(self) -> int:
        """Its size in bytes, for the cache."""
        return 2000


def _overview(archive: Archive, record: Record) -> _Overview:
    def gather() -> _Overview:
        members = list(entries_of(archive, record))
        writers = [one for one in WRITERS.values() if not any(obstacle(one, entry.info) for entry in members)]
        return _Overview(series_members.summary_of(record.id, members), writers)

    return archive.cache.get(("series overview", record.digest), gather)


def _offered(name: str, usual: Standard, shown: SeriesChoice) -> list[str]:
    """Return the ids that a form control offers: the suitable ones, and any other that the URL names."""
    chosen = shown.join if name == "join" else [getattr(shown, name)]
    return list(dict.fromkeys([*usual.offered.get(name, []), *filter(None, chosen)]))


def _page(id: str, request: Request, site: Context, asked: SeriesChoice, posted: bytes | None = None) -> Response:
    archive = site.archive
    usual = standard(archive, id)
    shown = settled(asked, request.query_params, usual)
    try:
        record = shown.record(archive, id)
    except Impossible:
        # Fall back to the whole series. The plot shows the error, next to the forms that can fix it.
        record = open_record(archive, Scope((id.lower(),)))
    overview, steps = _overview(archive, record), shown.query()
    return render(
        request,
        "series.html",
        api(f"/series/{record.id}"),
        series=overview.summary,
        record=record,
        writers=overview.writers,
        query=shown,
        steps=steps,
        held=shown.query(SeriesChoice) | {"steps": "own"},
        usual=usual,
        step_controls=CONTROLS,
        offered={name: _offered(name, usual, shown) for name in ("join", *(step.name for step in INPUT_STEPS))},
        plot=plot_of(archive, record.id, shown, str(request.base_url), posted),
        map=series_map(archive, record.id, shown),
    )


@router.get("/series")
def all_series_page(request: Request, site: Site) -> Response:
    return render(request, "series_list.html", api("/series"), all_series=series_members.all_series(site.archive))


@router.get("/series/{id}")
async def series_page(id: str, request: Request, site: Site, query: Annotated[SeriesChoice, Query()]) -> Response:
    return await site.pages.run(lambda: _page(id, request, site, query))


@router.post("/series/{id}")
async def page_of_region(id: str, request: Request, site: Site, query: Annotated[SeriesChoice, Query()]) -> Response:
    """The same page, for a GeoJSON file that is too long for an address."""
    body = await posted_region(request, site)

    async def whole() -> AsyncGenerator[bytes]:
        yield body

    try:
        form = await MultiPartParser(request.headers, whole(), max_files=1, max_fields=1).parse()
    except (MultiPartException, KeyError, ValueError):
        raise Impossible("The body is no form with one GeoJSON file. Choose a file on the series' page.") from None
    file, feature = form.get("region"), form.get("feature")
    posted = await file.read() if isinstance(file, UploadFile) else b""
    await form.close()
    asked = query.model_copy(update={"plot": "region", "outline": None, "feature": str(feature or "")[:500] or None})
    return await site.pages.run(lambda: _page(id, request, site, asked, posted))
