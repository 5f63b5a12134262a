"""The words that all models of a facet set share. They are kept in memory instead of in the full-text index."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from app.archive.search.institutions import names_of
from app.archive.search.synonyms import everyday_words
from app.archive.search.words import Term, name_tokens, words_in

# A shorter prefix, such as the "d" of MRO120D, would match a synonym only by chance.
_SHORTEST_PREFIX = 4
_LAST_CHARACTER = "\U0010ffff"


@dataclass(frozen=True, slots=True)
class Subject:
    """What the models of a facet set share. `names` holds their format, missions, institution and series."""

    target: str
    kind: str
    institution: str | None
    names: tuple[str, ...]


@lru_cache(maxsize=8192)
def shared_tokens(subject: Subject) -> frozenset[str]:
    return frozenset(token for name in (subject.target, subject.kind, *subject.names) for token in name_tokens(name))


def nature_words(target: str, kind: str) -> list[str]:
    """Return the words for a model's body and kind."""
    return [*words_in(target), kind, *everyday_words(target, kind)]


def institution_words(spelling: str | None) -> list[str]:
    return words_in(" ".join(names_of(spelling))) if spelling else []


def means(part: str, word: str) -> bool:
    """Whether a query part matches a synonym: as a prefix if the part is long enough, and otherwise exactly."""
    return word.startswith(part) if len(part) >= _SHORTEST_PREFIX else word == part


class _Lexicon:
    def __init__(self, words_of_set: Mapping[int, Iterable[str]]) -> None:
        self._sets: dict[str, set[int]] = defaultdict(set)
        for id, words in words_of_set.items():
            for word in words:
                self._sets[word].add(id)
        self.words = sorted(self._sets)

    def _with_prefix(self, beginning: str) -> list[str]:
        return self.words[bisect_left(self.words, beginning) : bisect_left(self.words, beginning + _LAST_CHARACTER)]

    def beginning_with(self, beginning: str) -> set[int]:
        return set().union(*(self._sets[word] for word in self._with_prefix(beginning)))

    def meant_by(self, part: str) -> set[int]:
        return set().union(*(self._sets[word] for word in self._with_prefix(part) if means(part, word)))


class SharedWords:
    def __init__(self, subjects: Mapping[int, Subject]) -> None:
        self._tokens = _Lexicon({id: shared_tokens(one) for id, one in subjects.items()})
        self._natures = _Lexicon({id: nature_words(one.target, one.kind) for id, one in subjects.items()})
        self._institutions = _Lexicon({id: institution_words(one.institution) for id, one in subjects.items()})
        self.vocabulary = sorted(
            filter(str.isalpha, {*self._tokens.words, *self._natures.words, *self._institutions.words})
        )

    def being(self, term: Term) -> set[int]:
        """Return the sets whose body or kind the term names."""
        return self._natures.meant_by(term.part)

    def having(self, term: Term) -> set[int]:
        """Return the sets of which every model has the term."""
        spelled = map(self._tokens.beginning_with, term.beginnings)
        return self.being(term).union(self._institutions.meant_by(term.part), *spelled)
