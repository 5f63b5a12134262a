"""Find the models that have all terms of a query, in their own words or in those of their facet set."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from app.archive.catalog import statements
from app.archive.catalog.everyday import FILLERS
from app.archive.catalog.facets import FacetIndex
from app.archive.catalog.statements import Group, Keys, Lookup, Selection
from app.archive.catalog.words import Term

# Fetching a row by its key costs about as much as passing this many in the index of facets.
_PASSED_FOR_ONE_FETCHED = 8


@dataclass(frozen=True, slots=True)
class Found:
    """The keys of some models, and the facet set of each."""

    pks: Keys
    sets: Keys

    @classmethod
    def of(cls, groups: list[Group]) -> "Found":
        sets = np.array([group.facet_set for group in groups], dtype=np.int64)
        pks = statements.keys_in(",".join(str(group.members) for group in groups))
        return cls(pks, sets.repeat([group.size for group in groups]))

    def __len__(self) -> int:
        return len(self.pks)

    def only(self, kept: NDArray[np.bool_]) -> "Found":
        return Found(self.pks[kept], self.sets[kept])

    def among(self, pks: Keys) -> NDArray[np.bool_]:
        return np.isin(self.pks, pks, kind="table")

    def in_sets(self, sets: Collection[int]) -> NDArray[np.bool_]:
        return np.isin(self.sets, np.fromiter(sets, np.int64), kind="table")

    def sizes(self) -> dict[int, int]:
        counts = np.bincount(self.sets)
        sets = counts.nonzero()[0]
        return dict(zip(sets.tolist(), counts[sets].tolist(), strict=True))


def required(terms: list[Term]) -> list[Term]:
    """Leave out the fillers, unless they are all there is, or begin a name such as "model 7"."""
    neighbours = zip_longest(terms, terms[1:], fillvalue=Term(""))
    telling = [term for term, following in neighbours if term.part not in FILLERS or following.before]
    return list(dict.fromkeys(telling or terms))


@dataclass(frozen=True, slots=True)
class Scope:
    """The models that a search's filters leave: those of `sets` that are in `selection`."""

    connection: Connection
    index: FacetIndex
    selection: Selection
    sets: frozenset[int]

    def look_up(self, lookups: list[Lookup]) -> list[Keys]:
        return statements.look_up(self.connection, self.selection.dialect, lookups)

    def matching(self, terms: list[Term]) -> Found:
        having = {term: self.index.words.having(term) & self.sets for term in required(terms)}
        if not having:
            return Found.of([])
        whole_sets = self.sets.intersection(*having.values())
        if whole_sets == self.sets:
            return Found.of(self._groups(whole_sets))
        unshared = [term for term, sets in having.items() if not sets]
        shared = [term for term, sets in having.items() if sets]
        if unshared:
            (candidates,) = self.look_up([Lookup.of_terms(unshared)])
            if not len(candidates):
                return Found.of([])
        holders = self.look_up([Lookup.of_terms([term]) for term in shared])
        if not unshared:
            candidates = np.concatenate(holders)
        found = Found.of(self._groups(whole_sets) + self._groups(self.sets - whole_sets, candidates))
        for term, pks in zip(shared, holders, strict=True):
            found = found.only(found.in_sets(having[term]) | found.among(pks))
        return found

    def among(self, candidates: Keys) -> Found:
        return Found.of(self._groups(self.sets, candidates))

    def _groups(self, sets: Iterable[int], candidates: Keys | None = None) -> list[Group]:
        if not sets or (candidates is not None and not len(candidates)):
            return []
        members = self.selection.dialect.joined.format("pk")
        if candidates is None:
            return statements.count_ranges(self.connection, self.selection, sets, members)
        if len(candidates) > max(statements.MANY, candidates.max() // _PASSED_FOR_ONE_FETCHED):
            return statements.count_ranges(self.connection, self.selection.flagged(candidates), sets, members)
        return statements.count(self.connection, self.selection.listed(candidates), sets, members, "facet_set + 0")
