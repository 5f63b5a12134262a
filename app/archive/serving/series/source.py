"""Supply a series' processing chain with members and inputs from the catalog, applying owners, limits and cache."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqlalchemy import Connection, Text, cast, select

from app.archive.archive import Archive
from app.archive.catalog import entries, ownership
from app.archive.catalog.entries import Entry
from app.archive.catalog.same_model import share_a_series
from app.archive.catalog.schema import listing, models
from app.archive.catalog.series_ownership import series_owner
from app.archive.errors import NotFound
from app.archive.serving import computing
from app.archive.serving.series import series_members
from sharchive.analysis.fields.cost import Work
from sharchive.analysis.series.cautions import NAMED_MEMBERS, first_few
from sharchive.analysis.series.record import Member, Record, Scope, gather
from sharchive.analysis.series.source import Input
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model, ModelInfo


class CatalogSource:
    """The `Source` of an archive. A key is the primary key of a model's version."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.cache = archive.cache

    def models(self, keys: Sequence[int]) -> Iterator[Model]:
        return (entries.load(self.archive, entry) for entry in series_members.entries_at(self.archive, keys))

    def find(self, name: str, version: int | None, parameter: str) -> Input:
        try:
            return input_of(entries.find(self.archive, name, version))
        except NotFound as missing:
            raise NotFound(f"For {parameter}: {missing}") from missing

    def distrust(self, inputs: Sequence[Input], owner: str) -> list[str]:
        with self.archive.database.read() as connection:
            foreign = [one for one in inputs if not ownership.is_trusted(connection, one.key, owner)]
        return [
            f"{one.info.id} belongs to {one.owner}, who is neither the series' owner nor a curator. "
            "Check that it is what it claims."
            for one in foreign
        ]

    def share_a_series(self, one: ModelInfo, other: ModelInfo) -> bool:
        return share_a_series(one, other)

    def require_work(self, degree: int, work: Work) -> None:
        computing.require_work(self.archive.limits, degree, work)


def input_of(entry: Entry) -> Input:
    return Input(entry.pk, entry.info, entry.version, entry.digest(), entry.owner)


def entries_of(archive: Archive, record: Record, members: slice = slice(None)) -> Iterator[Entry]:
    return series_members.entries_at(archive, [member.key for member in record.members[members]])


def open_record(archive: Archive, scope: Scope) -> Record:
    digest = _digest(archive, scope)
    return archive.cache.get(("record", digest), lambda: _gathered(archive, scope, digest))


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


def _untrusted(connection: Connection, name: str, owner: str) -> set[int]:
    return set(connection.scalars(select(models.c.pk).where(models.c.series == name, ~ownership.trusted_by(owner))))


def _require_models(connection: Connection, ids: tuple[str, ...]) -> None:
    """Reject unknown ids in `exclude`, since a typo would silently keep the member. Withdrawn ids are allowed."""
    known = set(connection.scalars(select(models.c.id).where(models.c.id.in_(ids))))
    if unknown := [id for id in ids if id not in known]:
        raise Impossible(f"exclude names {unknown[0][:130]!r}, but no model has that id. Give the id of a member.")


def _gathered(archive: Archive, scope: Scope, digest: str) -> Record:
    with archive.database.read() as connection:
        _require_models(connection, scope.exclude)
        owners = {name: series_owner(connection, name) or ownership.NOBODY for name in scope.series}
        untrusted = {pk for name, owner in owners.items() for pk in _untrusted(connection, name, owner)}
        others = ownership.producers(connection) - {owners[scope.series[0]]}
    candidates = (
        (Member.of(entry.pk, entry.info, name, entry.version, entry.owner, entry.pk not in untrusted), entry.info)
        for name in scope.series
        for entry in series_members.each_member(archive, name)
    )
    record = gather(CatalogSource(archive), scope, digest, candidates)
    foreign_series = {name: owner for name, owner in owners.items() if owner in others}
    distrust = list(_distrust(record, foreign_series))
    return replace(record, owner=owners[record.id], foreign_series=foreign_series, distrust=distrust)


def _distrust(record: Record, foreign_series: dict[str, str]) -> Iterator[str]:
    if foreign := [member for member in record.members if not member.is_trusted]:
        ids = ",".join(member.id for member in foreign)
        way_out = f"exclude={ids}" if len(foreign) <= NAMED_MEMBERS else "trusted_only=true"
        yield (
            "Members that belong to other producers than the series' owner are used: "
            f"{first_few([f'{member.id} (owned by {member.owner})' for member in foreign])}. "
            f"To leave them out, give {way_out}. The series' owner can withdraw them."
        )
    for name, owner in foreign_series.items():
        yield f"The joined series {name} belongs to {owner}, who is neither the owner of {record.id} nor a curator."
