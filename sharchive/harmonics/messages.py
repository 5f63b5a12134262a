"""Notes and refusals as values, so that the API, the commands and the pages can each word them in their own terms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

Level = Literal["note", "warning"]


@dataclass(frozen=True, slots=True)
class Parameter:
    """A parameter that a message names, perhaps with a value. Its text is the API's: `name` or `name=value`."""

    name: str
    value: object = None

    def __str__(self) -> str:
        return self.name if self.value is None else f"{self.name}={self.value}"


class Note(str):
    """A message that is its own text in the API's words, and keeps the parts that it was made of.

    `subject` is a short name for what it is about, by which code tells notes apart without reading them.
    """

    parts: tuple[str | Parameter, ...]
    level: Level
    subject: str

    def __new__(cls, *parts: str | Parameter, level: Level = "note", subject: str = "") -> Self:
        note = super().__new__(cls, "".join(map(str, parts)))
        note.parts = tuple(inner for part in parts for inner in (part.parts if isinstance(part, Note) else [part]))
        note.level, note.subject = level, subject
        return note

    def worded(self, word: Callable[[Parameter], str]) -> str:
        """Return the text with each parameter as a front end calls it."""
        return "".join(word(part) if isinstance(part, Parameter) else part for part in self.parts)


def warning(*parts: str | Parameter, subject: str = "") -> Note:
    """Return a note that a reader must not miss."""
    return Note("Warning: ", *parts, level="warning", subject=subject)


def is_warning(note: str) -> bool:
    return isinstance(note, Note) and note.level == "warning"
