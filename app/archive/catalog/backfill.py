"""Fill in what catalogs and backups from before revision 0005 lack: owners, and the indexed copies of two fields."""

from sqlalchemy import Connection, bindparam, insert, select, update

from app.archive.catalog.schema import models, series_owners

_ROWS_AT_A_TIME = 500


def backfill_owners(connection: Connection) -> None:
    """A model goes to its first uploader, and a series to the owner of its earliest member that is not withdrawn."""
    columns = (models.c[name] for name in ("pk", "id", "uploaded_by", "withdrawn_at", "info", "files"))
    unfilled = select(*columns).where(models.c.owner == "").order_by(models.c.pk).limit(_ROWS_AT_A_TIME)
    owners: dict[str, str] = {}
    owners_of_series: dict[str, str] = {}
    last = 0
    while rows := connection.execute(unfilled.where(models.c.pk > last)).all():
        filled = []
        for row in rows:
            owner, series = owners.setdefault(row.id, row.uploaded_by), row.info.get("series")
            filled.append({"key": row.pk, "owner": owner, "series": series, "data_sha256": row.files[0]["sha256"]})
            if series and not row.withdrawn_at:
                owners_of_series.setdefault(series, owner)
        connection.execute(update(models).where(models.c.pk == bindparam("key")), filled)
        last = rows[-1].pk
    for series, owner in owners_of_series.items():
        connection.execute(insert(series_owners), {"series": series, "owner": owner})
