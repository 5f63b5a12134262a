"""Structured notes and error messages, so that the API, the CLI and the pages can each name parameters their way."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from string import Formatter
from typing import Literal, LiteralString, Self

Level = Literal["note", "warning"]


@dataclass(frozen=True, slots=True)
class Parameter:
    """A parameter that a message names, perhaps with a value. Its text is the API's: `name` or `name=value`."""

    name: str
    value: object = None
    # For a phrase that is not a plain name: what the commands say instead.
    in_commands: str | None = None

    def __str__(self) -> str:
        return self.name if self.value is None else f"{self.name}={self.value}"


A_MODELS_ID = Parameter("a model's id", in_commands="a model's file")
UPLOAD_WITH = Parameter("Upload the product with", in_commands="Give")
AN_EPOCH = Parameter("an epoch", in_commands="--epoch")


class Note(str):
    """A string in the API's wording, which also keeps the text and `Parameter` parts that it was built from.

    `subject` is a short tag by which code can identify a note without parsing its text.
    """

    parts: tuple[str | Parameter, ...]
    level: Level
    subject: str

    def __new__(cls, *parts: str | Parameter, level: Level = "note", subject: str = "") -> Self:
        note = super().__new__(cls, "".join(map(str, parts)))
        note.parts = tuple(inner for part in parts for inner in (part.parts if isinstance(part, Note) else [part]))
        note.level, note.subject = level, subject
        return note

    @classmethod
    def of(cls, template: LiteralString, *values: object) -> Self:
        """Fill each `{}` of a template with the next value. Backticks in the template mark its parameters.

        Backticks in a value are ignored, so user input stays plain text. A value may be a `Note` or `Parameter`.

        >>> Note.of("{} ends at degree {}. Ask for `max_degree={}`.", "GMM-3", 120, 120).parts[-2]
        Parameter(name='max_degree', value='120', in_commands=None)
        """
        remaining = iter(values)
        parts: list[str | Parameter] = []
        for position, piece in enumerate(template.split("`")):
            filled: list[str | Parameter] = []
            for text, field, spec, _ in Formatter().parse(piece):
                filled.append(text)
                if field is not None:
                    value = next(remaining)
                    filled.append(value if isinstance(value, Note | Parameter) else format(value, spec or ""))
            if position % 2:
                name, _, given = "".join(map(str, filled)).partition("=")
                filled = [Parameter(name, given or None)]
            parts += filled
        return cls(*parts)

    def worded(self, word: Callable[[Parameter], str]) -> str:
        """Return the text with each parameter rendered by `word`, for example as a command-line flag."""
        return "".join(word(part) if isinstance(part, Parameter) else part for part in self.parts)


def joined(separator: str, parts: Iterable[str | Parameter]) -> Note:
    """Join like `str.join`, but keep the `Parameter` parts."""
    return Note(*[piece for part in parts for piece in (separator, part)][1:])


def warning(*parts: str | Parameter, subject: str = "") -> Note:
    """Return a note of level "warning", prefixed with "Warning: "."""
    return Note("Warning: ", *parts, level="warning", subject=subject)


def is_warning(note: str) -> bool:
    return isinstance(note, Note) and note.level == "warning"
