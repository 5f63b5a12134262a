"""Who owns a series. The owner is stored, so that it does not change when members are replaced or withdrawn.

When a series changes owner, we record the member whose loss caused that. Undoing the loss returns the series.
"""

from sqlalchemy import Connection, bindparam, insert, select, update

from app.archive.catalog.schema import listing, models, series_owners

_OF_SERIES = select(series_owners).where(series_owners.c.series == bindparam("series"))


def series_owner(connection: Connection, series: str | None) -> str | None:
    row = connection.execute(_OF_SERIES, {"series": series}).first() if series else None
    return row.owner if row else None


def claim_series(connection: Connection, series: str | None, model_id: str, owner: str) -> None:
    """Make `owner` the series' owner, if it has none or if `owner` lost it by losing this member."""
    if not series:
        return
    row = connection.execute(_OF_SERIES, {"series": series}).first()
    if row is None:
        connection.execute(insert(series_owners), {"series": series, "owner": owner})
    elif [model_id, owner] in (losses := row.losses or []):
        _store(connection, series, owner, losses[: losses.index([model_id, owner])])
    elif row.owner is None:
        _store(connection, series, owner, losses)


def pass_series_on(connection: Connection, series: str | None, model_id: str, loser: str) -> None:
    """If `loser` owns the series but has no listed member left, give it to the oldest listed version's owner."""
    row = connection.execute(_OF_SERIES, {"series": series}).first()
    if row is None or row.owner != loser:
        return
    owners = select(models.c.owner).join(listing, listing.c.pk == models.c.pk).where(models.c.series == series)
    if not connection.scalar(owners.where(models.c.owner == loser).limit(1)):
        heir = connection.scalar(owners.order_by(models.c.pk).limit(1))
        _store(connection, row.series, heir, [*(row.losses or []), [model_id, loser]])


def _store(connection: Connection, series: str, owner: str | None, losses: list[list[str]]) -> None:
    connection.execute(update(series_owners).where(series_owners.c.series == series).values(owner=owner, losses=losses))
