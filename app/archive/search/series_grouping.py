"""Collapse each series that has several matches into one representative member."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from app.archive.search.facets import Facets
from app.archive.search.matching import Found
from app.archive.search.statements import Group, Keys, Selection
from sharchive.harmonics.model import UNKNOWN_TARGET


def series_to_fold(sizes: Mapping[int, int], sets: Mapping[int, Facets]) -> dict[str, list[int]]:
    """Return the facet sets of each such series. `sizes` counts the models found in each set."""
    by_series = defaultdict(list)
    for id in sizes:
        if series := sets[id].series:
            by_series[series].append(id)
    folded = {}
    for series, held in by_series.items():
        # Until `reindex` is run, a series may mix several bodies. Do not collapse those.
        bodies = {sets[id].target for id in held} - {UNKNOWN_TARGET}
        if sum(sizes[id] for id in held) > 1 and len(bodies) <= 1:
            folded[series] = held
    return folded


def with_first_members(selection: Selection, groups: list[Group], folded: Mapping[str, list[int]]) -> Selection:
    """Keep only the first member of each collapsed series. Each group's `members` is its lowest key."""
    first = {group.facet_set: int(group.members) for group in groups}
    hidden = selection.dialect.listed(id for sets in folded.values() for id in sets)
    standing = selection.dialect.listed(min(first[id] for id in sets) for sets in folded.values())
    is_shown = f"(NOT {selection.among('facet_set', 'folded')} OR {selection.among('pk', 'standing')})"
    return selection.where(is_shown, folded=hidden, standing=standing)


def best_members(found: Found, scores: Keys, folded: Iterable[list[int]]) -> NDArray[np.bool_]:
    """Return a mask of the models to show. A collapsed series shows the first of its highest-scoring members."""
    shown = np.ones(len(found), np.bool_)
    for sets in folded:
        members = np.flatnonzero(found.in_sets(sets))
        best = members[scores[members] == scores[members].max()]
        shown[members] = False
        shown[best[found.pks[best].argmin()]] = True
    return shown
