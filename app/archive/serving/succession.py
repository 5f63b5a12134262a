"""What supersedes what, as `superseded_by` states it. Nothing is inferred from names or dates."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection, Text, cast, select

from app.archive.catalog.ownership import owner_of, producers
from app.archive.catalog.schema import listing, models
from sharchive.harmonics.model import ModelInfo

# One model may supersede every member of a long series.
_MOST_PREDECESSORS = 20
# The text is matched because PostgreSQL's JSON operators fail on a NUL anywhere in a document, as in a description.
_NAMES_A_SUCCESSOR = cast(models.c.info, Text).like('%"superseded_by":"%')
_LISTED_INFO = select(models.c.info).join(listing, listing.c.pk == models.c.pk)


@dataclass(frozen=True, slots=True)
class Mention:
    """Another model. It `is_listed` unless it is withdrawn or was never here."""

    id: str
    title: str | None
    is_listed: bool = True


@dataclass(frozen=True, slots=True)
class Succession:
    """`predecessors` are the first of `predecessor_count` listed models, by id.

    A producer's model is no predecessor of another owner's, since it alone says so.
    """

    successor: Mention | None
    predecessors: list[Mention]
    predecessor_count: int


def successions(connection: Connection, infos: list[ModelInfo]) -> dict[str, Succession]:
    """Return each model's successor and predecessors, by its id."""
    later_ids = {info.superseded_by for info in infos if info.superseded_by}
    later = connection.scalars(_LISTED_INFO.where(listing.c.id.in_(later_ids)))
    successors = {id: Mention(id, None, is_listed=False) for id in later_ids}
    successors |= {stored["id"]: Mention(stored["id"], stored.get("title")) for stored in later}
    predecessors = defaultdict(list)
    wanted, producer_names = {info.id for info in infos}, producers(connection)
    for stored, owner in connection.execute(_LISTED_INFO.add_columns(models.c.owner).where(_NAMES_A_SUCCESSOR)).all():
        later_id = stored.get("superseded_by")
        if later_id in wanted and (owner not in producer_names or owner == owner_of(connection, later_id)):
            predecessors[later_id].append(Mention(stored["id"], stored.get("title")))
    found = {}
    for info in infos:
        earlier = sorted(predecessors[info.id], key=lambda mention: mention.id)
        successor = successors.get(info.superseded_by or "")
        found[info.id] = Succession(successor, earlier[:_MOST_PREDECESSORS], len(earlier))
    return found
