"""The members that a request works on: one or more series, restricted to a time range."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from sharchive.analysis.series import seasons
from sharchive.analysis.series.members import Timeline, timeline
from sharchive.analysis.series.source import Input, Source
from sharchive.harmonics.epochs import decimal_year, iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Floats
from sharchive.harmonics.technical_notes import Times

_BYTES_A_MEMBER = 600
_CENTRES = {"CSR": ("csr",), "JPL": ("jpl",), "GFZ": ("gfz", "eigen")}


@dataclass(frozen=True, slots=True)
class Scope:
    """Selects members. `series` is the requested series, followed by any that are joined to it.

    `exclude` names members to leave out. `trusted_only` leaves out those that their series' owner does not trust.
    """

    series: tuple[str, ...]
    start: datetime | None = None
    stop: datetime | None = None
    exclude: tuple[str, ...] = ()
    trusted_only: bool = False

    def __post_init__(self) -> None:
        if self.start and self.stop and self.stop < self.start:
            raise Impossible(f"from is {iso(self.start)}, which is after to, {iso(self.stop)}. Exchange them.")

    def cuts(self, start: datetime, stop: datetime) -> bool:
        """Return whether part of a span lies outside the scope. `self.stop` is the last second inside."""
        return bool((self.start and self.start > start) or (self.stop and self.stop + timedelta(seconds=1) < stop))


@dataclass(frozen=True, slots=True)
class Member:
    """A summary of a member, small enough to keep thousands in memory. `key` identifies its model in the source."""

    key: int
    id: str
    version: int
    series: str
    start_time: str
    stop_time: str
    degree: int
    is_full: bool
    centre: str | None
    owner: str
    is_trusted: bool

    @classmethod
    def of(
        cls, key: int, info: ModelInfo, series: str, version: int = 1, owner: str = "", is_trusted: bool = True
    ) -> "Member":
        span, centre = (info.start_time or "", info.stop_time or ""), centre_of(series, info.institution)
        return cls(key, info.id, version, series, *span, info.degree, info.full_field, centre, owner, is_trusted)


@dataclass(frozen=True)
class Record:
    """Members in the order of time. `first` sets the radius, GM and tide system. `digest` changes with any member.

    `left_out` lists the members that the scope excludes. The rest applies only to a source with owners: `owner` owns
    the requested series, `foreign_series` maps each joined series that this owner does not trust to its owner, and
    `distrust` holds the warnings about untrusted series and members.
    """

    source: Source
    scope: Scope
    first: ModelInfo
    members: list[Member]
    digest: str
    left_out: list[str]
    owner: str = ""
    foreign_series: dict[str, str] = field(default_factory=dict)
    distrust: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        """Its size in bytes, for the cache."""
        return _BYTES_A_MEMBER * (len(self.members) + 10)

    @property
    def id(self) -> str:
        return self.scope.series[0]

    @property
    def lowest_degree(self) -> int:
        return min(member.degree for member in self.members)

    @property
    def highest_degree(self) -> int:
        return max(member.degree for member in self.members)

    @property
    def is_of_earth(self) -> bool:
        """Whether the members are full gravity fields of the Earth, as GRACE's solutions are."""
        return self.first.target == "EARTH" and self.first.kind == "gravity" and self.first.full_field

    @cached_property
    def spans(self) -> Timeline:
        """The members' spans, and the gaps between them."""
        return timeline(*self.edges)

    @cached_property
    def epochs(self) -> Times:
        """The middle of each member's span."""
        start, stop = self.edges
        return start + (stop - start) // 2

    @cached_property
    def years(self) -> Floats:
        return np.array([decimal_year(epoch) for epoch in self.epochs.tolist()])

    @property
    def can_be_fitted(self) -> bool:
        return seasons.design(self.years) is not None

    @property
    def edges(self) -> tuple[Times, Times]:
        start = np.array([member.start_time for member in self.members], dtype="datetime64[s]")
        return start, np.array([member.stop_time for member in self.members], dtype="datetime64[s]")

    def models(self, members: slice = slice(None)) -> Iterator[Model]:
        return self.source.models([member.key for member in self.members[members]])

    def load(self, given: Input) -> Model:
        return next(self.source.models([given.key]))

    def place_of(self, model_id: str) -> int:
        ids = [member.id for member in self.members]
        if model_id.lower() not in ids:
            raise Impossible(
                f"{model_id[:130]!r} is not among the {len(ids)} members asked for. "
                f"GET /api/v1/series/{self.id} lists them."
            )
        return ids.index(model_id.lower())


def centre_of(*names: str | None) -> str | None:
    """Return the GRACE processing centre (CSR, JPL or GFZ) from the first name that mentions one."""
    for name in filter(None, names):
        if found := [centre for centre, words in _CENTRES.items() if any(word in name.lower() for word in words)]:
            return found[0]
    return None


def _overlaps(info: ModelInfo, start: str | None, stop: str | None) -> bool:
    """As in a search, a span ends just before its stop time."""
    first, last = info.start_time or "", info.stop_time or ""
    ends_too_early = start is not None and last <= start and first < start
    begins_too_late = stop is not None and (not first or first > stop)
    return not (ends_too_early or begins_too_late)


def gather(source: Source, scope: Scope, digest: str, candidates: Iterable[tuple[Member, ModelInfo]]) -> Record:
    """Return the record of those candidates that are in the scope. Each series' candidates are in the order of time."""
    members: list[Member] = []
    earliest: dict[str, ModelInfo] = {}
    left_out = []
    for member, info in candidates:
        if member.id in scope.exclude or (scope.trusted_only and not member.is_trusted):
            left_out.append(member.id)
        elif _overlaps(info, iso(scope.start), iso(scope.stop)):
            earliest.setdefault(member.series, info)
            members.append(member)
    if not members and left_out:
        raise Impossible(f"No member of {' or '.join(scope.series)} remains. Leave fewer out, or widen from and to.")
    if not members:
        raise Impossible(
            f"No member of {' or '.join(scope.series)} lies between from and to. "
            f"Widen them; GET /api/v1/series/{scope.series[0]} gives each member's span."
        )
    first = min(earliest.values(), key=lambda info: info.start_time or "")
    for info in earliest.values():
        if not source.share_a_series(first, info) or info.full_field != first.full_field:
            raise Impossible(f"{info.series} is of another body or kind than {first.series}. Leave it out of join.")
    members.sort(key=lambda member: member.start_time)
    record = Record(source, scope, first, members, digest, left_out)
    _require_each_month_once(record)
    return record


def _require_each_month_once(record: Record) -> None:
    """Reject joined series that cover the same month. Spans may overlap, but not contain each other's midpoint."""
    epochs = np.datetime_as_string(record.epochs).tolist()
    latest: dict[str, tuple[Member, str]] = {}
    for member, epoch in zip(record.members, epochs, strict=True):
        for other, others_epoch in latest.values():
            if other.series != member.series and (epoch < other.stop_time or member.start_time <= others_epoch):
                raise Impossible(
                    f"{other.id} and {member.id} are solutions for the same time, which would count twice. "
                    "Join only series that follow each other."
                )
        latest[member.series] = member, epoch
