"""Pages that compare each body's models. These read blobs, so they count as heavy requests."""

from dataclasses import dataclass

from sqlalchemy import Connection, select

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.catalog.schema import models
from app.archive.serving.body_listing import PAGE_COEFFICIENTS, Place, count_places, page_of_entries
from app.archive.serving.holdings import Holding, holdings, named
from app.archive.serving.spectrum_summaries import Assessment, assess
from app.archive.serving.succession import Succession, successions

# More than any real body needs, and few enough for one chart's legend.
PAGE_SIZE = 50
_Catalogued = dict[int, tuple[Entry, Succession]]


@dataclass(frozen=True, slots=True)
class Candidate:
    """A model, or a series whose latest member is `entry`."""

    place: Place
    entry: Entry
    assessment: Assessment
    succession: Succession

    @property
    def is_series(self) -> bool:
        return self.place.members > 1

    @property
    def span(self) -> tuple[str | None, str | None]:
        """When the data begin and end."""
        timed = self.place if self.is_series else self.entry.info
        return timed.start_time or None, timed.stop_time or None


@dataclass(frozen=True, slots=True)
class BodyPage:
    """`total` counts the entries of the requested kind on all pages. A series counts as one."""

    holding: Holding
    total: int
    candidates: list[Candidate]
    next_offset: int | None


@dataclass(frozen=True, slots=True)
class BodiesPage:
    total: int
    bodies: list[BodyPage]
    next_offset: int | None


def one_body(archive: Archive, name: str, kind: str | None, offset: int, limit: int) -> BodyPage:
    with archive.database.read() as connection:
        holding = named(holdings(archive, connection), name)
        shelves = [shelf for shelf in holding.shelves if kind in (None, shelf.kind)]
        places = page_of_entries(connection, shelves, offset, limit)
        catalogued = _look_up(connection, places)
    total = count_places(shelves)
    return BodyPage(holding, total, _candidates(archive, places, catalogued), next_offset(offset + len(places), total))


def all_bodies(archive: Archive, offset: int, limit: int) -> BodiesPage:
    """Return the first page of each of up to `limit` bodies, stopping early once PAGE_COEFFICIENTS is exceeded."""
    lineups: list[tuple[Holding, list[Place]]] = []
    every_place: list[Place] = []
    with archive.database.read() as connection:
        found = holdings(archive, connection)
        for holding in found[offset : offset + limit]:
            places = page_of_entries(connection, holding.shelves, 0, PAGE_SIZE)
            lineups.append((holding, places))
            every_place += places
            if sum(place.work for place in every_place) > PAGE_COEFFICIENTS:
                break
        catalogued = _look_up(connection, every_place)
    pages = []
    for holding, places in lineups:
        total = count_places(holding.shelves)
        candidates = _candidates(archive, places, catalogued)
        pages.append(BodyPage(holding, total, candidates, next_offset(len(places), total)))
    return BodiesPage(len(found), pages, next_offset(offset + len(pages), len(found)))


def next_offset(reached: int, total: int) -> int | None:
    return reached if reached < total else None


def _look_up(connection: Connection, places: list[Place]) -> _Catalogued:
    rows = connection.execute(select(models).where(models.c.pk.in_([place.pk for place in places])))
    entries = list(map(Entry.of, rows))
    by_id = successions(connection, [entry.info for entry in entries])
    return {entry.pk: (entry, by_id[entry.info.id]) for entry in entries}


def _candidates(archive: Archive, places: list[Place], catalogued: _Catalogued) -> list[Candidate]:
    """Call this outside any transaction, which would otherwise stay open while blobs are read."""
    candidates = []
    for place in places:
        entry, succession = catalogued[place.pk]
        candidates.append(Candidate(place, entry, assess(archive, entry), succession))
    return candidates
