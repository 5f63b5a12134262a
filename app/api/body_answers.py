"""What the routes of the bodies answer with."""

from dataclasses import dataclass

from app.archive.serving.bodies import Candidate
from sharchive.analysis.spectra.resolution import Status
from sharchive.harmonics.model import Kind


@dataclass(frozen=True, slots=True)
class BodyModel:
    """For a series, `degree` and the span cover all `members`, and the rest is of the latest member."""

    id: str
    version: int
    title: str | None
    kind: Kind
    full_field: bool
    rates_only: bool
    synthetic: bool
    series: str | None
    members: int
    degree: int
    start_time: str | None
    stop_time: str | None
    error_reaches_signal_degree: int | None
    error_status: Status
    has_covariance: bool
    superseded_by: str | None
    supersedes: list[str]
    supersedes_count: int
    notes: list[str]


@dataclass(frozen=True, slots=True)
class Body:
    """`count` and `kinds` count every member of a series. `total` counts the rows of `models` on all pages."""

    name: str
    count: int
    kinds: dict[str, int]
    total: int
    models: list[BodyModel]
    next: str | None


@dataclass(frozen=True, slots=True)
class Bodies:
    total: int
    items: list[Body]
    next: str | None


def body_model(candidate: Candidate) -> BodyModel:
    info = candidate.entry.info
    place = candidate.place
    start_time, stop_time = candidate.span
    return BodyModel(
        id=info.id,
        version=candidate.entry.version,
        title=info.title,
        kind=info.kind,
        full_field=info.full_field,
        rates_only=info.rates_only,
        synthetic=info.synthetic,
        series=info.series,
        members=place.members,
        degree=place.degree,
        start_time=start_time,
        stop_time=stop_time,
        error_reaches_signal_degree=candidate.assessment.resolution.degree,
        error_status=candidate.assessment.resolution.status,
        has_covariance=info.has_covariance,
        superseded_by=info.superseded_by,
        supersedes=[mention.id for mention in candidate.succession.predecessors],
        supersedes_count=candidate.succession.predecessor_count,
        notes=candidate.assessment.notes,
    )
