"""A cursor names the last row of a page by its sort keys, so that the next page costs as little as the first."""

import base64
from typing import Any

import orjson

from app.archive.catalog.schema import listing
from sharchive.harmonics.errors import Impossible

_INTEGER_LIMIT = 1 << 31


def keys_of(sort: str) -> list[str]:
    """Return the columns of the search index that give this order, without ties."""
    name = sort.lstrip("-")
    return ["pk"] if name == "created_at" else list(dict.fromkeys((name, "id")))


def is_by_relevance(sort: str) -> bool:
    return sort.lstrip("-") == "relevance"


def _types_of(sort: str) -> list[type]:
    """By relevance, the keys are a score and an id."""
    return [int, str] if is_by_relevance(sort) else [listing.c[key].type.python_type for key in keys_of(sort)]


def encode(sort: str, values: list[Any]) -> str:
    return base64.urlsafe_b64encode(orjson.dumps([sort, *values])).decode().rstrip("=")


def _parse(cursor: str) -> tuple[Any, list[Any]]:
    try:
        sort, *values = orjson.loads(base64.urlsafe_b64decode(cursor + "=="))
    except (ValueError, TypeError):
        return None, []
    return sort, values


def made_for(cursor: str) -> str:
    """Return the sort order that a cursor was made for."""
    return str(_parse(cursor)[0])


def decode(cursor: str, sort: str) -> list[Any]:
    cursor_sort, values = _parse(cursor)
    types = _types_of(sort)
    fits = cursor_sort == sort and [type(value) for value in values] == types
    if not (fits and all(map(_is_storable, values))):
        raise Impossible(f"cursor is {cursor[:60]!r}, which no page sorted by {sort} gave. Follow `next` unchanged.")
    return values


def _is_storable(value: str | int) -> bool:
    return value.isprintable() if isinstance(value, str) else 0 <= value < _INTEGER_LIMIT
