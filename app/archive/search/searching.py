"""Search the listed models, with words, filters, facets and keyset pagination."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any, Literal, cast

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry, ModelAnswer, public_files
from app.archive.catalog.ownership import TRUSTED_SQL
from app.archive.search import cursors, ranking, series_grouping, statements
from app.archive.search.facets import FacetCount, FacetValue
from app.archive.search.highlights import Reason, reasons_for
from app.archive.search.matching import Scope
from app.archive.search.paging import Pager
from app.archive.search.statements import Selection
from app.archive.search.suggestion import suggest
from app.archive.search.words import terms_in
from app.archive.store.storage import Storage, StoredFile
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.model import ModelInfo

Sort = Literal[
    "id", "-id", "degree", "-degree", "target", "-target", "start_time", "-start_time", "created_at", "-created_at",
    "relevance", "-relevance",
]  # fmt: skip
# Every field in order, with the default to use for rows that were stored before the field existed.
_BLANK_INFO = asdict(ModelInfo(format="", radius_m=0.0))


@dataclass(frozen=True, slots=True, kw_only=True)
class Query:
    """`facets` may hold any of FACET_NAMES, and `series`. With `collapse`, a series appears as one result."""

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
    # Find only the models that this name trusts, as `ownership.py` defines it.
    trusted_by: str | None = None


@dataclass(frozen=True, slots=True)
class Match:
    """A model's row as it is stored. The API passes it on without the cost of an Entry."""

    pk: int
    version: int
    created_at: str
    owner: str
    info: dict[str, Any]
    files: list[StoredFile]
    storage: Storage

    def entry(self) -> Entry:
        return Entry(
            self.pk, self.version, self.created_at, ModelInfo(**self.info), self.files, self.storage, self.owner
        )

    def reasons(self, words: str) -> list[Reason]:
        """Return excerpts of the model's fields that contain these words."""
        return reasons_for(ModelInfo(**self.info), [file["name"] for file in self.files], terms_in(words))

    def answer(self) -> ModelAnswer:
        """Return a dict with the same JSON as `entry().answer()`. Building the objects would slow a search."""
        fields = {
            "id": "",
            "version": self.version,
            **_BLANK_INFO,
            **self.info,
            "created_at": self.created_at,
            "owner": self.owner,
            "files": public_files(self.files),
        }
        return cast(ModelAnswer, fields)


@dataclass(frozen=True, slots=True)
class Results:
    """`total` and `facets` count models. `series_sizes` counts the matching members of each collapsed series."""

    total: int
    matches: list[Match]
    facets: dict[str, list[FacetCount]]
    next_cursor: str | None
    series_sizes: dict[str, int]
    # If nothing matched, a similar query that does match with the same filters.
    suggestion: str | None

    @property
    def entries(self) -> list[Entry]:
        return [match.entry() for match in self.matches]


@dataclass(frozen=True, slots=True)
class _Found:
    """Matches per facet set, the sets of each collapsed series, and the page plus one row to detect a next page."""

    sizes: dict[int, int]
    folded: dict[str, list[int]]
    rows: list[Any]


def search(archive: Archive, query: Query) -> Results:
    has_words = bool(query.words.strip())
    # Without words, all models are equally relevant.
    sort = query.sort if has_words else query.sort.replace("relevance", "id")
    with archive.database.read() as connection:
        everything = statements.begin(connection)
        index = archive.facet_sets.index(connection)
        sets = frozenset(index.matching(query.facets) if query.facets else index.sets)
        scope = Scope(connection, index, _in_ranges(everything, query), sets)
        pager = Pager(connection, sort, query.cursor, query.limit + 1)
        found = _with_words(scope, query, pager) if has_words else _without_words(scope, query, pager)
        suggestion = suggest(scope, query.words) if has_words and not found.sizes else None
    shown = found.rows[: query.limit]
    return Results(
        total=sum(found.sizes.values()),
        matches=[Match(*identity, *documents) for _, identity, *documents in shown],
        facets=index.tally(found.sizes),
        next_cursor=cursors.encode(sort, shown[-1][0]) if len(found.rows) > len(shown) else None,
        series_sizes={series: sum(found.sizes[id] for id in held) for series, held in found.folded.items()},
        suggestion=suggestion,
    )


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
    if query.trusted_by is not None:
        is_trusted = f"EXISTS (SELECT 1 FROM models WHERE models.pk = listing.pk AND {TRUSTED_SQL})"
        selection = selection.where(is_trusted, trusted_by=query.trusted_by)
    return selection


def _with_words(scope: Scope, query: Query, pager: Pager) -> _Found:
    terms = terms_in(query.words)
    found = scope.matching(terms)
    if not found:
        return _Found({}, {}, [])
    sizes = found.sizes()
    folded = series_grouping.series_to_fold(sizes, scope.index.sets) if query.collapse else {}
    is_ranked = cursors.is_by_relevance(query.sort)
    scores = ranking.scores(scope, terms, found) if is_ranked else np.zeros(len(found), np.int64)
    shown = series_grouping.best_members(found, scores, folded.values())
    everything = Selection(scope.selection.dialect)
    if is_ranked:
        return _Found(sizes, folded, pager.by_score(everything, found.pks[shown], scores[shown]))
    return _Found(sizes, folded, pager.by_column(everything.only(found.pks[shown])))


def _without_words(scope: Scope, query: Query, pager: Pager) -> _Found:
    groups = statements.count_ranges(
        scope.connection, scope.selection, scope.sets, "min(pk)" if query.collapse else "0"
    )
    if not groups:
        return _Found({}, {}, [])
    sizes = {group.facet_set: group.size for group in sorted(groups)}
    selection = _counted(Selection(scope.selection.dialect), query, sizes)
    folded = series_grouping.series_to_fold(sizes, scope.index.sets) if query.collapse else {}
    if folded:
        selection = series_grouping.with_first_members(selection, groups, folded)
    return _Found(sizes, folded, pager.by_column(selection))


def _counted(selection: Selection, query: Query, sizes: dict[int, int]) -> Selection:
    """Select the counted models. For many, `+ 0` disables other indexes, so the database scans the sort's index."""
    walking = sum(sizes.values()) > statements.MANY
    unindexed = " + 0" if walking else ""
    selection = _in_ranges(selection, query, "degree" if "degree" in query.sort else f"degree{unindexed}")
    if walking and not query.facets:
        return selection
    return selection.where(selection.among(f"facet_set{unindexed}", "sets"), sets=selection.dialect.listed(sizes))
