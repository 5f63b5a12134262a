"""Score how well models match a query. Scores are integers computed here, so both databases give the same order.

Each term earns the points of the best field that contains it, and more if it names the model's body or kind.
"""

import numpy as np

from app.archive.search.full_text import Lookup
from app.archive.search.matching import Found, Scope, required
from app.archive.search.statements import Keys
from app.archive.search.words import Mark, Term, concatenated

_IS_TITLE = 14
_IN_TITLE = 12
_IN_ID = 10
_BEGINS_IN_TITLE = 6
_BEGINS_IN_ID = 4
_IN_FACETS = 2
_PAIR_IN_TEXT = 2
_PAIR_BEGINS_IN_TEXT = 1
# Outweighs two words of a title: for "mars shape", the topography of Mars beats any title of a gravity field.
_BODY_OR_KIND = 30
# The whole query is the title or an alias. This outweighs all else.
_WHOLE_TITLE = 10_000
# The whole query is the id. This counts for less than a word of a title.
_WHOLE_ID = 1
# Later terms only filter, so that a long query costs no more to rank.
_MOST_TERMS = 12
# As in EIGEN-6S4v2, which has six.
_MOST_PARTS_OF_NAME = 6


def _names_around(parts: list[str], position: int) -> list[str]:
    """Return the concatenation of each run of consecutive parts that includes the one at `position`."""
    starts = range(max(0, position - _MOST_PARTS_OF_NAME + 1), position + 1)
    return [
        concatenated(parts[start:stop])
        for start in starts
        for stop in range(position + 1, min(len(parts), start + _MOST_PARTS_OF_NAME) + 1)
    ]


def _points_by_lookup(term: Term, names: list[str]) -> dict[Lookup, int]:
    term_points = {
        Lookup.of_tokens(Mark.WHOLE_TITLE + name for name in names): _IS_TITLE,
        Lookup.of_tokens(Mark.TITLE_WORDS + name for name in names): _IN_TITLE,
        Lookup.of_tokens(Mark.ID_WORDS + name for name in names): _IN_ID,
        Lookup.of_beginnings(Mark.TITLE + token for token in term.beginnings): _BEGINS_IN_TITLE,
        Lookup.of_beginnings(Mark.ID + token for token in term.beginnings): _BEGINS_IN_ID,
    }
    if term.pair:
        term_points[Lookup.of_tokens([term.pair])] = _PAIR_IN_TEXT
        term_points[Lookup.of_beginnings([term.pair])] = _PAIR_BEGINS_IN_TEXT
    return term_points


def scores(scope: Scope, terms: list[Term], found: Found) -> Keys:
    """Return a score for each of `found`; the higher, the better."""
    parts = [term.part for term in terms]
    ranked = required(terms)[:_MOST_TERMS]
    term_points = [_points_by_lookup(term, _names_around(parts, terms.index(term))) for term in ranked]
    whole_query_points = {
        Lookup.of_tokens([Mark.WHOLE_TITLE + concatenated(parts)]): _WHOLE_TITLE,
        Lookup.of_tokens([Mark.WHOLE_ID + concatenated(parts)]): _WHOLE_ID,
    }
    lookups = list({lookup for points in (*term_points, whole_query_points) for lookup in points})
    holders = dict(zip(lookups, scope.look_up(lookups), strict=True))

    def best(points: dict[Lookup, int]) -> Keys:
        earned = np.zeros(len(found), np.int64)
        for lookup, worth in points.items():
            if len(holders[lookup]):
                earned = np.maximum(earned, worth * found.among(holders[lookup]))
        return earned

    total = best(whole_query_points)
    for term, points in zip(ranked, term_points, strict=True):
        total += np.maximum(best(points), _IN_FACETS * found.in_sets(scope.index.words.having(term)))
        total += _BODY_OR_KIND * found.in_sets(scope.index.words.being(term))
    return total
