"""Load our JSON downloads and slices, and the layouts in which pandas and R save a table."""

import re
from typing import Any

import numpy as np
import orjson

from sharchive.formats.columnar.document import Document, no_model_error, refuse, require_room
from sharchive.formats.columnar.metadata import facts_in
from sharchive.formats.columnar.names import has_coefficient_columns, positions_of
from sharchive.formats.reading.product import Score
from sharchive.formats.source import Source
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location

_BEGINNING = re.compile(rb'\s*+(?:\[\s*+)?\{\s*+"')
_OUR_KEYS = re.compile(rb'"(?:degree|order|c|n|radius_m|amplitude_cm)"|"(?:index|Unnamed: 0)"\s*+:\s*+\{')
# More than any of our tables has. Without a limit, rows that each add new keys would take quadratic memory.
_MOST_COLUMNS = 32
# Roughly the memory that the parser and Python use for a value, a list and an object.
_PARSED_BYTES = {b",": 48, b"[": 80, b"{": 160}
_METADATA = ("model", "source", "notes", "series", "wave")


def recognises(head: bytes) -> Score:
    return Score.CERTAIN if _BEGINNING.match(head) and _OUR_KEYS.search(head) else Score.NONE


def _parsed(source: Source, limits: ReadLimits) -> Any:
    objects = sum(size * chunk.count(mark) for chunk in source.chunks() for mark, size in _PARSED_BYTES.items())
    require_room(source, source.size + objects, limits)
    text = source.read(0, source.size)
    try:
        # Python's own json module writes NaN, which is not valid JSON.
        return orjson.loads(re.sub(rb"(?<=[\[,: ])NaN(?=\s*+[,\]}])", b"null", text) if b"NaN" in text else text)
    except orjson.JSONDecodeError as error:
        location = Location(source.name, error.lineno, error.colno)
        refuse(rules.FILE_DAMAGED, location, f"The JSON is cut off or damaged: {error.msg}.")


def _columns(content: Any) -> dict[str, Any]:
    if isinstance(content, list):
        names = list(dict.fromkeys(name for row in content for name in row))
        rows = content if len(names) <= _MOST_COLUMNS else []
        return {name: [row.get(name) for row in rows] for name in names}
    if isinstance(content.get("data"), list) and "columns" in content:
        return dict(zip(content["columns"], map(list, zip(*content["data"], strict=True)), strict=True))
    if isinstance(content.get("data"), list) and "schema" in content:
        return _columns(content["data"])
    if isinstance(index := content.get("degree"), dict):
        keyed = {name: cells for name, cells in content.items() if isinstance(cells, dict)}
        if any(cells.keys() != index.keys() for cells in keyed.values()):
            raise ValueError("its columns do not all have the same rows")
        return {name: [cells[row] for row in index] for name, cells in keyed.items()}
    return {name: cells for name, cells in content.items() if isinstance(cells, list) and name != "notes"}


def _packed(cells: list[Any]) -> Any:
    return np.array(cells, dtype=np.float64) if set(map(type, cells)) <= {float, int, type(None)} else cells


def load(source: Source, limits: ReadLimits) -> Document:
    content = _parsed(source, limits)
    top = content if isinstance(content, dict) else {}
    columns = _columns(content)
    names = list(columns)
    if not has_coefficient_columns(names):
        raise no_model_error("JSON", list(top) or names)
    positions = positions_of(names, Location(source.name, 1, 1))
    scalars = {name: value for name, value in top.items() if not isinstance(value, list | dict)}
    facts = facts_in({name: top[name] for name in _METADATA if name in top and name not in columns}) or [scalars]
    document = Document(source.name, {name: _packed(columns[names[at]]) for name, at in positions.items()}, facts)
    if isinstance(wave := top.get("wave"), dict) and "wave" not in columns:
        # A slice of a tide model names its one wave beside the columns.
        count = len(document.columns["degree"])
        document.columns |= {name: [wave.get(name)] * count for name in ("wave", "direction", "source")}
    return document
