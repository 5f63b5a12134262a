"""A page of a body's models, by kind and from the highest degree down. A series is one entry."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection, select

from app.archive.catalog.ownership import NOBODY, trusted_by
from app.archive.catalog.schema import listing, models
from app.archive.catalog.series_ownership import series_owner
from app.archive.serving.holdings import KINDS, FacetSetSummary
from sharchive.harmonics.covariance import packed_size

# A page's spectra are computed in one heavy-request slot. This allows twenty models of degree 2190.
PAGE_COEFFICIENTS = 50_000_000
# The minimum cost of any model, since opening its blobs takes time too.
_LEAST_COEFFICIENTS = 100_000


@dataclass(frozen=True, slots=True)
class Place:
    """A model, or a series with its latest trusted member as `pk`. `degree` and the span cover all `members`."""

    pk: int
    name: str
    members: int
    degree: int
    start_time: str
    stop_time: str

    @property
    def work(self) -> int:
        """The cost of computing its spectrum, in coefficients."""
        return max(packed_size(self.degree + 1), _LEAST_COEFFICIENTS)


def count_places(shelves: list[FacetSetSummary]) -> int:
    series = {(shelf.kind, shelf.series) for shelf in shelves if shelf.series}
    return len(series) + sum(shelf.count for shelf in shelves if not shelf.series)


def page_of_entries(connection: Connection, shelves: list[FacetSetSummary], offset: int, limit: int) -> list[Place]:
    """Return up to `limit` entries from `offset`. Very large models shorten the page, but never to nothing."""
    places: list[Place] = []
    for kind in KINDS:
        own = [shelf for shelf in shelves if shelf.kind == kind]
        count = count_places(own)
        wanted = limit - len(places)
        if offset < count and wanted:
            places += _first_places(connection, own, offset + wanted)[offset:]
        offset = max(0, offset - count)
    while len(places) > 1 and sum(place.work for place in places) > PAGE_COEFFICIENTS:
        places.pop()
    return places


def _first_places(connection: Connection, shelves: list[FacetSetSummary], count: int) -> list[Place]:
    alone = [shelf.facet_set for shelf in shelves if not shelf.series]
    columns = listing.c.pk, listing.c.id, listing.c.degree, listing.c.start_time, listing.c.stop_time
    query = select(*columns).where(listing.c.facet_set.in_(alone)).order_by(listing.c.degree.desc(), listing.c.id)
    rows = connection.execute(query.limit(count))
    places = [Place(pk, id, 1, degree, start, stop) for pk, id, degree, start, stop in rows]
    places += [_series_place(connection, name, own) for name, own in _first_series(shelves, count)]
    return sorted(places, key=lambda place: (-place.degree, place.name))[:count]


def _first_series(shelves: list[FacetSetSummary], count: int) -> list[tuple[str, list[FacetSetSummary]]]:
    by_name = defaultdict(list)
    for shelf in shelves:
        if shelf.series:
            by_name[shelf.series].append(shelf)
    names = sorted(by_name, key=lambda name: (-max(shelf.degree for shelf in by_name[name]), name))
    return [(name, by_name[name]) for name in names[:count]]


def _series_place(connection: Connection, name: str, shelves: list[FacetSetSummary]) -> Place:
    members = select(listing.c.pk).where(listing.c.facet_set.in_([shelf.facet_set for shelf in shelves]))
    latest = members.order_by(listing.c.stop_time.desc(), listing.c.pk.desc()).limit(1)
    trusted = latest.join(models, models.c.pk == listing.c.pk).where(
        trusted_by(series_owner(connection, name) or NOBODY)
    )
    return Place(
        pk=connection.scalar(trusted) or connection.execute(latest).scalar_one(),
        name=name,
        members=sum(shelf.count for shelf in shelves),
        degree=max(shelf.degree for shelf in shelves),
        start_time=min((shelf.start_time for shelf in shelves if shelf.start_time), default=""),
        stop_time=max(shelf.stop_time for shelf in shelves),
    )
