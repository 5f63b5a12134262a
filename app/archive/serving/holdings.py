"""What the archive holds of each body, from one pass over the search index. No blob is read."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import get_args

from sqlalchemy import Connection, func, select

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.catalog.schema import listing, models
from app.archive.errors import NotFound
from sharchive.harmonics.bodies import target_name
from sharchive.harmonics.model import UNKNOWN_TARGET, Kind

KINDS: tuple[Kind, ...] = get_args(Kind)
# A target can be any text, so an error message lists only this many.
_MOST_NAMED = 40


@dataclass(frozen=True, slots=True)
class FacetSetSummary:
    """The listed models of one facet set. A time is empty where none of them has one."""

    facet_set: int
    kind: str
    series: str | None
    count: int
    degree: int
    start_time: str
    stop_time: str


@dataclass(frozen=True, slots=True)
class Holding:
    """The listed models of one target. Counts include every member of a series."""

    name: str
    shelves: list[FacetSetSummary]

    @property
    def count(self) -> int:
        return sum(shelf.count for shelf in self.shelves)

    @property
    def degree(self) -> int:
        return max(shelf.degree for shelf in self.shelves)

    @property
    def kinds(self) -> dict[str, int]:
        """How many models there are of each kind that has any."""
        counts: Counter[str] = Counter()
        for shelf in self.shelves:
            counts[shelf.kind] += shelf.count
        return {kind: counts[kind] for kind in KINDS if counts[kind]}


def holdings(archive: Archive, connection: Connection) -> list[Holding]:
    """Return the bodies that have models, those with the most first, and the unknown target last."""
    sets = archive.facet_sets.current(connection)
    first_start = func.min(func.nullif(listing.c.start_time, ""))
    measures = func.count(), func.max(listing.c.degree), first_start, func.max(listing.c.stop_time)
    groups = connection.execute(select(listing.c.facet_set, *measures).group_by(listing.c.facet_set))
    shelves = defaultdict(list)
    for facet_set, count, degree, start, stop in groups:
        facets = sets[facet_set]
        shelves[facets.target].append(
            FacetSetSummary(facet_set, facets.kind, facets.series, count, degree, start or "", stop)
        )
    found = [Holding(name, own) for name, own in shelves.items()]
    return sorted(found, key=lambda holding: (holding.name == UNKNOWN_TARGET, -holding.count, holding.name))


def named(found: list[Holding], name: str) -> Holding:
    """Return the body of this name, in any case and in any spelling that an upload's `target` takes."""
    exact = {holding.name: holding for holding in found}
    folded = {holding.name.casefold(): holding for holding in found}
    for spelling in (name, name.upper(), target_name(name), target_name(name.removesuffix("/"))):
        if holding := exact.get(spelling) or folded.get(spelling.casefold()):
            return holding
    refusal = f"The archive has no model of {name[:130]!r}."
    if not found:
        raise NotFound(f"{refusal} It is empty: upload a product.")
    names = ", ".join(holding.name for holding in found[:_MOST_NAMED])
    others = f", and {len(found) - _MOST_NAMED} more that /bodies lists" if len(found) > _MOST_NAMED else ""
    raise NotFound(f"{refusal} Its bodies are {names}{others}.")


def overview(archive: Archive, offset: int, limit: int) -> tuple[int, list[tuple[Holding, Entry]]]:
    """Return how many bodies there are, and some of them, each with one of its models of highest degree."""
    with archive.database.read() as connection:
        found = holdings(archive, connection)
        return len(found), [(holding, _finest(connection, holding)) for holding in found[offset : offset + limit]]


def _finest(connection: Connection, holding: Holding) -> Entry:
    shelf = max(holding.shelves, key=lambda shelf: shelf.degree)
    key = select(listing.c.pk).where(listing.c.facet_set == shelf.facet_set, listing.c.degree == shelf.degree).limit(1)
    return Entry.of(connection.execute(select(models).where(models.c.pk == key.scalar_subquery())).one())
