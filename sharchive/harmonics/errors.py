"""Exceptions for requests that are well formed but cannot be fulfilled."""

from typing import LiteralString, Self

from sharchive.harmonics.messages import Note, Parameter


class Impossible(ValueError):
    """The request has no right answer for this model. The message says why, and what would work."""

    def __init__(self, *parts: str | Parameter) -> None:
        self.note = Note(*parts)
        super().__init__(str(self.note))

    @classmethod
    def of(cls, template: LiteralString, *values: object) -> Self:
        """Build the exception from a template that names parameters, as in `Note.of`."""
        return cls(Note.of(template, *values))


class TooMuch(Impossible):
    """The request is over a limit. The message says how to narrow it."""
