"""Each body's models side by side. These read blobs, so they are heavy work."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection, select

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.catalog.schema import listing, models
from app.archive.serving.assessments import Assessment, assess
from app.archive.serving.holdings import Holding, holdings, named
from app.archive.serving.lineup import PAGE_COEFFICIENTS, Place, count_places, line_up

# More than any real body needs, and few enough for one chart's legend.
PAGE_SIZE = 50


@dataclass(frozen=True, slots=True)
class Mention:
    """Another model. It `is_listed` unless it is withdrawn or was never here."""

    id: str
    title: str | None
    is_listed: bool = True


@dataclass(frozen=True, slots=True)
class Candidate:
    """A model, or a series whose latest member is `entry`."""

    place: Place
    entry: Entry
    assessment: Assessment
    superseded_by: Mention | None
    supersedes: list[Mention]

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
    """`total` counts the places on all pages, of the kind that was asked for."""

    holding: Holding
    total: int
    candidates: list[Candidate]
    next_offset: int | None


@dataclass(frozen=True, slots=True)
class BodiesPage:
    total: int
    bodies: list[BodyPage]
    next_offset: int | None


@dataclass(frozen=True, slots=True)
class _Catalogued:
    """What the catalog says of some places. It is read first, so that no transaction waits for a blob."""

    entries: dict[int, Entry]
    successors: dict[str, Mention]
    predecessors: dict[str, list[Mention]]


def one_body(archive: Archive, name: str, kind: str | None, offset: int, limit: int) -> BodyPage:
    with archive.database.read() as connection:
        holding = named(holdings(archive, connection), name)
        shelves = [shelf for shelf in holding.shelves if kind in (None, shelf.kind)]
        places = line_up(connection, shelves, offset, limit)
        catalogued = _look_up(connection, places, [holding])
    candidates = [_candidate(archive, place, catalogued) for place in places]
    total = count_places(shelves)
    return BodyPage(holding, total, candidates, _next_offset(offset + len(places), total))


def all_bodies(archive: Archive, offset: int, limit: int) -> BodiesPage:
    """Return the first page of each of up to `limit` bodies: fewer once they are a page's worth of work."""
    lineups: list[tuple[Holding, list[Place]]] = []
    every_place: list[Place] = []
    with archive.database.read() as connection:
        found = holdings(archive, connection)
        for holding in found[offset : offset + limit]:
            places = line_up(connection, holding.shelves, 0, PAGE_SIZE)
            lineups.append((holding, places))
            every_place += places
            if sum(place.work for place in every_place) > PAGE_COEFFICIENTS:
                break
        catalogued = _look_up(connection, every_place, [holding for holding, _ in lineups])
    pages = []
    for holding, places in lineups:
        total = count_places(holding.shelves)
        candidates = [_candidate(archive, place, catalogued) for place in places]
        pages.append(BodyPage(holding, total, candidates, _next_offset(len(places), total)))
    return BodiesPage(len(found), pages, _next_offset(offset + len(pages), len(found)))


def _next_offset(reached: int, total: int) -> int | None:
    return reached if reached < total else None


def _look_up(connection: Connection, places: list[Place], bodies: list[Holding]) -> _Catalogued:
    rows = connection.execute(select(models).where(models.c.pk.in_([place.pk for place in places])))
    entries = {row.pk: Entry.of(row) for row in rows}
    title = models.c.info["title"].as_string()
    successor = models.c.info["superseded_by"].as_string()
    listed = select(listing.c.id, title, successor).join(models, models.c.pk == listing.c.pk)
    later = listed.where(listing.c.id.in_({entry.info.superseded_by or "" for entry in entries.values()}))
    successors = {id: Mention(id, name) for id, name, _ in connection.execute(later)}
    of_these_bodies = listing.c.target.in_([holding.name for holding in bodies])
    earlier = listed.where(of_these_bodies, successor.in_([entry.info.id for entry in entries.values()]))
    predecessors = defaultdict(list)
    for id, name, later_id in sorted(connection.execute(earlier)):
        predecessors[later_id].append(Mention(id, name))
    return _Catalogued(entries, successors, predecessors)


def _candidate(archive: Archive, place: Place, catalogued: _Catalogued) -> Candidate:
    entry = catalogued.entries[place.pk]
    successor = None
    if later_id := entry.info.superseded_by:
        successor = catalogued.successors.get(later_id) or Mention(later_id, None, is_listed=False)
    return Candidate(place, entry, assess(archive, entry), successor, catalogued.predecessors.get(entry.info.id, []))
