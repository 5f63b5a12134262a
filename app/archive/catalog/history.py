"""Who did what to a model. Uploads, edits and reverts are derived from the versions that they created."""

from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, func, insert, select

from app.archive.catalog.schema import REVERTED_TO, models, now, withdrawals

Role = Literal["producer", "curator"]
Action = Literal["upload", "edit", "revert", "withdraw", "restore"]


@dataclass(frozen=True, slots=True)
class Actor:
    """Someone who changes the archive. A producer may change only the models owned by its name."""

    name: str
    role: Role = "curator"


COMMAND_LINE = Actor("command line")
EXAMPLES = Actor("examples")
MIRROR = Actor("mirror")
OPERATOR = Actor("operator")
BUILT_IN_NAMES = {actor.name for actor in (COMMAND_LINE, EXAMPLES, MIRROR, OPERATOR)}


@dataclass(frozen=True, slots=True)
class Event:
    """`by` is None for a withdrawal by release 1.0.0. `changes` are an edit's fields, None where it gave one back."""

    at: str
    by: str | None
    action: Action
    version: int
    changes: dict[str, Any] | None = None


def _action_of(changes: dict[str, Any] | None) -> Action:
    """Return the action that created a version with these `changes`."""
    if changes is None:
        return "upload"
    return "revert" if REVERTED_TO in changes else "edit"


def events_of(connection: Connection, model_id: str) -> list[Event]:
    """Return a model's history, the oldest first. Versions give the order, since times are whole seconds."""
    columns = (models.c[name] for name in ("created_at", "uploaded_by", "version", "changes"))
    made = [
        Event(at, by, _action_of(changes), version, changes)
        for at, by, version, changes in connection.execute(select(*columns).where(models.c.id == model_id))
    ]
    return sorted([*made, *_withdrawals(connection, model_id)], key=lambda event: event.version)


def withdrawals_in_force(connection: Connection, model_id: str) -> list[Event]:
    """Return the withdrawals since the model was last available."""
    in_force: list[Event] = []
    for event in events_of(connection, model_id):
        # Earlier releases recorded no restore event when an upload made a model available again.
        if event.action in ("restore", "upload"):
            in_force = []
        elif event.action == "withdraw":
            in_force.append(event)
    return in_force


def _withdrawals(connection: Connection, model_id: str) -> list[Event]:
    rows = connection.execute(
        select(withdrawals).where(withdrawals.c.model_id == model_id).order_by(withdrawals.c.position)
    )
    if recorded := [Event(row.made_at, row.made_by, row.action, row.version) for row in rows]:
        return recorded
    # Release 1.0.0 stored only the time, on the withdrawn versions themselves.
    stamped = select(models.c.withdrawn_at, func.max(models.c.version)).group_by(models.c.withdrawn_at)
    found = connection.execute(stamped.where(models.c.id == model_id, models.c.withdrawn_at.is_not(None)))
    return [Event(at, None, "withdraw", version) for at, version in sorted(map(tuple, found))]


def record(connection: Connection, actor: Actor, action: Action, model_id: str) -> None:
    """Record a withdrawal or restoration, before the versions are marked."""
    version = connection.scalar(select(func.max(models.c.version)).where(models.c.id == model_id)) or 0
    events = [*_withdrawals(connection, model_id), Event(now(), actor.name, action, version)]
    stored = connection.scalar(select(func.count()).where(withdrawals.c.model_id == model_id)) or 0
    for position, event in enumerate(events[stored:], stored):
        made = {"version": event.version, "action": event.action, "made_at": event.at, "made_by": event.by}
        connection.execute(insert(withdrawals), made | {"model_id": model_id, "position": position})
