"""Who owns a series. It is stored, so that it does not change when members are replaced or withdrawn."""

from sqlalchemy import Connection, bindparam, delete, insert, select

from app.archive.catalog.schema import listing, models, series_owners

_SERIES_OWNER = select(series_owners.c.owner).where(series_owners.c.series == bindparam("series"))


def series_owner(connection: Connection, series: str | None) -> str | None:
    return connection.scalar(_SERIES_OWNER, {"series": series}) if series else None


def claim_series(connection: Connection, series: str | None, owner: str) -> None:
    """A series belongs to the owner of the first model that joins it."""
    if series and series_owner(connection, series) is None:
        connection.execute(insert(series_owners), {"series": series, "owner": owner})


def pass_series_on(connection: Connection, series: str | None, loser: str) -> None:
    """If `loser` owns the series and has just lost its last member, the oldest listed version's owner takes over."""
    if series_owner(connection, series) != loser:
        return
    owners = select(models.c.owner).join(listing, listing.c.pk == models.c.pk).where(models.c.series == series)
    if connection.scalar(owners.where(models.c.owner == loser).limit(1)):
        return
    connection.execute(delete(series_owners).where(series_owners.c.series == series))
    if heir := connection.scalar(owners.order_by(models.c.pk).limit(1)):
        claim_series(connection, series, heir)
