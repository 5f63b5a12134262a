"""The query parameters of a series' routes and pages: the library's request, and what each route adds to it."""

from typing import Annotated, Literal

from pydantic import Field

from app.archive.archive import Archive
from app.archive.serving.series.source import open_record
from sharchive.analysis.fields.requests import BoxText, GridFormat, Latitude, Longitude, Step
from sharchive.analysis.series import curves
from sharchive.analysis.series.maps import Term
from sharchive.analysis.series.plan import plan_of
from sharchive.analysis.series.record import Record, Scope
from sharchive.analysis.series.request import SeriesRequest
from sharchive.analysis.series.water import Water
from sharchive.formats.facts.edits import AnyCase
from sharchive.formats.writing.requests import DownloadRequest
from sharchive.harmonics.parameters import Degree, Parameters, Text
from sharchive.validation.report import printable


class SeriesParameters(Parameters, SeriesRequest):
    def record(self, archive: Archive, series_id: str) -> Record:
        names = dict.fromkeys(printable(name).lower() for name in (series_id, *self.join))
        excluded = sorted({printable(id).lower() for id in self.exclude})
        return open_record(archive, Scope(tuple(names), self.start, self.stop, tuple(excluded), self.trusted_only))


class Tabular(SeriesParameters):
    format: Annotated[Literal["json", "csv"], AnyCase] = "json"


class CoefficientParameters(Tabular):
    degree: Degree = 2
    order: Degree = 0
    term: Annotated[Literal["c", "s"], AnyCase] = "c"

    def measure(self, archive: Archive, series_id: str) -> curves.Curve:
        record = self.record(archive, series_id)
        return curves.coefficient(record, self.choices(record.source), self.term, self.degree, self.order)


class WaterParameters(SeriesParameters):
    # A plain `default=None` would replace the default of 2 that the schema documents.
    min_degree: Degree | None = Field(
        default_factory=lambda: None, description="2 if absent, but 1 with degree1.", json_schema_extra={"default": 2}
    )

    def water(self, archive: Archive, series_id: str) -> Water:
        record = self.record(archive, series_id)
        return Water.of(plan_of(record, self.choices(record.source)), self.min_degree)


class WaterHeightParameters(Tabular, WaterParameters):
    lat: Latitude
    lon: Longitude

    def measure(self, archive: Archive, series_id: str) -> curves.Curve:
        return curves.at_point(self.water(archive, series_id), self.lat, self.lon)


class RegionParameters(Tabular, WaterParameters):
    feature: Text | None = Field(default=None, description="One of a FeatureCollection: its id, name or index from 0.")


class TermParameters(WaterParameters):
    term: Annotated[Term, AnyCase] = "trend"
    member: Text | None = Field(default=None, description="For anomaly. Without it, netCDF of all members.")


class SeriesGridParameters(TermParameters):
    step_deg: Step = Field(default=1.0, description="Without bbox it must divide 180.")
    bbox: BoxText | None = Field(default=None, description="west,south,east,north, edges included.")
    format: GridFormat = "netcdf"


class ZipParameters(SeriesParameters, DownloadRequest):
    pass
