"""The JSON responses of the series routes. The types serve both for type checking and for OpenAPI."""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from app.archive.serving.series.series_members import SeriesSummary
from sharchive.analysis.series.curves import Columns, Curve
from sharchive.analysis.series.plan import StepReport
from sharchive.analysis.series.seasons import Fit


class SeriesList(TypedDict):
    total: int
    items: list[SeriesSummary]


class SeriesMember(TypedDict):
    id: str
    degree: int
    start_time: str
    stop_time: str
    version: int
    owner: str


class Series(SeriesSummary):
    """`standard` holds the parameters of the standard choice."""

    owner: str
    members: list[SeriesMember]
    steps: list[StepReport]
    standard: dict[str, Any]
    notes: list[str]


class _RegionFacts(TypedDict):
    region: NotRequired[str | None]
    area_km2: NotRequired[float | None]
    fit_gt: NotRequired[Fit | None]


class TimeSeries(Columns, _RegionFacts):
    """Columns of equal length. A gap has null for its value, model_id and version.

    Only a region has region, area_km2, mass_gt and fit_gt.
    """

    series: str
    quantity: str
    unit: str
    notes: list[str]
    steps: list[StepReport]
    steps_not_taken: list[StepReport]
    fit: Fit | None


def time_series(curve: Curve) -> TimeSeries:
    region = _RegionFacts()
    if curve.area_km2:
        region = _RegionFacts(region=curve.region, area_km2=curve.area_km2, fit_gt=curve.fit_gt)
    return {
        "series": curve.record.id,
        "quantity": curve.quantity,
        "unit": curve.unit,
        "notes": curve.notes,
        "steps": curve.steps,
        "steps_not_taken": curve.not_taken,
        "fit": curve.fit,
        **region,
        **curve.columns(),
    }
