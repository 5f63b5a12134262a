"""The ways in which a well-formed request can still be refused."""


class Impossible(ValueError):
    """The request has no right answer for this model. The message says why, and what would work."""


class TooMuch(Impossible):
    """The request is over a limit. The message says how to narrow it."""
