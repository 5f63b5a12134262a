"""What can be asked of a series, checked alike for the API and the pages."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter, WithJsonSchema

from app.api.parameters import EndTime, Version
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.errors import NotFound
from app.archive.serving.monthly import curves
from app.archive.serving.monthly.maps import Term
from app.archive.serving.monthly.plan import Choices, plan_of
from app.archive.serving.monthly.record import Record, Scope, open_record
from app.archive.serving.monthly.water import Water
from sharchive.analysis.fields.requests import BoxText, GridFormat, Latitude, Longitude, Step
from sharchive.formats.facts.edits import AnyCase
from sharchive.formats.writing.requests import DownloadRequest
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.parameters import CommaSeparated, Degree, Epoch, Parameters, Text, Time, readable_by
from sharchive.validation.report import printable

_MOST_JOINED = 20
_MOST_EXCLUDED = 100
_EPOCH = TypeAdapter(Epoch)


def span_of(text: str) -> tuple[datetime, datetime]:
    """Read `start/end`, or raise ValueError."""
    try:
        start, end = (_EPOCH.validate_python(part) for part in re.split(r"\s*/\s*", text.strip()))
    except ValueError:
        raise ValueError("give a start and an end, which is left out, such as 2004-01-01/2010-01-01") from None
    if end <= start:
        raise ValueError("the end is left out, and must be after the start. The year 2010 is 2010/2011")
    return start, end


SpanText = Annotated[
    Text, readable_by(span_of), WithJsonSchema({"type": "string", "examples": ["2004-01-01/2010-01-01"]})
]


class Members(Parameters):
    join: Annotated[list[Text], CommaSeparated] = Field(
        default=[], max_length=_MOST_JOINED, description="More series of the record, such as GRACE-FO after GRACE."
    )
    exclude: Annotated[list[Text], CommaSeparated] = Field(
        default=[], max_length=_MOST_EXCLUDED, description="The ids of members to leave out."
    )
    trusted_only: bool = Field(
        default=False, description="Leave out every member that is neither the series' owner's nor a curator's."
    )
    start: Time | None = Field(default=None, alias="from", description="Members whose span ends after this.")
    stop: EndTime | None = Field(
        default=None,
        alias="to",
        description="Members whose span begins by this time, or by the end of this year, month or day.",
    )

    def record(self, archive: Archive, series_id: str) -> Record:
        names = dict.fromkeys(printable(name).lower() for name in (series_id, *self.join))
        excluded = sorted({printable(id).lower() for id in self.exclude})
        return open_record(archive, Scope(tuple(names), self.start, self.stop, tuple(excluded), self.trusted_only))


class Corrections(Members):
    c20: Text | None = Field(default=None, description="The id of TN-14 or TN-11, whose C20 replaces each member's.")
    c20_version: Version | None = None
    c30: Text | None = Field(default=None, description="The id of TN-14, whose C30 replaces it from c30_from on.")
    c30_version: Version | None = None
    c30_from: Epoch | None = Field(default=None, description="2016-09-01 if absent.")
    degree1: Text | None = Field(default=None, description="The id of TN-13. Sums then begin at degree 1.")
    degree1_version: Version | None = None
    gia: Text | None = Field(default=None, description="The id of a model of rates, which are removed.")
    gia_version: Version | None = None
    baseline: SpanText | None = Field(
        default=None, description="Whose mean is removed: start <= epoch < end. All members if absent."
    )
    destripe: bool = False
    smoothing_km: Annotated[float, Field(ge=0, le=1e5)] = Field(default=0, description="300 suits GRACE.")
    max_degree: Degree | None = None

    def choices(self, archive: Archive) -> Choices:
        return Choices(
            c20=_input(archive, "c20", self.c20, self.c20_version),
            c30=_input(archive, "c30", self.c30, self.c30_version),
            c30_from=self.c30_from,
            degree1=_input(archive, "degree1", self.degree1, self.degree1_version),
            gia=_input(archive, "gia", self.gia, self.gia_version),
            baseline=span_of(self.baseline) if self.baseline else None,
            destripe=self.destripe,
            smoothing_km=self.smoothing_km,
            max_degree=self.max_degree,
        )


def _input(archive: Archive, name: str, id: str | None, version: int | None) -> Entry | None:
    if version and not id:
        raise Impossible(f"{name}_version is given without {name}. Give both, or neither.")
    try:
        return entries.find(archive, id, version) if id else None
    except NotFound as missing:
        raise NotFound(f"For {name}: {missing}") from missing


class Tabular(Corrections):
    format: Annotated[Literal["json", "csv"], AnyCase] = "json"


class CoefficientParameters(Tabular):
    degree: Degree = 2
    order: Degree = 0
    term: Annotated[Literal["c", "s"], AnyCase] = "c"

    def measure(self, archive: Archive, series_id: str) -> curves.Curve:
        record, choices = self.record(archive, series_id), self.choices(archive)
        return curves.coefficient(archive, record, choices, self.term, self.degree, self.order)


class WaterParameters(Corrections):
    # A plain default of None would take the place of the 2 that the schema states.
    min_degree: Degree | None = Field(
        default_factory=lambda: None, description="2 if absent, but 1 with degree1.", json_schema_extra={"default": 2}
    )

    def water(self, archive: Archive, series_id: str) -> Water:
        return Water.of(plan_of(archive, self.record(archive, series_id), self.choices(archive)), self.min_degree)


class WaterHeightParameters(Tabular, WaterParameters):
    lat: Latitude
    lon: Longitude

    def measure(self, archive: Archive, series_id: str) -> curves.Curve:
        return curves.at_point(archive, self.water(archive, series_id), self.lat, self.lon)


class RegionParameters(Tabular, WaterParameters):
    feature: Text | None = Field(default=None, description="One of a FeatureCollection: its id, name or index from 0.")


class TermParameters(WaterParameters):
    term: Annotated[Term, AnyCase] = "trend"
    member: Text | None = Field(default=None, description="For anomaly. Without it, netCDF of all members.")


class SeriesGridParameters(TermParameters):
    step_deg: Step = Field(default=1.0, description="Without bbox it must divide 180.")
    bbox: BoxText | None = Field(default=None, description="west,south,east,north, edges included.")
    format: GridFormat = "netcdf"


class ZipParameters(Corrections, DownloadRequest):
    pass
