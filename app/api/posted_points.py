"""Parse points that are posted as JSON. Their parameters may be in the body, the query string, or both."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

from app.api.field_parameters import PointOptions, PointParameters
from sharchive.harmonics.errors import Impossible

_USAGE_HINT = 'Send a JSON object such as {"lat": [10], "lon": [20]}, or a CSV table with the columns lat and lon.'


def _json_object(body: bytes | bytearray) -> tuple[dict[str, Any], list[str]]:
    """Return the object, and the names that it holds more than once."""
    repeated: list[str] = []

    def as_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        # The outermost object is the last to be completed.
        repeated[:] = [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]
        return dict(pairs)

    if not body.strip():
        raise Impossible(f"The body is empty. {_USAGE_HINT}")
    try:
        found = json.loads(body, object_pairs_hook=as_dict)
    except json.JSONDecodeError as fault:
        raise Impossible(
            f"Invalid JSON in the body, at line {fault.lineno}, column {fault.colno}. {_USAGE_HINT}"
        ) from None
    except (ValueError, RecursionError):
        raise Impossible(f"The body cannot be read as JSON in UTF-8. {_USAGE_HINT}") from None
    if not isinstance(found, dict):
        raise Impossible(f"The body is JSON, but should be an object. {_USAGE_HINT}")
    return found, repeated


def posted_points(
    body: bytes | bytearray, query: PointOptions, query_texts: Mapping[str, str]
) -> tuple[PointParameters, list[str]]:
    """Return the parameters, and a note on each value that another one overrides. The body overrides the query."""
    fields, repeated = _json_object(body)
    posted = PointParameters.model_validate(fields)
    notes = [f"The body gives {name} more than once. The last value is used." for name in repeated]
    from_query = {}
    for name, text in query_texts.items():
        if name not in posted.model_fields_set:
            from_query[name] = getattr(query, name)
        elif text and getattr(query, name) != getattr(posted, name):
            used = fields[name] if isinstance(fields[name], str) else json.dumps(fields[name])
            notes.append(f"{name} is {text} in the query and {used} in the body. The body's value is used.")
    return posted.model_copy(update=from_query), notes
