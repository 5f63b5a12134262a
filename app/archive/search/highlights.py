"""Show why a model matched: excerpts of the fields that contain the query's words, with those words marked."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from app.archive.search.indexing import texts_in
from app.archive.search.matching import required
from app.archive.search.shared_words import institution_words, means, nature_words
from app.archive.search.words import Term, parts_of, words_in
from sharchive.formats.facts.credit import Weight, fields_with_weight
from sharchive.harmonics.model import ModelInfo

_MOST_REASONS = 4
_CHARACTERS_BEFORE = 50
_CHARACTERS_SHOWN = 160
# These bound the work for one model, whatever its label and the query.
_MOST_CHARACTERS_READ = 20_000
_MOST_TERMS = 12
# Includes combining accents, which `re` does not count as letters.
_WORD = re.compile(r"(?:[^\W_]|[\u0300-\u036f])+")


@dataclass(frozen=True, slots=True)
class Piece:
    text: str
    marked: bool


@dataclass(frozen=True, slots=True)
class Reason:
    """An excerpt of one of a model's fields, as plain text in pieces."""

    field: str
    pieces: list[Piece]


@dataclass(frozen=True, slots=True)
class _Hit:
    start: int
    stop: int
    terms: frozenset[Term]


def reasons_for(info: ModelInfo, file_names: list[str], terms: list[Term]) -> list[Reason]:
    """Return an excerpt of the best matching field for each term."""
    wanted = required(terms)[:_MOST_TERMS]
    unexplained = set(wanted)
    reasons = []
    for field, text, other_words in _searched_fields(info, file_names):
        text = " ".join(text[:_MOST_CHARACTERS_READ].split())
        meant = frozenset(term for term in wanted if any(means(term.part, word) for word in other_words))
        hits = [_Hit(0, len(text), meant)] if meant else list(_hits(text, wanted))
        while new_hits := [hit for hit in hits if hit.terms & unexplained]:
            start, stop = _window(text, max(new_hits, key=lambda hit: len(hit.terms & unexplained)))
            shown = [hit for hit in hits if start <= hit.start and hit.stop <= stop]
            reasons.append(Reason(field, _pieces(text, start, stop, shown)))
            unexplained.difference_update(*(hit.terms for hit in shown))
        if not unexplained:
            break
    return reasons[:_MOST_REASONS]


def _searched_fields(info: ModelInfo, file_names: list[str]) -> Iterator[tuple[str, str, list[str]]]:
    """Yield each field's name, its text, and other words that mean the same."""
    yield from ((field.name, text, []) for field in fields_with_weight(Weight.NAME) for text in field.texts(info))
    body_words = nature_words(info.target, "")
    yield "target", info.target, body_words
    yield "kind", info.kind, [word for word in nature_words(info.target, info.kind) if word not in body_words]
    yield "product_id", info.product_id or "", []
    yield "id", info.id, []
    yield from (("missions", mission, ["".join(words_in(mission))]) for mission in info.missions)
    yield "institution", info.institution or "", institution_words(info.institution)
    texts = {
        **{field.name: field.text(info) for field in fields_with_weight(Weight.HIGH, Weight.MEDIUM)},
        "series": info.series,
        "format": info.format,
        "frame": info.frame,
        "files": ", ".join(file_names),
        "waves": ", ".join(wave["name"] or "" for wave in info.waves),
        "synthetic": "synthetic" if info.synthetic else None,
        **{field.name: field.text(info) for field in fields_with_weight(Weight.LOW)},
        "description": info.description,
        "keywords": "; ".join(texts_in(info.keywords)),
    }
    yield from ((field, text, []) for field, text in texts.items() if text)


def _hits(text: str, terms: list[Term]) -> Iterator[_Hit]:
    """Yield the words that match terms. Adjacent matches, such as GMM and 3, are merged into one hit."""
    has_any = re.compile("|".join(term.part for term in terms)).search
    if text.isascii() and not has_any(text.lower()):
        return
    last = None
    for match in _WORD.finditer(text):
        word = match[0].lower() if match[0].isascii() else "".join(words_in(match[0]))
        if not has_any(word):
            continue
        parts = parts_of(word)
        held = frozenset(term for term in terms if _has(parts, term))
        if not held:
            continue
        if last and match.start() == last.stop + 1:
            last = _Hit(last.start, match.end(), last.terms | held)
            continue
        if last:
            yield last
        last = _Hit(match.start(), match.end(), held)
    if last:
        yield last


def _has(parts: list[str], term: Term) -> bool:
    return any(
        part.startswith(term.part) and (index == 0 or parts[index - 1] == term.before)
        for index, part in enumerate(parts)
    )


def _window(text: str, hit: _Hit) -> tuple[int, int]:
    """Return the bounds of an excerpt that holds the hit, at spaces where there are any."""
    start = 0
    if hit.stop > _CHARACTERS_SHOWN and hit.start > _CHARACTERS_BEFORE:
        start = text.find(" ", hit.start - _CHARACTERS_BEFORE, hit.start) + 1 or hit.start
    if len(text) <= start + _CHARACTERS_SHOWN:
        return start, len(text)
    return start, max(hit.stop, text.rfind(" ", start, start + _CHARACTERS_SHOWN))


def _pieces(text: str, start: int, stop: int, hits: list[_Hit]) -> list[Piece]:
    pieces = [Piece("… ", False)] if start else []
    for hit in hits:
        pieces += [Piece(text[start : hit.start], False), Piece(text[hit.start : hit.stop], True)]
        start = hit.stop
    pieces.append(Piece(text[start:stop] + (" …" if stop < len(text) else ""), False))
    return [piece for piece in pieces if piece.text]
