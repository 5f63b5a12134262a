"""Preview a product's label before it is written, for the download's notes and for the web form."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sharchive.formats.facts.credit import FIELDS
from sharchive.formats.writing.keywords import KeywordState
from sharchive.formats.writing.vocabulary import CREDIT_KEYWORDS, KEYWORDS
from sharchive.harmonics.model import ModelInfo


@dataclass(frozen=True, slots=True)
class Labelling:
    """`values` has each keyword that the format supports, empty where nothing is known.

    `needed` are those that a deliverable product must have. `file_stem` replaces the download's name.
    """

    values: Mapping[str, str | None]
    needed: tuple[str, ...]
    notes: list[str] = field(default_factory=list)
    file_stem: str | None = None

    def states(self) -> list[KeywordState]:
        values = {name: self.values[name] or "" for name in KEYWORDS if name in self.values}
        return [KeywordState(KEYWORDS[name], text, name in self.needed and not text) for name, text in values.items()]

    def all_notes(self, format: str, given: Mapping[str, str]) -> list[str]:
        notes = list(self.notes)
        if unplaced := [name for name in given if name not in self.values]:
            notes.append(f"These keywords have no place in {format}, and are left out: {', '.join(unplaced)}.")
        if missing := [state.keyword.name for state in self.states() if state.placeholder]:
            notes.append(f"The label still has placeholders. To deliver the product, give {', '.join(missing)}.")
        return notes


def credit_keywords(info: ModelInfo) -> dict[str, str | None]:
    """Return the credit keywords, which every label format supports."""
    return {keyword: FIELDS[name].text(info) or None for keyword, name in CREDIT_KEYWORDS.items()}
