"""The pages of series."""

from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api.context import Site
from app.api.parameters import Latitude, Longitude
from app.api.series import CoefficientParameters, WaterHeightParameters
from app.archive.catalog.entries import Entry
from app.archive.serving import series
from app.formats.registry import WRITERS
from app.formats.writing.choosing import obstacle
from app.formats.writing.writer import Writer
from app.harmonics.epochs import decimal_year
from app.harmonics.errors import Impossible
from app.web import charts, wording
from app.web.rendering import api, render

router = APIRouter()


class SeriesChoice(CoefficientParameters, WaterHeightParameters):
    """The page opens on the Amazon basin, whose seasons are the plainest signal in GRACE."""

    plot: Literal["water_height", "coefficient"] = "water_height"
    lat: Latitude = -3
    lon: Longitude = -60
    smoothing_km: Annotated[float, Field(ge=0, le=1e5)] = 400


def _time_ticks(first: float, last: float) -> list[charts.Tick]:
    if last - first > 3:
        return [(year, f"{year:.0f}") for year in charts.round_steps(first, last, whole=True)]
    step = 6 if last - first > 1.3 else 3 if last - first > 0.5 else 1
    months = (datetime(year, month, 1) for year in range(int(first), int(last) + 1) for month in range(1, 13, step))
    return [(decimal_year(month), f"{month:%Y-%m}") for month in months]


def _chart(found: series.TimeSeries) -> charts.Chart | None:
    years = [decimal_year(datetime.fromisoformat(row.time)) for row in found.rows]
    values = [row.value for row in found.rows]
    title = f"Water height ({found.unit})"
    if found.quantity != "water_height":
        # The variations are a millionth of the value, too little for an axis to show.
        known = [value for value in values if value is not None]
        mean = sum(known) / max(1, len(known))
        values = [None if value is None else value - mean for value in values]
        title = f"{found.quantity} less its mean, {mean:.12g}"
    texts = [wording.span(row.start_time, row.stop_time) for row in found.rows]
    return charts.chart(
        years, {"Value": values}, ("Time", title), x_texts=texts, x_ticks=_time_ticks(min(years), max(years))
    )


def _writers(members: list[Entry]) -> list[Writer]:
    """Return the formats that can hold every member."""
    return [writer for writer in WRITERS.values() if not any(obstacle(writer, entry.info) for entry in members)]


@router.get("/series")
def all_series_page(request: Request, site: Site) -> Response:
    return render(request, "series_list.html", api("/series"), all_series=series.all_series(site.archive))


@router.get("/series/{id}")
async def series_page(id: str, request: Request, site: Site, query: Annotated[SeriesChoice, Query()]) -> Response:
    def make() -> Response:
        summary, members = series.find_series(site.archive, id)
        kind: Any = WaterHeightParameters if query.plot == "water_height" else CoefficientParameters
        asked = query.model_dump(include=set(kind.model_fields) - {"format"}, exclude_none=True)
        data, plot = api(f"/series/{summary['id']}/{query.plot}", asked), {}
        try:
            found = kind(**asked).measure(site.archive, id)
            plot = {
                "chart": _chart(found),
                "notes": found.notes,
                "gaps": sum(not row.model_id for row in found.rows),
                "problem": None,
            }
        except Impossible as refusal:
            plot = {"problem": str(refusal)}
        return render(
            request,
            "series.html",
            api(f"/series/{summary['id']}"),
            series=summary,
            members=members,
            writers=_writers(members),
            query=query,
            plot=plot,
            data=data,
        )

    return await site.heavy.run(make)
