"""The query parameters of a series' page."""

import json
import re
from collections.abc import Collection
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from app.api.series_parameters import CoefficientParameters, SeriesParameters, WaterHeightParameters
from sharchive.analysis.fields.requests import Latitude, Longitude
from sharchive.analysis.series.maps import Term
from sharchive.analysis.series.standard import Standard
from sharchive.analysis.series.steps import smoothing
from sharchive.analysis.series.steps.step import as_day
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.parameters import Parameters, Text

_EXCLUSION_PARAMETERS = {"exclude", "trusted_only"}


class SeriesChoice(CoefficientParameters, WaterHeightParameters):
    """The page opens on the Amazon basin, whose seasons are the plainest signal in GRACE.

    With `steps=own` only the steps that the address names are taken, and else the standard ones too.
    """

    plot: Literal["water_height", "coefficient", "region"] = "water_height"
    steps: Literal["standard", "own"] | None = None
    lat: Latitude = -3
    lon: Longitude = -60
    outline: Annotated[str, Field(max_length=20_000)] | None = None
    feature: Text | None = None
    map: Term | None = None
    member: Text | None = None

    @property
    def is_standard(self) -> bool:
        """Whether the standard steps apply. A coefficient plot without `steps` shows the values as stored."""
        return self.steps == "standard" if self.steps else self.plot != "coefficient"

    def query(self, kind: type[Parameters] = SeriesParameters) -> dict[str, Any]:
        """Return the parameters of `kind` that differ from their defaults, formatted for a URL."""
        found = {}
        for name, field in kind.model_fields.items():
            default = field.get_default(call_default_factory=True)
            value = getattr(self, name, default)
            if name != "format" and value != default:
                # In `to`, a date without a time means the end of that day.
                found[field.alias or name] = _last_second(value) if name == "stop" else _as_text(value)
        return found


def _last_second(stop: datetime) -> str:
    return str(iso(stop)).removesuffix("T23:59:59")


def _as_text(value: Any) -> Any:
    if isinstance(value, list):
        return ",".join(value)
    if isinstance(value, float):
        return f"{value:.15g}"
    return as_day(value) if isinstance(value, datetime) else value


def settled(asked: SeriesChoice, given: Collection[str], usual: Standard) -> SeriesChoice:
    """Fill in the standard processing steps, except for the parameters that the URL has `given`.

    Unless `steps=own`, other producers' members are excluded too, in addition to those that the URL excludes.
    """
    if asked.steps == "own":
        return asked
    left_out = SeriesChoice.model_validate(
        {name: usual.parameters[name] for name in _EXCLUSION_PARAMETERS & usual.parameters.keys()}
    )
    excluded = list(dict.fromkeys([*left_out.exclude, *asked.exclude]))
    asked = asked.model_copy(update={"exclude": excluded, "trusted_only": asked.trusted_only or left_out.trusted_only})
    if not asked.is_standard:
        return asked
    steps = usual.parameters if usual.is_of_earth else {"smoothing_km": smoothing.STANDARD_KM}
    given = [*given, *_EXCLUSION_PARAMETERS]
    if "from" in given or "to" in given:
        # The standard baseline may lie outside the requested time span.
        given = [*given, "baseline"]
    filled = SeriesChoice.model_validate({name: value for name, value in steps.items() if name not in given})
    return asked.model_copy(update={name: getattr(filled, name) for name in filled.model_fields_set})


def outline_geojson(text: str) -> bytes:
    """Return the GeoJSON of corners that are typed as `lon,lat lon,lat ...`. GeoJSON itself passes as it is."""
    if text.lstrip().startswith("{"):
        return text.encode()
    try:
        corners = [[float(lon), float(lat)] for lon, lat in (pair.split(",") for pair in _corners(text))]
    except ValueError:
        raise Impossible("Write each corner as longitude,latitude, with blanks between corners.") from None
    closed = corners if corners[:1] == corners[-1:] else corners + corners[:1]
    return json.dumps({"type": "Polygon", "coordinates": [closed]}).encode()


def _corners(text: str) -> list[str]:
    return re.sub(r" ?, ?", ",", " ".join(text.replace(";", " ").split())).split()
