"""Series of monthly products, and their members."""

from collections.abc import Iterable, Iterator, Sequence

from sqlalchemy import func, select
from typing_extensions import TypedDict

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.catalog.same_model import share_a_series
from app.archive.catalog.schema import listing, models
from app.archive.errors import NotFound
from sharchive.harmonics.model import UNKNOWN_TARGET

# A few megabytes of catalog rows.
_FETCHED_TOGETHER = 200


class SeriesSummary(TypedDict):
    """What the members of a series have in common. `degree` is the highest of any."""

    id: str
    target: str
    institution: str | None
    missions: list[str]
    count: int
    degree: int
    start_time: str
    stop_time: str


def all_series(archive: Archive) -> list[SeriesSummary]:
    """Summarise each series from the search index. A series has the body and kind of its first listed member."""
    spans = func.count(), func.min(listing.c.start_time), func.max(listing.c.stop_time), func.max(listing.c.degree)
    found: dict[str, SeriesSummary] = {}
    subjects: dict[str, tuple[str, str]] = {}
    with archive.database.read() as connection:
        sets = {id: facets for id, facets in archive.facet_sets.current(connection).items() if facets.series}
        groups = select(listing.c.facet_set, *spans).where(listing.c.facet_set.in_(sets)).group_by(listing.c.facet_set)
        for facet_set, count, start, stop, degree in connection.execute(groups.order_by(func.min(listing.c.pk))):
            facets = sets[facet_set]
            name = str(facets.series)
            target, kind = subjects.setdefault(name, (facets.target, facets.kind))
            # An unknown body can be identified only by its constants, which the index does not have.
            may_be_one_body = target == facets.target or UNKNOWN_TARGET in (target, facets.target)
            if kind != facets.kind or not may_be_one_body:
                continue
            empty = SeriesSummary(
                id=name,
                target=target,
                institution=None,
                missions=[],
                count=0,
                degree=0,
                start_time=start,
                stop_time=stop,
            )
            known = found.setdefault(name, empty)
            known["institution"] = known["institution"] or facets.institution
            known["missions"] = sorted({*known["missions"], *facets.mission})
            known["count"] += count
            known["degree"] = max(known["degree"], degree)
            known["start_time"], known["stop_time"] = min(known["start_time"], start), max(known["stop_time"], stop)
    return [found[name] for name in sorted(found)]


def each_member(archive: Archive, series_id: str) -> Iterator[Entry]:
    """Yield a series' members in time order, with only a few in memory at once.

    Until `reindex` is run, a series may list models of other bodies or kinds. Those are skipped.
    """
    name = series_id.lower()
    with archive.database.read() as connection:
        sets = [id for id, facets in archive.facet_sets.current(connection).items() if facets.series == name]
        query = select(listing.c.pk).where(listing.c.facet_set.in_(sets))
        pks = list(connection.scalars(query.order_by(listing.c.start_time, listing.c.id)))
    if not pks:
        raise NotFound(f"No series has the id {series_id[:130]!r}. GET /api/v1/series lists them.")
    first = next(entries_at(archive, [min(pks)])).info
    return (entry for entry in entries_at(archive, pks) if share_a_series(first, entry.info))


def entries_at(archive: Archive, pks: Sequence[int]) -> Iterator[Entry]:
    """Yield these versions in this order. No connection is held between two of them."""
    for first in range(0, len(pks), _FETCHED_TOGETHER):
        batch = pks[first : first + _FETCHED_TOGETHER]
        with archive.database.read() as connection:
            rows = {row.pk: row for row in connection.execute(select(models).where(models.c.pk.in_(batch)))}
        yield from (Entry.of(rows[pk]) for pk in batch)


def summary_of(series_id: str, members: Iterable[Entry]) -> SeriesSummary:
    """Summarise members, loading one at a time. The body and institution come from the earliest stored."""
    facts = sorted(
        (entry.pk, info.target, info.institution, info.missions, info.degree, info.start_time, info.stop_time)
        for entry in members
        for info in [entry.info]
    )
    _, targets, institutions, missions, degrees, starts, stops = zip(*facts, strict=True)
    return {
        "id": series_id.lower(),
        "target": targets[0],
        "institution": next(filter(None, institutions), None),
        "missions": sorted(set().union(*missions)),
        "count": len(facts),
        "degree": max(degrees),
        "start_time": min(starts),
        "stop_time": max(stops),
    }
