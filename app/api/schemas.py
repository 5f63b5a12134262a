"""Describe a route's responses in OpenAPI, from the types that the route serializes."""

from dataclasses import is_dataclass
from typing import Any, get_type_hints

from pydantic import TypeAdapter, create_model

from app.api.http.problems import MEDIA_TYPE, Problem
from sharchive.harmonics.tables import Floats, Integers

Numbers = list[float | None]
_ARRAYS_AS_JSON: dict[Any, Any] = {Floats: Numbers, Integers: list[int]}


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
