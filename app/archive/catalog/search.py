"""Search the listed models: words, filters, facets and keyset pages."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection

from app.archive.archive import Archive
from app.archive.catalog import cursors, statements
from app.archive.catalog.entries import Entry
from app.archive.catalog.facets import FacetIndex, Facets, FacetValue
from app.archive.catalog.listing import words_in
from app.archive.catalog.statements import Group, Selection
from app.archive.store.storage import Storage
from app.harmonics.epochs import iso
from app.harmonics.model import UNKNOWN_TARGET, ModelInfo

Sort = Literal[
    "id", "-id", "degree", "-degree", "target", "-target", "start_time", "-start_time", "created_at", "-created_at"
]
# With more matches than this, walking the sort's index fills a page sooner than sorting them all.
_MANY = 1000
# Every field in its order, with the default that stands for it in a row from before the field was added.
_BLANK_INFO = asdict(ModelInfo(format="", radius_m=0.0))


@dataclass(frozen=True, slots=True, kw_only=True)
class Query:
    """`facets` may hold any of FACET_NAMES, and `series`. With `collapse`, a series takes one place in the results."""

    words: str = ""
    facets: dict[str, FacetValue] = field(default_factory=dict)
    min_degree: int | None = None
    max_degree: int | None = None
    start: datetime | None = None
    stop: datetime | None = None
    sort: Sort = "id"
    limit: int = 20
    cursor: str | None = None
    collapse: bool = False


@dataclass(frozen=True, slots=True)
class Match:
    """A model's row as it is stored. The API passes it on without the cost of an Entry."""

    pk: int
    version: int
    created_at: str
    info: dict[str, Any]
    files: list[dict[str, Any]]
    storage: Storage

    def entry(self) -> Entry:
        return Entry(self.pk, self.version, self.created_at, ModelInfo(**self.info), self.files, self.storage)

    def plain(self) -> dict[str, Any]:
        """Return what `entry().plain()` would."""
        files = [{"name": file["name"], "bytes": file["bytes"], "sha256": file["sha256"]} for file in self.files]
        return {
            "id": "",
            "version": self.version,
            **_BLANK_INFO,
            **self.info,
            "created_at": self.created_at,
            "files": files,
        }


@dataclass(frozen=True, slots=True)
class Results:
    """`total` and `facets` count models. `series_sizes` counts the matching members of each collapsed series."""

    total: int
    matches: list[Match]
    facets: dict[str, list[dict[str, Any]]]
    next_cursor: str | None
    series_sizes: dict[str, int]

    @property
    def entries(self) -> list[Entry]:
        return [match.entry() for match in self.matches]


def search(archive: Archive, query: Query) -> Results:
    with archive.database.read() as connection:
        everything = statements.begin(connection)
        index = archive.facet_sets.index(connection)
        chosen = index.matching(query.facets) if query.facets else None
        groups = _count(connection, query, _in_ranges(everything, query), index, chosen)
        total = sum(group.size for group in groups)
        selection = _counted(everything, query, groups, chosen, walking=total > _MANY)
        selection, sizes = _collapse(selection, groups, index.sets) if query.collapse else (selection, {})
        matches, cursor = _page(connection, query, selection) if groups else ([], None)
    return Results(total, matches, index.tally(groups), cursor, sizes)


def _in_ranges(selection: Selection, query: Query, degree: str = "degree") -> Selection:
    if query.min_degree is not None:
        selection = selection.where(f"{degree} >= :min_degree", min_degree=query.min_degree)
    if query.max_degree is not None:
        selection = selection.where(f"{degree} <= :max_degree", max_degree=query.max_degree)
    if query.start:
        # A span ends just before its stop time, so January does not match from=February 1.
        selection = selection.where("(stop_time > :start OR start_time >= :start)", start=str(iso(query.start)))
    if query.stop:
        selection = selection.where("start_time != '' AND start_time <= :stop", stop=str(iso(query.stop)))
    return selection


def _count(
    connection: Connection, query: Query, selection: Selection, index: FacetIndex, chosen: list[int] | None
) -> list[Group]:
    if query.words.strip():
        selection = replace(selection, words=words_in(query.words))
        every_member = selection.dialect.joined.format("pk")
        return statements.count(connection, selection, chosen, every_member) if selection.words else []
    first_member = "min(pk)" if query.collapse else "0"
    if selection.dialect is statements.SQLITE:
        return statements.count_ranges(connection, selection, index.sets if chosen is None else chosen, first_member)
    return statements.count(connection, selection, chosen, first_member)


def _counted(
    selection: Selection, query: Query, groups: list[Group], chosen: list[int] | None, walking: bool
) -> Selection:
    """Select the models that were counted. To walk the sort's index, `+ 0` keeps the database from using another."""
    unindexed = " + 0" if walking else ""
    if query.words.strip():
        # Looking up the words is most of a search's work, so it is not done again.
        members = selection.dialect.listed(group.members for group in groups)
        return selection.where(selection.among(f"pk{unindexed}", "members"), members=members)
    selection = _in_ranges(selection, query, "degree" if "degree" in query.sort else f"degree{unindexed}")
    if chosen is None and walking:
        return selection
    found = selection.dialect.listed(group.facet_set for group in groups)
    return selection.where(selection.among(f"facet_set{unindexed}", "sets"), sets=found)


def _collapse(selection: Selection, groups: list[Group], sets: dict[int, Facets]) -> tuple[Selection, dict[str, int]]:
    """Let one member stand for each series with several, and return their sizes too."""
    by_series = defaultdict(list)
    for group in groups:
        if series := sets[group.facet_set].series:
            by_series[series].append(group)
    sizes = {}
    for series, held in by_series.items():
        size = sum(group.size for group in held)
        # A catalog that awaits `reindex` may list several bodies under one series, and none stands for another.
        bodies = {sets[group.facet_set].target for group in held} - {UNKNOWN_TARGET}
        if size > 1 and len(bodies) <= 1:
            sizes[series] = size
    folded = selection.dialect.listed(group.facet_set for series in sizes for group in by_series[series])
    standing = selection.dialect.listed(min(group.first for group in by_series[series]) for series in sizes)
    is_shown = f"(NOT {selection.among('facet_set', 'folded')} OR {selection.among('pk', 'standing')})"
    return selection.where(is_shown, folded=folded, standing=standing), sizes


def _page(connection: Connection, query: Query, selection: Selection) -> tuple[list[Match], str | None]:
    keys = cursors.keys_of(query.sort)
    descending = query.sort.startswith("-")
    if query.cursor:
        last = dict(zip(keys, cursors.decode(query.cursor, query.sort), strict=True))
        beyond = f"({', '.join(keys)}) {'<' if descending else '>'} ({', '.join(f':{key}' for key in keys)})"
        selection = selection.where(beyond, **last)
    rows = statements.page(connection, selection, keys, descending, query.limit + 1)
    shown = rows[: query.limit]
    cursor = cursors.encode(query.sort, shown[-1][0]) if len(rows) > len(shown) else None
    return [Match(*identity, *documents) for _, identity, *documents in shown], cursor
