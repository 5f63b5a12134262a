"""The statements of a search, as SQL text for each database.

They are text because building SQLAlchemy expressions costs more than running them. Each returns a single JSON value,
because drivers release the GIL at every row, and must then wait for it behind every other request.
Client text is never put into a statement: values are passed as parameters.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray
from sqlalchemy import Connection

Keys = NDArray[np.int64]
# With more matches than this, walking the sort's index fills a page sooner than sorting them all.
MANY = 1000


@dataclass(frozen=True, slots=True)
class Dialect:
    """A database's SQL syntax for each construct. `{}` stands for the operand."""

    parameter: str
    among: str
    list_value: str
    joined: str
    holders: str
    token: str
    beginning: str
    either: str
    both: str
    tokens: str
    json_array: str

    def listed(self, numbers: Iterable[int | str]) -> str:
        """Make one parameter of a list, so that a statement is the same for any length."""
        return self.list_value.format(",".join(map(str, numbers)))


SQLITE = Dialect(
    parameter=r":\1",
    among="IN (SELECT value FROM json_each({}))",
    list_value="[{}]",
    joined="group_concat({})",
    holders="SELECT group_concat(rowid) FROM listing_words WHERE listing_words MATCH {}",
    token='"{}"',
    beginning='"{}"*',
    either=" OR ",
    both=" AND ",
    tokens="words",
    json_array="json_array({})",
)
POSTGRESQL = Dialect(
    parameter=r"%(\1)s",
    among="= ANY(CAST({} AS integer[]))",
    list_value="{{{}}}",
    joined="string_agg(CAST({} AS text), ',')",
    holders="SELECT string_agg(CAST(rowid AS text), ',') FROM listing_words WHERE words @@ CAST({} AS tsquery)",
    token="'{}'",
    beginning="'{}':*",
    either=" | ",
    both=" & ",
    tokens="array_to_string(tsvector_to_array(words), ' ')",
    json_array="CAST(json_build_array({}) AS text)",
)


@dataclass(frozen=True, slots=True)
class Selection:
    """Rows of the search index: those that meet all `conditions`."""

    dialect: Dialect
    conditions: tuple[str, ...] = ()
    values: dict[str, str | int | bytes] = field(default_factory=dict)

    def where(self, condition: str, **values: str | int | bytes) -> "Selection":
        return replace(self, conditions=(*self.conditions, condition), values=self.values | values)

    def only(self, pks: Keys) -> "Selection":
        """Keep these rows. For many, the database scans the sort's index and tests each key in a byte mask."""
        if len(pks) <= MANY:
            return self.listed(pks)
        flags = np.zeros(pks.max() + 1, np.uint8)
        flags[pks] = 1
        return self.where("substr(:flags, pk + 1, 1) > :unflagged", flags=flags.tobytes(), unflagged=bytes(1))

    def listed(self, pks: Keys) -> "Selection":
        """Keep these rows, which the database fetches one by one."""
        return self.where(self.among("pk", "members"), members=self.dialect.listed(pks.tolist()))

    def among(self, column: str, parameter: str) -> str:
        """Return the condition that a column is in a list, which `Dialect.listed` made."""
        return f"{column} {self.dialect.among.format(':' + parameter)}"

    def clauses(self) -> str:
        return f"FROM listing WHERE {' AND '.join(self.conditions) or 'TRUE'}"


class Group(NamedTuple):
    """The matching models of one facet set. `members` is one key, or all keys with commas between them."""

    facet_set: int
    size: int
    members: int | str


def begin(connection: Connection) -> Selection:
    """Make a transaction ready for a search, and select everything."""
    if connection.dialect.name == "sqlite":
        return Selection(SQLITE)
    # PostgreSQL's cached generic plan assumes that lists are short, and scans the list for every row.
    connection.exec_driver_sql("SET LOCAL plan_cache_mode = force_custom_plan")
    return Selection(POSTGRESQL)


def count(
    connection: Connection, selection: Selection, sets: Iterable[int] | None, members: str, column: str = "facet_set"
) -> list[Group]:
    """Return a group for each of `sets`, or of all, that has rows. `members` is an aggregate of their keys."""
    if sets is not None:
        selection = selection.where(selection.among(column, "sets"), sets=selection.dialect.listed(sets))
    group = selection.dialect.json_array.format(f"{column}, count(*), {members}")
    groups = f"SELECT {group} AS item {selection.clauses()} GROUP BY {column}"
    return list(map(Group._make, _gather(connection, selection, "item", f"({groups}) AS counted")))


def count_ranges(connection: Connection, selection: Selection, sets: Iterable[int], members: str) -> list[Group]:
    """As `count`, for many rows: in SQLite, counting a range of the index for each set is twice as fast as grouping."""
    if selection.dialect is not SQLITE:
        return count(connection, selection, sets, members)
    selection = selection.where("facet_set = value", sets=selection.dialect.listed(sets))
    group = f"SELECT CASE WHEN count(*) THEN json_array(value, count(*), {members}) END {selection.clauses()}"
    return list(map(Group._make, _gather(connection, selection, f"({group})", "json_each(:sets)")))


def page(connection: Connection, selection: Selection, keys: Sequence[str], descending: bool, size: int) -> list[Any]:
    """Return the first rows by `keys`, each as [[keys], [pk, version, created_at, owner], info, files, storage]."""
    array = selection.dialect.json_array
    order = ", ".join(f"{key} DESC" if descending else key for key in keys)
    selection = replace(selection, values=selection.values | {"size": size})
    named = ", ".join(f"{key} AS key_{key}" for key in keys)
    first = f"SELECT pk AS shown, {named} {selection.clauses()} ORDER BY {order} LIMIT :size"
    parts = [array.format(", ".join(f"key_{key}" for key in keys)), array.format("pk, version, created_at, owner")]
    parts += [f"CAST({column} AS text)" for column in ("info", "files", "storage")]
    row = "'[' || " + " || ',' || ".join(parts) + " || ']'"
    rows = _gather(connection, selection, row, f"({first}) AS page JOIN models ON pk = shown")
    # An aggregate keeps no order. Python orders text as both databases do, by code point.
    return sorted(rows, key=lambda row: row[0], reverse=descending)


def _gather(connection: Connection, selection: Selection, item: str, tables: str) -> list[Any]:
    dialect = selection.dialect
    statement = for_driver(f"SELECT {dialect.joined.format(item)} FROM {tables}", dialect.parameter)
    items = connection.exec_driver_sql(statement, selection.values).scalar()
    return orjson.loads(f"[{items or ''}]")


@lru_cache(maxsize=1024)
def for_driver(statement: str, parameter: str) -> str:
    return re.sub(r":(\w+)", parameter, statement)
