"""Propose words for a search that found nothing. Each proposal is tried, with the search's own filters."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from string import ascii_lowercase, digits

import numpy as np

from app.archive.search.full_text import Lookup, tokens_of
from app.archive.search.matching import Found, Scope
from app.archive.search.statements import Selection
from app.archive.search.synonyms import FILLERS
from app.archive.search.words import Mark, parts_of, terms_in, words_in

# These bound the work, whatever the query.
_MOST_WORDS = 6
_MOST_RESPELLED = 3
_MOST_SPELLINGS = 2
_MOST_MODELS_READ = 10
_LONGEST_RESPELLED = 20
_MOST_CHARACTERS = 120
# A shorter word is one typo away from too many others.
_SHORTEST_RESPELLED = 3
# difflib's ratio for two letters swapped in a word of four.
_MIN_SIMILARITY = 0.75


@dataclass(frozen=True, slots=True)
class _Kept:
    """The words of the suggestion so far, and what they find. Before the first word, `found` is None."""

    words: list[str]
    found: Found | None

    def with_word(self, scope: Scope, word: str) -> "_Kept | None":
        """Add a word, if something is still found. Only its own terms are looked up."""
        words = [*self.words, word]
        if self.found is None:
            found = scope.matching(terms_in(word))
        else:
            known = len(terms_in(" ".join(self.words)))
            found = scope.narrowed(self.found, terms_in(" ".join(words))[known:])
        return _Kept(words, found) if found else None


def suggest(scope: Scope, query: str) -> str | None:
    """Keep each word that still finds something, respell those that no model has, and drop the rest."""
    if not scope.sets:
        return None
    everything = replace(scope, selection=Selection(scope.selection.dialect), sets=frozenset(scope.index.sets))
    kept = _Kept([], None)
    respelled = 0
    for word in _significant_words(query):
        longer = kept.with_word(scope, word)
        if not longer and respelled < _MOST_RESPELLED and not everything.matching(terms_in(word)):
            respelled += 1
            tried = (kept.with_word(scope, spelling) for spelling in _spellings(scope, kept, word))
            longer = next(filter(None, tried), None)
        kept = longer or kept
    suggestion = " ".join(kept.words)
    # A filler that ends one word must be found if the next word begins with a digit.
    is_proven = not any(term.part in FILLERS for term in terms_in(suggestion))
    return suggestion if kept.words and (is_proven or scope.matching(terms_in(suggestion))) else None


def _significant_words(query: str) -> list[str]:
    typed = re.findall(r"[^\W_]+(?:[-_./][^\W_]+)*", query[:_MOST_CHARACTERS])
    return [word for word in dict.fromkeys(typed) if word.casefold() not in FILLERS][:_MOST_WORDS]


def _spellings(scope: Scope, kept: _Kept, typed: str) -> Iterator[str]:
    """Yield corrections, the likeliest first: a facet's word, a word from a model, or the word with its end cut off."""
    word = "".join(words_in(typed))
    if _SHORTEST_RESPELLED <= len(word) <= _LONGEST_RESPELLED:
        typos = _one_typo_from(word)
        alike = get_close_matches(word, scope.index.words.vocabulary, _MOST_SPELLINGS, _MIN_SIMILARITY)
        yield from (other for other in alike if other in typos)
        yield from _held_by_models(scope, kept, typos)
        yield from (other for other in alike if other not in typos)
    parts = [part for each in words_in(typed) for part in parts_of(each)]
    if len(parts) > 1 and _SHORTEST_RESPELLED <= len(parts[0]) <= _LONGEST_RESPELLED and parts[0].isalpha():
        rest = typed[len(parts[0]) :]
        yield from (first + rest for first in _held_by_models(scope, kept, _one_typo_from(parts[0])))
    for length in sorted({len(parts) - 1, 1}, reverse=True):
        if 0 < length < len(parts) and len("".join(parts[:length])) >= _SHORTEST_RESPELLED:
            yield typed[: typed.lower().rfind(parts[length])].rstrip("-_./")


def _one_typo_from(word: str) -> set[str]:
    """Return the words with one character dropped, added or changed, or with two neighbours swapped."""
    keys = set(ascii_lowercase + word + ("" if word.isalpha() else digits))
    typos = set()
    for place in range(len(word) + 1):
        left, right = word[:place], word[place:]
        typos.add(left + right[1:])
        typos.add(left + right[1:2] + right[:1] + right[2:])
        typos.update(left + key + right for key in keys)
        typos.update(left + key + right[1:] for key in keys)
    return {typo for typo in typos if len(typo) >= _SHORTEST_RESPELLED} - {word}


def _held_by_models(scope: Scope, kept: _Kept, spellings: set[str]) -> list[str]:
    """Return the commonest of `spellings` in a few of the models that the search may find."""
    spelling_of = {spelling: spelling for spelling in spellings if spelling.isalpha()}
    for mark in (Mark.TITLE_WORDS, Mark.ID_WORDS):
        spelling_of |= {mark + spelling: spelling for spelling in spellings if not spelling.isalpha()}
    (holders,) = scope.look_up([Lookup.of_tokens(spelling_of)])
    if not len(holders):
        return []
    found = kept.found or scope.among(scope.sets, holders)
    sample = np.sort(found.pks[found.among(holders)])[:_MOST_MODELS_READ]
    tokens = tokens_of(scope.connection, scope.selection.dialect, sample)
    counts = Counter(spelling_of[token] for token in tokens if token in spelling_of)
    return sorted(counts, key=lambda spelling: (-counts[spelling], spelling))[:_MOST_SPELLINGS]
