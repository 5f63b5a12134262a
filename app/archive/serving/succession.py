"""What supersedes what, as `superseded_by` states it. Nothing is inferred from names or dates."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection, Text, cast, select

from app.archive.catalog.schema import listing, models
from app.harmonics.model import ModelInfo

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
    """`predecessors` are the first of `predecessor_count` listed models, by id."""

    successor: Mention | None
    predecessors: list[Mention]
    predecessor_count: int


def successions(connection: Connection, infos: list[ModelInfo]) -> dict[str, Succession]:
    """Return each model's place in the succession, by its id."""
    later_ids = {info.superseded_by for info in infos if info.superseded_by}
    later = connection.scalars(_LISTED_INFO.where(listing.c.id.in_(later_ids)))
    successors = {id: Mention(id, None, is_listed=False) for id in later_ids}
    successors |= {stored["id"]: Mention(stored["id"], stored.get("title")) for stored in later}
    predecessors = defaultdict(list)
    for stored in connection.scalars(_LISTED_INFO.where(_NAMES_A_SUCCESSOR)):
        predecessors[stored.get("superseded_by")].append(Mention(stored["id"], stored.get("title")))
    found = {}
    for info in infos:
        earlier = sorted(predecessors[info.id], key=lambda mention: mention.id)
        successor = successors.get(info.superseded_by or "")
        found[info.id] = Succession(successor, earlier[:_MOST_PREDECESSORS], len(earlier))
    return found
