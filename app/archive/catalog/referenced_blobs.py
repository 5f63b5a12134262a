"""Which blobs the catalog references."""

from typing import NamedTuple

from sqlalchemy import Connection, select

from app.archive.catalog.schema import PENDING, models, uploads


class BlobReference(NamedTuple):
    size: int
    user: str


def needed_blobs(connection: Connection) -> dict[str, BlobReference]:
    """Return the size and one user of each blob referenced by a model (even a withdrawn one) or a pending upload."""
    needed: dict[str, BlobReference] = {}
    for row in connection.execute(select(uploads.c.id, uploads.c.files).where(uploads.c.status.in_(PENDING))):
        needed |= {file["sha256"]: BlobReference(file["bytes"], f"upload {row.id}") for file in row.files}
    for model in connection.execute(select(models.c.id, models.c.version, models.c.files, models.c.storage)):
        for part in (*model.storage.values(), *model.files):
            user = f"{model.id} version {model.version} ({part.get('name', 'derived')})"
            needed[part["sha256"]] = BlobReference(part["bytes"], user)
    return needed


def known_blobs(connection: Connection) -> set[str]:
    """Return the needed blobs, and the files of finished uploads."""
    uploaded = {file["sha256"] for files in connection.scalars(select(uploads.c.files)) for file in files}
    return uploaded | needed_blobs(connection).keys()


def newest_blob(connection: Connection) -> str | None:
    """Return the data file of the version that was added last."""
    files = connection.scalar(select(models.c.files).order_by(models.c.pk.desc()).limit(1))
    return files[0]["sha256"] if files else None
