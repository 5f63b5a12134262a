"""Find the models that have all terms of a query, in their own words or in those of their facet set."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from app.archive.search import statements
from app.archive.search.facets import FacetIndex
from app.archive.search.full_text import Lookup, keys_in, look_up
from app.archive.search.statements import Group, Keys, Selection
from app.archive.search.synonyms import FILLERS
from app.archive.search.words import Term

# Fetching one row by key costs about as much as scanning this many entries of the facet index.
_SCANS_PER_FETCH = 8


@dataclass(frozen=True, slots=True)
class Found:
    """The keys of some models, and the facet set of each."""

    pks: Keys
    sets: Keys

    @classmethod
    def of(cls, groups: list[Group]) -> "Found":
        sets = np.array([group.facet_set for group in groups], dtype=np.int64)
        pks = keys_in(",".join(str(group.members) for group in groups))
        return cls(pks, sets.repeat([group.size for group in groups]))

    def __len__(self) -> int:
        return len(self.pks)

    def __add__(self, other: "Found") -> "Found":
        return Found(np.concatenate([self.pks, other.pks]), np.concatenate([self.sets, other.sets]))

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
    """Drop filler words, unless the query has nothing else or they begin a name such as "model 7"."""
    neighbours = zip_longest(terms, terms[1:], fillvalue=Term(""))
    significant = [term for term, following in neighbours if term.part not in FILLERS or following.before]
    return list(dict.fromkeys(significant or terms))


@dataclass(frozen=True, slots=True)
class Scope:
    """The models that pass a search's filters: those in the facet `sets` that are also in `selection`."""

    connection: Connection
    index: FacetIndex
    selection: Selection
    sets: frozenset[int]

    def look_up(self, lookups: list[Lookup]) -> list[Keys]:
        return look_up(self.connection, self.selection.dialect, lookups)

    def matching(self, terms: list[Term]) -> Found:
        """Return the models that have all terms. A term that every set in scope has needs no full-text lookup."""
        having = {term: self.index.words.having(term) & self.sets for term in required(terms)}
        if not having:
            return Found.of([])
        unshared = [term for term, sets in having.items() if not sets]
        shared = [term for term, sets in having.items() if sets and sets != self.sets]
        candidates = self.look_up([Lookup.of_terms(unshared)])[0] if unshared else None
        if candidates is not None and not len(candidates):
            return Found.of([])
        sets_with_all = self.sets.intersection(*(having[term] for term in shared))
        found = self.among(sets_with_all, candidates)
        holders = self.look_up([Lookup.of_terms([term]) for term in shared])
        if holders:
            # A model of any other set has at least one of the shared terms among its own words.
            others = np.concatenate(holders)
            if candidates is not None:
                others = others[np.isin(others, candidates, kind="table")]
            found += self.among(self.sets - sets_with_all, others)
        for term, pks in zip(shared, holders, strict=True):
            found = found.only(found.in_sets(having[term]) | found.among(pks))
        return found

    def narrowed(self, found: Found, terms: list[Term]) -> Found:
        """Keep the models that have these terms too."""
        for term in required(terms):
            (holders,) = self.look_up([Lookup.of_terms([term])])
            found = found.only(found.in_sets(self.index.words.having(term)) | found.among(holders))
            if not found:
                break
        return found

    def among(self, sets: Collection[int], candidates: Keys | None) -> Found:
        """Return those of `candidates`, or all models, that are in scope and in one of these sets."""
        if not sets or (candidates is not None and not len(candidates)):
            return Found.of([])
        members = self.selection.dialect.joined.format("pk")
        if candidates is not None and _are_few(candidates):
            listed = self.selection.listed(candidates)
            return Found.of(statements.count(self.connection, listed, sets, members, "facet_set + 0"))
        found = Found.of(statements.count_ranges(self.connection, self.selection, sets, members))
        return found if candidates is None else found.only(found.among(candidates))


def _are_few(pks: Keys) -> bool:
    return len(pks) <= max(statements.MANY, int(pks.max()) // _SCANS_PER_FETCH)
