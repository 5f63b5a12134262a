"""Who owns a model, who may change it, and whose data are trusted enough to be chosen by default."""

from sqlalchemy import Boolean, ColumnElement, Connection, Row, bindparam, select, text, type_coerce

from app.archive.catalog.history import BUILT_IN_NAMES, Actor, withdrawals_in_force
from app.archive.catalog.schema import models, tokens
from app.archive.catalog.series_ownership import series_owner
from sharchive.harmonics.errors import Impossible

# Any name that is not a producer's belongs to a curator or to the archive itself.
_PRODUCERS = (
    "SELECT name FROM tokens WHERE role = 'producer' "
    "AND name NOT IN (SELECT name FROM tokens WHERE role = 'curator' AND revoked_at IS NULL)"
)
# A version is trusted by a name if that name or a curator owns it, or if a curator uploaded its numbers. A curator's
# edit is not enough, nor an upload of a producer's own file: correcting a title does not vouch for the numbers.
TRUSTED_SQL = (
    f"(models.owner = :trusted_by OR models.owner NOT IN ({_PRODUCERS}) "
    "OR (models.changes IS NULL AND NOT EXISTS (SELECT 1 FROM models AS same WHERE same.id = models.id "
    f"AND same.data_sha256 = models.data_sha256 AND same.changes IS NULL AND same.uploaded_by IN ({_PRODUCERS}))))"
)
# No token has this name, so `trusted_by(NOBODY)` matches only what curators own or uploaded.
NOBODY = ""
_OWNERS_BY_VERSION = select(models.c.version, models.c.owner).where(models.c.id == bindparam("id"))
_LATEST = (
    select(models.c.pk, models.c.owner, models.c.series, models.c.withdrawn_at)
    .where(models.c.id == bindparam("id"))
    .order_by(models.c.version.desc())
    .limit(1)
)


def trusted_by(name: str) -> ColumnElement[bool]:
    """Return `TRUSTED_SQL` as a condition on `models`."""
    return type_coerce(text(TRUSTED_SQL).bindparams(trusted_by=name), Boolean)


def is_trusted(connection: Connection, pk: int, by: str) -> bool:
    return bool(connection.scalar(select(trusted_by(by)).where(models.c.pk == pk)))


def producers(connection: Connection) -> set[str]:
    return set(connection.scalars(text(_PRODUCERS)))


def require_known_name(connection: Connection, name: str) -> None:
    if name not in {*BUILT_IN_NAMES, *connection.scalars(select(tokens.c.name))}:
        raise Impossible(f"owner is {name!r}, but no token has that name. `sharchive token list` shows the names.")


def owner_of(connection: Connection, model_id: str) -> str | None:
    latest = connection.execute(_LATEST, {"id": model_id}).first()
    return latest.owner if latest else None


def refusal_of(connection: Connection, actor: Actor, model_id: str) -> str | None:
    """Return why the actor may not add a version to this model, or None if it may."""
    latest = None if actor.role == "curator" else connection.execute(_LATEST, {"id": model_id}).first()
    if latest is None:
        return None
    if latest.owner != actor.name:
        return _not_the_owner(connection, model_id, latest.owner)
    return _withdrawn_by_another(connection, actor, model_id) if latest.withdrawn_at else None


def refusal_to_withdraw(connection: Connection, actor: Actor, model_id: str) -> str | None:
    """The owner of a series may also withdraw what other producers put into it."""
    if _is_foreign_member(connection, actor, connection.execute(_LATEST, {"id": model_id}).one()):
        return None
    return refusal_of(connection, actor, model_id)


def refusal_to_restore(connection: Connection, actor: Actor, model_id: str) -> str | None:
    if actor.role == "curator":
        return None
    return refusal_to_withdraw(connection, actor, model_id) or _withdrawn_by_another(connection, actor, model_id)


def _is_foreign_member(connection: Connection, actor: Actor, latest: Row) -> bool:
    return series_owner(connection, latest.series) == actor.name and not is_trusted(connection, latest.pk, actor.name)


def _not_the_owner(connection: Connection, model_id: str, owner: str) -> str:
    first = connection.scalar(select(models.c.uploaded_by).where(models.c.id == model_id).order_by(models.c.version))
    held = f"was first uploaded by {owner}" if first == owner else f"was given to {owner}"
    return f"{model_id} {held}, and a producer's token changes only its own models."


def _withdrawn_by_another(connection: Connection, actor: Actor, model_id: str) -> str | None:
    """Return a refusal if someone else withdrew the model, unless that was a producer who no longer owns it."""
    owners = {row.version: row.owner for row in connection.execute(_OWNERS_BY_VERSION, {"id": model_id})}
    for event in withdrawals_in_force(connection, model_id):
        was_given_away = event.by == owners.get(event.version) != owners[max(owners)]
        if event.by != actor.name and not (was_given_away and event.by in producers(connection)):
            return f"{model_id} was withdrawn by {event.by or 'a curator'}, which a producer's token cannot undo."
    return None
