"""Data for sitemaps and feeds. Withdrawn models are left out."""

from dataclasses import dataclass

from sqlalchemy import func, select

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.catalog.schema import listing, models
from sharchive.harmonics.model import UNKNOWN_TARGET
from sharchive.validation.report import printable


@dataclass(frozen=True, slots=True)
class Holdings:
    bodies: list[str]
    series: list[str]
    models: int


@dataclass(frozen=True, slots=True)
class Latest:
    """A model, and when its latest version was made."""

    id: str
    created_at: str


def holdings(archive: Archive) -> Holdings:
    with archive.database.read() as connection:
        counts = connection.execute(select(listing.c.facet_set, func.count()).group_by(listing.c.facet_set)).all()
        sets = archive.facet_sets.current(connection)
    held = [sets[facet_set] for facet_set, _ in counts]
    return Holdings(
        bodies=sorted({facets.target for facets in held} - {UNKNOWN_TARGET}),
        series=sorted({facets.series for facets in held if facets.series}),
        models=sum(count for _, count in counts),
    )


def models_by_id(archive: Archive, offset: int, limit: int) -> list[Latest]:
    query = select(listing.c.id, models.c.created_at).join(models, models.c.pk == listing.c.pk)
    with archive.database.read() as connection:
        return [Latest(*row) for row in connection.execute(query.order_by(listing.c.id).offset(offset).limit(limit))]


def newest_versions(archive: Archive, target: str, limit: int) -> list[Entry]:
    """Return versions, newest first, of all bodies if `target` is empty.

    A model counts for the body that its latest version has.
    """
    query = select(models).where(models.c.withdrawn_at.is_(None))
    if target:
        query = query.where(models.c.id.in_(select(listing.c.id).where(listing.c.target == printable(target))))
    with archive.database.read() as connection:
        return [Entry.of(row) for row in connection.execute(query.order_by(models.c.pk.desc()).limit(limit))]
