"""The members that a request works on: one or more series, narrowed in time."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from sqlalchemy import Connection, Text, cast, select

from app.archive.archive import Archive
from app.archive.catalog import ownership
from app.archive.catalog.entries import Entry
from app.archive.catalog.same_model import share_a_series
from app.archive.catalog.schema import listing, models
from app.archive.catalog.series_ownership import series_owner
from app.archive.serving import series
from sharchive.analysis.series import seasons
from sharchive.analysis.series.members import Timeline, timeline
from sharchive.harmonics.epochs import decimal_year, iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.tables import Floats
from sharchive.harmonics.technical_notes import Times

_BYTES_A_MEMBER = 600
_CENTRES = {"CSR": ("csr",), "JPL": ("jpl",), "GFZ": ("gfz", "eigen")}


@dataclass(frozen=True, slots=True)
class Scope:
    """`series` is the one that is asked for, and then those that are joined to it.

    `exclude` names members to leave out. `trusted_only` leaves out those that their series' owner does not trust.
    """

    series: tuple[str, ...]
    start: datetime | None = None
    stop: datetime | None = None
    exclude: tuple[str, ...] = ()
    trusted_only: bool = False

    def cuts(self, start: datetime, stop: datetime) -> bool:
        """Tell whether part of a span lies outside. `self.stop` is the last second inside."""
        return bool((self.start and self.start > start) or (self.stop and self.stop + timedelta(seconds=1) < stop))


@dataclass(frozen=True, slots=True)
class Member:
    """The little of a catalog row that thousands of members can keep in memory."""

    pk: int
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


@dataclass(frozen=True)
class Record:
    """Members in the order of time. `first` sets the radius, GM and tide system. `digest` changes with any member.

    `owner` is that of the series asked for, and `foreign_series` has the owners of joined ones that it does not trust.
    `left_out` are the members that the scope excludes, and `not_members` the ids in `exclude` that are none.
    """

    scope: Scope
    first: ModelInfo
    members: list[Member]
    digest: str
    owner: str
    foreign_series: dict[str, str]
    left_out: list[str]
    not_members: list[str]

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
        """Whether the members are whole fields of the Earth's gravity, as GRACE's solutions are."""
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

    def entries(self, archive: Archive, members: slice = slice(None)) -> Iterator[Entry]:
        return series.entries_at(archive, [member.pk for member in self.members[members]])

    def place_of(self, model_id: str) -> int:
        ids = [member.id for member in self.members]
        if model_id.lower() not in ids:
            raise Impossible(
                f"{model_id[:130]!r} is not among the {len(ids)} members asked for. "
                f"GET /api/v1/series/{self.id} lists them."
            )
        return ids.index(model_id.lower())


def open_record(archive: Archive, scope: Scope) -> Record:
    if scope.start and scope.stop and scope.stop < scope.start:
        raise Impossible(f"from is {iso(scope.start)}, which is after to, {iso(scope.stop)}. Exchange them.")
    digest = _digest(archive, scope)
    return archive.cache.get(("record", digest), lambda: _gathered(archive, scope, digest))


def centre_of(*names: str | None) -> str | None:
    """Return which of GRACE's three centres the first telling name is of."""
    for name in filter(None, names):
        if found := [centre for centre, words in _CENTRES.items() if any(word in name.lower() for word in words)]:
            return found[0]
    return None


def _digest(archive: Archive, scope: Scope) -> str:
    """Hash the members' rows as they are stored, since `reindex` changes one without making a version."""
    digest = hashlib.sha256(repr(scope).encode())
    texts = (cast(column, Text) for column in (models.c.pk, models.c.version, models.c.info, models.c.storage))
    with archive.database.read() as connection:
        owners = [series_owner(connection, name) for name in scope.series]
        digest.update(repr((owners, sorted(ownership.producers(connection)))).encode())
        sets = [id for id, facets in archive.facet_sets.current(connection).items() if facets.series in scope.series]
        listed = select(listing.c.pk).where(listing.c.facet_set.in_(sets))
        for row in connection.execute(select(*texts).where(models.c.pk.in_(listed)).order_by(models.c.pk)):
            digest.update("\n".join(row).encode())
    return digest.hexdigest()


def _overlaps(info: ModelInfo, start: str | None, stop: str | None) -> bool:
    """As in a search, a span ends just before its stop time."""
    first, last = info.start_time or "", info.stop_time or ""
    ends_too_early = start is not None and last <= start and first < start
    begins_too_late = stop is not None and (not first or first > stop)
    return not (ends_too_early or begins_too_late)


def _untrusted(connection: Connection, name: str, owner: str) -> set[int]:
    return set(connection.scalars(select(models.c.pk).where(models.c.series == name, ~ownership.trusted_by(owner))))


def _require_models(connection: Connection, ids: tuple[str, ...]) -> None:
    """A member that is withdrawn may stay in `exclude`, but a mistyped id must not leave the member in."""
    known = set(connection.scalars(select(models.c.id).where(models.c.id.in_(ids))))
    if unknown := [id for id in ids if id not in known]:
        raise Impossible(f"exclude names {unknown[0][:130]!r}, but no model has that id. Give the id of a member.")


def _member(entry: Entry, series: str, is_trusted: bool) -> Member:
    info = entry.info
    span = info.start_time or "", info.stop_time or ""
    centre = centre_of(series, info.institution)
    return Member(
        entry.pk, info.id, entry.version, series, *span, info.degree, info.full_field, centre, entry.owner, is_trusted
    )


def _gathered(archive: Archive, scope: Scope, digest: str) -> Record:
    with archive.database.read() as connection:
        _require_models(connection, scope.exclude)
        owners = {name: series_owner(connection, name) or ownership.NOBODY for name in scope.series}
        untrusted = {pk for name, owner in owners.items() for pk in _untrusted(connection, name, owner)}
        others = ownership.producers(connection) - {owners[scope.series[0]]}
    members: list[Member] = []
    earliest: list[ModelInfo] = []
    left_out = []
    for name in scope.series:
        of_this_series = len(members)
        for entry in series.each_member(archive, name):
            info, is_trusted = entry.info, entry.pk not in untrusted
            if info.id in scope.exclude or (scope.trusted_only and not is_trusted):
                left_out.append(info.id)
            elif _overlaps(info, iso(scope.start), iso(scope.stop)):
                if len(members) == of_this_series:
                    earliest.append(info)
                members.append(_member(entry, name, is_trusted))
    if not members and left_out:
        raise Impossible(f"No member of {' or '.join(scope.series)} remains. Leave fewer out, or widen from and to.")
    if not members:
        raise Impossible(
            f"No member of {' or '.join(scope.series)} lies between from and to. "
            f"Widen them; GET /api/v1/series/{scope.series[0]} gives each member's span."
        )
    first = min(earliest, key=lambda info: info.start_time or "")
    for info in earliest:
        if not share_a_series(first, info) or info.full_field != first.full_field:
            raise Impossible(f"{info.series} is of another body or kind than {first.series}. Leave it out of join.")
    members.sort(key=lambda member: member.start_time)
    foreign_series = {name: owner for name, owner in owners.items() if owner in others}
    not_members = [id for id in scope.exclude if id not in left_out]
    record = Record(scope, first, members, digest, owners[scope.series[0]], foreign_series, left_out, not_members)
    _require_each_month_once(record)
    return record


def _require_each_month_once(record: Record) -> None:
    """Neighbours of one record may overlap, but none holds the other's middle."""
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
