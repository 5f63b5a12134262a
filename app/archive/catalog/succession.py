"""Which model supersedes which."""

from sqlalchemy import Connection

from app.archive.catalog.versions import latest_of
from sharchive.harmonics.model import ModelInfo


def fault_in_succession(connection: Connection, info: ModelInfo) -> str | None:
    """Return a message if this model's successor is missing, or if `superseded_by` leads back to this model."""
    chain = [info.id]
    following = info.superseded_by
    while following and following not in chain:
        successor = latest_of(connection, following)
        if successor is None and following == info.superseded_by:
            return f"superseded_by is {following}, but no model on offer has that id."
        chain.append(following)
        following = successor.content.info.superseded_by if successor else None
    if following == info.id:
        return f"A model cannot be superseded by itself, as in {' -> '.join([*chain, following])}."
    return None
