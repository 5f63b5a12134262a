"""Accept alternative spellings of a parameter's value. Its JSON schema says whether it is a number or a choice."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from pydantic import BaseModel

_WHOLE_WITH_EXPONENT = re.compile(r"\d{1,9}(\.\d{0,9})?[eE]\+?\d{1,2}", re.ASCII)


def with_plus(text: str) -> str:
    """Restore the + of each exponent. URL decoding turns an unescaped + into a space."""
    return re.sub(r"(?<=[\d.][eE]) (?=\d)", "+", text.strip())


def _whole_number(text: str) -> str | float:
    text = with_plus(text)
    return float(text) if _WHOLE_WITH_EXPONENT.fullmatch(text) and float(text).is_integer() else text


def _folded(text: str) -> str:
    return text.strip().lower().replace("-", "_")


def _choice(choices: dict[str, str], text: str) -> str:
    return choices.get(_folded(text), text)


def _alternatives(schema: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield schema
    for inner in filter(None, (*schema.get("anyOf", ()), schema.get("items"))):
        yield from _alternatives(inner)


@cache
def _parsers_by_field(model: type[BaseModel]) -> dict[str, Callable[[str], Any]]:
    readers: dict[str, Callable[[str], Any]] = {}
    for name, schema in model.model_json_schema()["properties"].items():
        alternatives = list(_alternatives(schema))
        types = [one.get("type") for one in alternatives]
        allowed = [value for one in alternatives for value in one.get("enum", [one.get("const")])]
        if choices := {_folded(value): value for value in allowed if isinstance(value, str)}:
            readers[name] = partial(_choice, choices)
        elif "number" in types or "integer" in types:
            readers[name] = with_plus if "number" in types else _whole_number
    return readers


def _read(reader: Callable[[str], Any], value: Any) -> Any:
    if isinstance(value, list):
        return [reader(item) if isinstance(item, str) else item for item in value]
    return reader(value) if isinstance(value, str) else value


def respelled(model: type[BaseModel], values: dict[str, Any]) -> dict[str, Any]:
    """Return the values in the spelling that the pydantic model expects. Unknown ones are left for it to reject."""
    readers = _parsers_by_field(model)
    return {name: _read(readers[name], value) if name in readers else value for name, value in values.items()}
