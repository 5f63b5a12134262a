"""Fetch one page of search results, sorted by a column or by relevance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection

from app.archive.search import cursors, statements
from app.archive.search.statements import Keys, Selection


@dataclass(frozen=True, slots=True)
class Pager:
    """Gives the rows after `cursor`, as `statements.page` does."""

    connection: Connection
    sort: str
    cursor: str | None
    size: int

    @property
    def descending(self) -> bool:
        return self.sort.startswith("-")

    def by_column(self, selection: Selection) -> list[Any]:
        keys = cursors.keys_of(self.sort)
        if self.cursor:
            selection = self._beyond(selection, keys, cursors.decode(self.cursor, self.sort))
        return statements.page(self.connection, selection, keys, self.descending, self.size)

    def by_score(self, everything: Selection, pks: Keys, scores: Keys) -> list[Any]:
        """Take the models of each score in turn, the best first, and those of one score by id."""
        levels = np.flatnonzero(np.bincount(scores)).tolist()
        last_score, last_id = cursors.decode(self.cursor, self.sort) if self.cursor else (None, None)
        if last_score is not None:
            levels = [score for score in levels if (score >= last_score if self.descending else score <= last_score)]
        rows: list[Any] = []
        for score in levels if self.descending else reversed(levels):
            selection = everything.only(pks[scores == score])
            if score == last_score:
                selection = self._beyond(selection, ["id"], [last_id])
            level = statements.page(self.connection, selection, ["id"], self.descending, self.size - len(rows))
            rows += [[[score, *keys], *rest] for keys, *rest in level]
            if len(rows) == self.size:
                break
        return rows

    def _beyond(self, selection: Selection, keys: list[str], last: list[Any]) -> Selection:
        beyond = f"({', '.join(keys)}) {'<' if self.descending else '>'} ({', '.join(f':{key}' for key in keys)})"
        return selection.where(beyond, **dict(zip(keys, last, strict=True)))
