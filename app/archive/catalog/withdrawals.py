"""Withdraw or restore a model. The caller holds the write lock and has checked the actor's permission."""

from sqlalchemy import Connection, update

from app.archive.catalog.history import Actor, record, withdrawals_in_force
from app.archive.catalog.schema import models, now
from app.archive.catalog.series_ownership import claim_series, pass_series_on
from app.archive.catalog.versions import versions_of
from app.archive.search.indexing import relist


def mark_withdrawn(connection: Connection, model_id: str, actor: Actor) -> None:
    """A withdrawal by a second actor is recorded too, so that the first cannot restore the model alone."""
    latest = versions_of(connection, model_id)[-1]
    if latest.withdrawn and any(event.by == actor.name for event in withdrawals_in_force(connection, model_id)):
        return
    record(connection, actor, "withdraw", model_id)
    on_offer = update(models).where(models.c.id == model_id, models.c.withdrawn_at.is_(None))
    connection.execute(on_offer.values(withdrawn_at=now()))
    relist(connection, model_id)
    if actor.name != latest.owner:
        pass_series_on(connection, latest.content.info.series, model_id, latest.owner)


def mark_restored(connection: Connection, model_id: str, actor: Actor) -> None:
    versions = versions_of(connection, model_id)
    if not any(version.withdrawn for version in versions):
        return
    record(connection, actor, "restore", model_id)
    connection.execute(update(models).where(models.c.id == model_id).values(withdrawn_at=None))
    relist(connection, model_id)
    claim_series(connection, versions[-1].content.info.series, model_id, versions[-1].owner)
