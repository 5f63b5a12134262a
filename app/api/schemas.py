"""Describe a route's answers in OpenAPI, from the types that the route writes."""

from dataclasses import is_dataclass
from typing import Any, get_type_hints

from pydantic import BaseModel, TypeAdapter, create_model

from app.api.http.problems import MEDIA_TYPE, Problem
from app.archive.serving.monthly.plan import Step
from sharchive.analysis.series.seasons import Fit
from sharchive.harmonics.tables import Floats, Integers

Numbers = list[float | None]
_ARRAYS_AS_JSON: dict[Any, Any] = {Floats: Numbers, Integers: list[int]}


class Listed(BaseModel):
    total: int
    items: list[dict[str, Any]]


class TimeSeries(BaseModel):
    """Columns of equal length. A gap has null for its value, model_id and version. Only a region has the last four."""

    series: str
    quantity: str
    unit: str
    notes: list[str]
    steps: list[Step]
    steps_not_taken: list[Step]
    fit: Fit | None
    time: list[str]
    start_time: list[str]
    stop_time: list[str]
    model_id: list[str | None]
    version: list[int | None]
    value: Numbers
    sigma: Numbers
    region: str | None = None
    area_km2: float | None = None
    mass_gt: Numbers | None = None
    fit_gt: Fit | None = None


def _with_lists_for_arrays(answer: Any) -> Any:
    """orjson writes a dataclass's NumPy arrays as lists, with null for NaN. Pydantic must be told so."""
    hints = get_type_hints(answer) if is_dataclass(answer) else {}
    if _ARRAYS_AS_JSON.keys().isdisjoint(hints.values()):
        return answer
    listed: dict[str, Any] = {name: (_ARRAYS_AS_JSON.get(hint, hint), ...) for name, hint in hints.items()}
    return create_model(answer.__name__, __doc__=answer.__doc__, **listed)


def answers(answer: Any = None, *media_types: str) -> dict[int | str, dict[str, Any]]:
    """Describe a route's 200: the type of its JSON, if it has any, and its other media types."""
    described = {"description": "The answer.", "content": {media_type: {} for media_type in media_types}}
    return {200: described | ({"model": _with_lists_for_arrays(answer)} if answer else {})}


PROBLEMS: dict[int | str, dict[str, Any]] = {
    statuses: {"description": description, "content": {MEDIA_TYPE: {"schema": TypeAdapter(Problem).json_schema()}}}
    for statuses, description in (
        ("4XX", "The request is refused; `detail` says why, and what would work."),
        (503, "The archive is busy, or its database or store is not answering."),
        (507, "The archive's disk is full."),
    )
}
