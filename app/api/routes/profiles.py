"""Values along a line."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field, WithJsonSchema

from app.api import schemas
from app.api.context import Site
from app.api.field_parameters import FieldParameters
from app.api.http.payloads import Payload
from app.api.http.responses import cache_headers, json_body, respond, respond_by_content
from app.api.routes.data import csv_line
from app.api.routes.fields import evaluation_of
from app.api.series_parameters import TermParameters
from app.archive.archive import Archive
from app.archive.serving import computing
from sharchive.analysis.fields.profiles import Line, ProfilePoints, course, usual_samples
from sharchive.analysis.fields.requests import Altitude
from sharchive.analysis.series import maps
from sharchive.analysis.summation.longitudes import FURTHEST_DEG, wrapped
from sharchive.harmonics.parameters import Parameters, Text, validated_by
from sharchive.harmonics.spelling import with_plus
from sharchive.harmonics.tables import Floats

router = APIRouter(tags=["Science"])


def line_of(text: str) -> Line:
    """Read `lon,lat,lon,lat`, or raise ValueError."""
    try:
        line = Line(*map(float, with_plus(text).split(",")))
    except (TypeError, ValueError):
        raise ValueError("give the two ends as lon,lat,lon,lat, such as 5,45,11,48") from None
    if not all(abs(lon) <= FURTHEST_DEG and abs(lat) <= 90 for lon, lat in (line[:2], line[2:])):
        raise ValueError("each end is a longitude within 1e9 and then a latitude within 90")
    return line._replace(first_lon=wrapped(line.first_lon), last_lon=wrapped(line.last_lon))


class Along(Parameters):
    line: Annotated[Text, validated_by(line_of), WithJsonSchema({"type": "string", "examples": ["5,45,11,48"]})] = (
        Field(description="The ends of a great circle's arc: lon,lat,lon,lat.")
    )
    samples: Annotated[int, Field(ge=2, le=1_000_000)] | None = Field(default=None, description="By degree if absent.")
    format: Literal["json", "csv"] = "json"

    def _course(self, archive: Archive, radius_m: float, degree: int, altitude_m: float = 0.0) -> ProfilePoints:
        """Return the points along the line. Without `samples`, their number follows the degree, up to the limit."""
        line = line_of(self.line)
        samples = self.samples or max(2, min(usual_samples(line, degree), archive.limits.max_points))
        computing.require_points(archive.limits, samples)
        return course(line, radius_m, degree, samples, altitude_m)


@dataclass(frozen=True, slots=True)
class Profile:
    """Values along a line. `columns` are named as in a points table. `cautions` are the notes a page must show."""

    name: str
    along: ProfilePoints
    columns: dict[str, Floats]
    unit: str
    notes: list[str]
    cautions: Sequence[str] = ()

    def payload(self, format: str) -> Payload:
        sites = self.along.sites
        places = {"distance_km": self.along.distance_km, "lat": sites.latitude_deg, "lon": sites.longitude_deg}
        table = {name: column.ravel().tolist() for name, column in (places | self.columns).items()}
        notes = [*self.notes, *self.along.notes]
        if format == "json":
            return json_body({"unit": self.unit, "notes": notes, "columns": list(self.columns)} | table)
        lines = [csv_line(list(row)) for row in (table, *zip(*table.values(), strict=True))]
        return Payload("text/csv", lines, f"{self.name}_profile.csv", notes)


class ModelProfile(Along, FieldParameters):
    altitude_m: Altitude = 0.0

    def measure(self, archive: Archive, evaluation: computing.Evaluation) -> Profile:
        field, info = computing.open_field(archive, evaluation), evaluation.entry.info
        along = self._course(archive, info.radius_m, field.max_degree, self.altitude_m)
        found = computing.evaluate(archive.limits, field, along.sites)
        return Profile(info.id, along, found.columns(), field.unit, [found.heading(), *found.notes], found.cautions)


class SeriesProfile(Along, TermParameters):
    def measure(self, archive: Archive, series_id: str) -> Profile:
        surface = maps.surface(self.water(archive, series_id), self.term, self.member)
        plan = surface.water.plan
        along = self._course(archive, plan.record.first.radius_m, plan.degree)
        computing.require_work(archive.limits, plan.degree, surface.work_on(along.sites))
        notes = [surface.heading, *surface.notes, *map(str, plan.steps)]
        return Profile(plan.record.id, along, {self.term: surface.values(along.sites)[:, 0]}, surface.unit, notes)


@router.get("/models/{id}/profile", responses=schemas.answers(dict, "text/csv"))
async def model_profile(id: str, request: Request, site: Site, query: Annotated[ModelProfile, Query()]) -> Response:
    """A quantity along a great circle: `distance_km`, `lat`, `lon`, and the `columns` of its values and sigmas."""
    evaluation = await run_in_threadpool(evaluation_of, site.archive, id, query)
    headers = cache_headers(evaluation.digest(query.line, query.samples, query.altitude_m, query.format), query.pinned)
    return await respond(
        request, site.heavy, headers, lambda: query.measure(site.archive, evaluation).payload(query.format)
    )


@router.get("/series/{id}/profile", responses=schemas.answers(dict, "text/csv"))
async def series_profile(id: str, request: Request, site: Site, query: Annotated[SeriesProfile, Query()]) -> Response:
    """A term of a series' water height along a great circle."""
    return await respond_by_content(request, site.heavy, lambda: query.measure(site.archive, id).payload(query.format))
