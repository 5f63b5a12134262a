"""Search the listed models: words, filters, facets and keyset pages."""

import base64
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import orjson
from sqlalchemy import ColumnElement, Connection, Row, false, func, select, tuple_

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.catalog.facets import Facets, FacetValue
from app.archive.catalog.listing import has_words, words_in
from app.archive.catalog.schema import listing, models
from app.harmonics.epochs import iso
from app.harmonics.errors import Impossible
from app.harmonics.model import UNKNOWN_TARGET

FACET_NAMES = ("target", "kind", "mission", "institution", "format", "has_covariance", "time_variable")
Sort = Literal[
    "id", "-id", "degree", "-degree", "target", "-target", "start_time", "-start_time", "created_at", "-created_at"
]
_MOST_FACET_VALUES, _MANY = 100, 1000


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
class Results:
    """`total` and `facets` count models. `series_sizes` counts the matching members of each collapsed series."""

    total: int
    entries: list[Entry]
    facets: dict[str, list[dict[str, Any]]]
    next_cursor: str | None
    series_sizes: dict[str, int]


def search(archive: Archive, query: Query) -> Results:
    with archive.database.read() as connection:
        sets = archive.facet_sets.current(connection)
        conditions = _conditions(connection, query, sets, listing.c.facet_set, listing.c.degree)
        counted = select(listing.c.facet_set, func.count().label("size"))
        counted = counted.add_columns(func.min(listing.c.pk).label("first")) if query.collapse else counted
        groups = connection.execute(counted.where(*conditions).group_by(listing.c.facet_set)).all()
        total = sum(group.size for group in groups)
        if total > _MANY:
            # Walking the sort's index soon fills a page. `+ 0` keeps SQLite from sorting all matches instead.
            degree = listing.c.degree if "degree" in query.sort else listing.c.degree + 0
            conditions = _conditions(connection, query, sets, listing.c.facet_set + 0, degree)
        sizes = _collapse(groups, sets, conditions) if query.collapse else {}
        entries, cursor = _page(connection, query, conditions) if groups else ([], None)
    return Results(total, entries, _facets(groups, sets), cursor, sizes)


def _conditions(
    connection: Connection,
    query: Query,
    sets: dict[int, Facets],
    facet_set: ColumnElement[int],
    degree: ColumnElement[int],
) -> list[ColumnElement[bool]]:
    conditions: list[ColumnElement[bool]] = []
    if query.facets:
        chosen = [id for id, facets in sets.items() if all(facets.matches(*asked) for asked in query.facets.items())]
        conditions.append(facet_set.in_(chosen))
    if query.words.strip():
        conditions.append(has_words(connection, words) if (words := words_in(query.words)) else false())
    if query.min_degree is not None:
        conditions.append(degree >= query.min_degree)
    if query.max_degree is not None:
        conditions.append(degree <= query.max_degree)
    if query.start:
        # A span ends just before its stop time, so January does not match from=February 1.
        conditions.append((listing.c.stop_time > iso(query.start)) | (listing.c.start_time >= iso(query.start)))
    if query.stop:
        conditions.append((listing.c.start_time != "") & (listing.c.start_time <= iso(query.stop)))
    return conditions


def _collapse(groups: Sequence[Row], sets: dict[int, Facets], conditions: list[ColumnElement[bool]]) -> dict[str, int]:
    """Add a condition that lets one member stand for each series with several, and return their sizes."""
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
    folded = [group.facet_set for series in sizes for group in by_series[series]]
    standing = [min(group.first for group in by_series[series]) for series in sizes]
    conditions.append(listing.c.facet_set.not_in(folded) | listing.c.pk.in_(standing))
    return sizes


def _page(
    connection: Connection, query: Query, conditions: list[ColumnElement[bool]]
) -> tuple[list[Entry], str | None]:
    name, descending = query.sort.lstrip("-"), query.sort.startswith("-")
    keys = [listing.c.pk] if name == "created_at" else [listing.c[key] for key in dict.fromkeys((name, "id"))]
    page = select(listing.c.pk.label("row"), *keys).where(*conditions)
    if query.cursor:
        after = tuple_(*_decode(query.cursor, query.sort, [key.type.python_type for key in keys]))
        page = page.where(tuple_(*keys) < after if descending else tuple_(*keys) > after)
    rows = connection.execute(
        page.order_by(*(key.desc() if descending else key for key in keys)).limit(query.limit + 1)
    ).all()
    shown = [row[0] for row in rows[: query.limit]]
    entries = {row.pk: Entry.of(row) for row in connection.execute(select(models).where(models.c.pk.in_(shown)))}
    cursor = orjson.dumps([query.sort, *rows[query.limit - 1][1:]]) if len(rows) > query.limit else b""
    return [entries[pk] for pk in shown], base64.urlsafe_b64encode(cursor).decode().rstrip("=") or None


def _decode(cursor: str, sort: str, types: list[type]) -> list[Any]:
    try:
        made_for, *values = orjson.loads(base64.urlsafe_b64decode(cursor + "=="))
    except (ValueError, TypeError):
        made_for, values = None, []
    fits = made_for == sort and [type(value) for value in values] == types
    if not (fits and all(value.isprintable() if isinstance(value, str) else 0 <= value < 1 << 31 for value in values)):
        raise Impossible(f"cursor is {cursor[:60]!r}, which no page sorted by {sort} gave. Follow `next` unchanged.")
    return values


def _facets(groups: Sequence[Row], sets: dict[int, Facets]) -> dict[str, list[dict[str, Any]]]:
    found = {}
    for name in FACET_NAMES:
        counts: Counter[FacetValue] = Counter()
        for facet_set, size, *_ in groups:
            for value in sets[facet_set].values(name):
                counts[value] += size
        ranked = sorted(counts.items(), key=lambda pair: (-pair[1], str(pair[0])))[:_MOST_FACET_VALUES]
        found[name] = [{"value": value, "count": count} for value, count in ranked]
    return found
