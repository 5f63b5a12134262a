"""Query parameters. An unknown or repeated one is refused, so that a typo never returns the wrong data."""

from collections import Counter
from typing import Annotated, Any, Literal

from fastapi import Query, Request
from pydantic import (
    Field,
)

from app.archive.search.facets import FACET_NAMES
from app.archive.search.searching import Query as SearchQuery
from app.archive.search.searching import Sort
from sharchive.formats.writing.requests import DownloadRequest, TransformRequest
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Kind
from sharchive.harmonics.parameters import Degree, EndTime, EpochRequest, Parameters, Text, Time, Version
from sharchive.harmonics.tides import WaveChoice

_REPEATABLE = ("lat", "lon", "altitude_m", "parameters")


async def refuse_repeats(request: Request) -> None:
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        is_list = name in _REPEATABLE and request.url.path.endswith(("/points", "/covariance"))
        if count > 1 and not is_list and name not in ("join", "exclude"):
            raise Impossible(f"{name[:100]} is given {count} times. Give it once.")


class Pinned(Parameters):
    version: Version | None = Field(
        default=None, description="The latest if absent. A pinned answer is cacheable for good."
    )


class AtEpoch(Pinned, EpochRequest):
    pass


class SliceParameters(Pinned, TransformRequest):
    min_degree: Degree | None = None
    min_order: Degree | None = None
    format: Literal["json", "csv", "arrow"] = "json"
    wave: Text | None = Field(default=None, description="Of a tide model: a Doodson number such as 255.555, or M2.")
    direction: Literal["prograde", "retrograde"] | None = None
    source: Literal["ocean", "atmosphere", "combined"] | None = None
    form: Literal["coefficients", "amplitude_phase"] | None = None

    def wave_choice(self) -> WaveChoice:
        return WaveChoice(self.wave, self.direction, self.source, self.form)


class DownloadParameters(Pinned, DownloadRequest):
    pass


class SearchParameters(Parameters):
    q: Text = Field(default="", description="Words, or their beginnings, in titles, ids, credit and label text.")
    target: Text | None = None
    kind: Kind | None = None
    format: Text | None = None
    mission: Text | None = None
    institution: Text | None = None
    series: Text | None = None
    min_degree: Degree | None = None
    max_degree: Degree | None = None
    has_covariance: bool | None = None
    time_variable: bool | None = None
    start: Time | None = Field(default=None, alias="from", description="The data's span ends after this.")
    stop: EndTime | None = Field(
        default=None,
        alias="to",
        description="The data's span begins by this time, or by the end of this year, month or day.",
    )
    sort: Sort = Field(default="id", description="`relevance` puts the best match first; without words it is `id`.")
    limit: Annotated[int, Field(ge=1, le=1000)] = 20
    cursor: Annotated[str, Field(max_length=2000)] | None = None
    collapse: bool = Field(default=False, description="Let one member stand for each series.")

    def query(self, **changes: Any) -> SearchQuery:
        facets = self.model_dump(include={*FACET_NAMES, "series"}, exclude_none=True)
        rest = self.model_dump(
            include={"min_degree", "max_degree", "start", "stop", "sort", "limit", "cursor", "collapse"}
        )
        return SearchQuery(words=self.q, facets=facets, **(rest | changes))


NoQuery = Annotated[Parameters, Query()]
PinnedQuery = Annotated[Pinned, Query()]
