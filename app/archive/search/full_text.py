"""Look up models by token in the full-text table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import orjson
from sqlalchemy import Connection

from app.archive.search.statements import POSTGRESQL, SQLITE, Dialect, Keys, for_driver
from app.archive.search.words import Term

# Appending a space finds the next token: tokens hold no spaces, and all their characters sort after a space.
_FIRST_TWO_TOKENS = """
WITH firsts AS MATERIALIZED (
    SELECT value, (SELECT term FROM listing_tokens WHERE term >= value LIMIT 1) AS token FROM json_each(?)
)
SELECT json_group_array(json_array(value, token, (SELECT term FROM listing_tokens WHERE term >= token || ' ' LIMIT 1)))
FROM firsts WHERE token IS NOT NULL
"""


@dataclass(frozen=True, slots=True)
class Lookup:
    """Matches models that have a token from each of `choices`. With `are_beginnings`, the tokens are prefixes."""

    choices: tuple[tuple[str, ...], ...]
    are_beginnings: bool

    @classmethod
    def of_terms(cls, terms: Iterable[Term]) -> "Lookup":
        return cls(tuple(tuple(term.beginnings) for term in terms), are_beginnings=True)

    @classmethod
    def of_beginnings(cls, beginnings: Iterable[str]) -> "Lookup":
        return cls((tuple(beginnings),), are_beginnings=True)

    @classmethod
    def of_tokens(cls, tokens: Iterable[str]) -> "Lookup":
        return cls((tuple(tokens),), are_beginnings=False)

    def spelled(self, dialect: Dialect, only_tokens: Mapping[str, str]) -> str:
        """Return the full-text query. `only_tokens` maps each prefix that matches just one token to that token."""

        def spell(text: str) -> str:
            if not self.are_beginnings:
                return dialect.token.format(text)
            return dialect.token.format(only_tokens[text]) if text in only_tokens else dialect.beginning.format(text)

        return dialect.both.join(f"({dialect.either.join(map(spell, choice))})" for choice in self.choices)


def _only_tokens(connection: Connection, lookups: Sequence[Lookup]) -> dict[str, str]:
    """Find the prefixes that match exactly one token. FTS5 looks up a token four times as fast as a prefix."""
    choices = (choice for lookup in lookups if lookup.are_beginnings for choice in lookup.choices)
    beginnings = orjson.dumps([beginning for choice in choices for beginning in choice]).decode()
    pairs = orjson.loads(connection.exec_driver_sql(_FIRST_TWO_TOKENS, (beginnings,)).scalar_one())
    return {
        beginning: first
        for beginning, first, second in pairs
        if first.startswith(beginning) and not (second or "").startswith(beginning)
    }


def keys_in(text: str | None) -> Keys:
    return np.fromstring(text or "", np.int64, sep=",")


def look_up(connection: Connection, dialect: Dialect, lookups: Sequence[Lookup]) -> list[Keys]:
    """Return the primary keys of the models that match each lookup."""
    if not lookups:
        return []
    only_tokens = _only_tokens(connection, lookups) if dialect is SQLITE else {}
    values = {f"words{number}": lookup.spelled(dialect, only_tokens) for number, lookup in enumerate(lookups)}
    columns = ", ".join(f"({dialect.holders.format(':' + name)})" for name in values)
    statement = for_driver(f"SELECT {columns}", dialect.parameter)
    # PostgreSQL assumes that a query with many tokens matches most rows, and would test each token on every row.
    if dialect is POSTGRESQL:
        connection.exec_driver_sql("SET LOCAL enable_seqscan = off")
    row = connection.exec_driver_sql(statement, values).one()
    if dialect is POSTGRESQL:
        connection.exec_driver_sql("SET LOCAL enable_seqscan = on")
    return [keys_in(text) for text in row]


def tokens_of(connection: Connection, dialect: Dialect, pks: Keys) -> list[str]:
    """Return the tokens of each of a few models, one model after another."""
    statement = f"SELECT {dialect.tokens} FROM listing_words WHERE rowid {dialect.among.format(':members')}"
    rows = connection.exec_driver_sql(for_driver(statement, dialect.parameter), {"members": dialect.listed(pks)})
    return " ".join(rows.scalars()).split()
