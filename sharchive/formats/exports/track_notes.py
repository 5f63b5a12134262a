"""Notes on ignored columns in a table of points that the user may have expected to affect the result."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.harmonics.epochs import iso

# The patterns match titles in lower case, with _ between the words.
_MAY_BE_HEIGHT = re.compile(
    r"^(h|r|z|rad)(_|$)|(^|_)(gps|sc|sat)?(alt|ele|hae|hgt|ht|a?msl|agl)(k?m|ft|a?msl|agl)?\d*(_|$)"
    r"|altitud|altura|height|h(ö|oe)he|elev|radius|depth|высот|高"
)
_MAY_BE_POSITION = re.compile(
    r"^[xy](_k?m)?$|(^|_)(co)?(lat|lon|long|lng)(_|$)|latitud|longitud|hemi|^(n_?s|e_?w)$"
    r"|(^|_)(units?|frame|crs|epsg|datum)(_|$)"
)
_PARAMETERS = {*FieldRequest.model_fields, "minus", "version"} - {"sigma", "epoch"}
_MAY_BE_TIME = re.compile(
    r"time|date|epoch|year|month|week|zeit|jahr|fecha|tiempo|heure|ann[ée]e|врем|дата|时|時|日"
    r"|(^|_)(t|ts|et|ut1?|utc|gmt|tai|tt|tdb|gpst|m?jd|doy|sod|yr|yyyy\w*|days?|hours?|secs?|seconds?|datum)\d*(_|$)"
)
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](\d\d?|[A-Za-z]{3})[-/. ]\d{4}|(19|20)\d\d-\d{3}|\d\d?:\d\d")
_MOST_NAMED = 8


@dataclass(frozen=True, slots=True)
class UnreadColumn:
    """`key` is the title normalized for matching against the patterns."""

    title: str
    key: str
    first_cell: str

    @property
    def may_be_height(self) -> bool:
        """A height anomaly column is the output of an earlier request, not a coordinate."""
        is_anomaly = self.key.removeprefix("input_").startswith("height_anomaly")
        return not is_anomaly and bool(_MAY_BE_HEIGHT.search(self.key))


def _not_read(columns: list[UnreadColumn]) -> str:
    names = ", ".join(repr(column.title[:40]) for column in columns[:_MOST_NAMED])
    more = f" and {len(columns) - _MOST_NAMED} more" if len(columns) > _MOST_NAMED else ""
    return f"The column {names} is not read" if len(columns) == 1 else f"The columns {names}{more} are not read"


def notes_on_unread(columns: Iterable[UnreadColumn], field: Field) -> list[str]:
    """Name the columns that look like a position, a parameter or, if the field varies in time, a time."""
    times, positions, parameters = [], [], []
    for column in columns:
        if field.is_time_variable and (_MAY_BE_TIME.search(column.key) or _DATE.match(column.first_cell)):
            times.append(column)
        elif column.key in _PARAMETERS:
            parameters.append(column)
        elif column.may_be_height or _MAY_BE_POSITION.search(column.key):
            positions.append(column)
    when = f"at the epoch {iso(field.epoch)}" if field.epoch else "without an epoch, since the request gives none"
    reasons = (
        (times, f"every point is evaluated {when}."),
        (positions, "a point is placed only by its latitude and longitude, in degrees north and east, and altitude."),
        (parameters, "the request's parameters apply to every point."),
    )
    return [f"{_not_read(found)}: {reason}" for found, reason in reasons if found]
