"""How text becomes the tokens of the search index, and a query its terms. Both databases get the same tokens.

A word is split into parts where letters and digits meet, so GMM-3, gmm3 and GMM 3 are all `gmm`, `3`. Text is indexed
by each word's first part and by each pair of adjacent parts. A query part must be a prefix of a first part or, with the
query part before it, of a pair. A change to the tokens needs a migration that calls `indexing.rewrite_words`.
"""

import re
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

from sharchive.formats.facts.names import without_accents

_LONGEST_WORD = 64
_MOST_WORDS = 8000
# PostgreSQL refuses a token of 2 kB, and a letter may take four bytes.
_LONGEST_NAME = 200
# A name inside a title seldom has more words than EIGEN-GRGS RL04.
_LONGEST_RUN = 3
_WORD = re.compile(r"[^\W_]+")
_PART = re.compile(r"\d+|[^\W\d_]+")
PAIR = "·"


class Mark(StrEnum):
    """Prefixes of tokens used only for ranking. FTS5 keeps non-ASCII symbols in tokens, and no word contains these."""

    TITLE = "†"
    TITLE_WORDS = "‡"
    WHOLE_TITLE = "§"
    ID = "«"
    ID_WORDS = "»"
    WHOLE_ID = "¶"


@dataclass(frozen=True, slots=True)
class Term:
    """A part of a query. `before` is the part before it, if one of the two is letters and the other digits."""

    part: str
    before: str | None = None

    @property
    def pair(self) -> str | None:
        return self.before and _pair(self.before, self.part)

    @property
    def beginnings(self) -> list[str]:
        """A model has this term if one of its tokens begins with one of these."""
        return [self.part, self.pair] if self.pair else [self.part]


def words_in(prose: str) -> list[str]:
    """Return the words in their order, without case or accents."""
    plain = prose if prose.isascii() else without_accents(prose.casefold())
    return [word[:_LONGEST_WORD] for word in _WORD.findall(plain.lower())]


def parts_of(word: str) -> list[str]:
    return _PART.findall(word)


def terms_in(query: str) -> list[Term]:
    parts = [part for word in words_in(query) for part in parts_of(word)]
    terms = [Term(part) for part in parts[:1]]
    for before, part in pairwise(parts):
        terms.append(Term(part, before if before.isdecimal() != part.isdecimal() else None))
    return terms


def _pair(before: str, part: str) -> str:
    return f"{PAIR}{before}{PAIR}{part}"


def tokens_in(prose: str) -> list[str]:
    """Return the distinct tokens by which a text is found."""
    words = words_in(prose)
    tokens = []
    for word in list(dict.fromkeys(words))[:_MOST_WORDS]:
        parts = parts_of(word)
        tokens.append(parts[0])
        tokens += [_pair(*neighbours) for neighbours in pairwise(parts)]
    for word, following in pairwise(words[:_MOST_WORDS]):
        if following[0].isdecimal() and not word[-1].isdecimal():
            tokens.append(_pair(parts_of(word)[-1], parts_of(following)[0]))
    return list(dict.fromkeys(tokens))


def name_tokens(name: str) -> list[str]:
    """As `tokens_in`, and also for the name without its hyphens: GRACE-FO is written GRACEFO too."""
    closed = re.sub(r"(?<=[^\W\d_])-(?=[^\W\d_])", "", name)
    return tokens_in(name if closed == name else f"{name} {closed}")


def concatenated(words: list[str]) -> str:
    return "".join(words)[:_LONGEST_NAME]


def runs_in(name: str) -> list[str]:
    """Return each word of a name, and the concatenation of each short run of adjacent words."""
    words = words_in(name)
    lengths = range(1, _LONGEST_RUN + 1)
    return [
        concatenated(words[start : start + length]) for length in lengths for start in range(len(words) - length + 1)
    ]
