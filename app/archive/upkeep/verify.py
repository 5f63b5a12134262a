"""Tell which blobs the catalog needs, and hash them again."""

import hashlib
from collections.abc import Iterator

from sqlalchemy import Connection, select

from app.archive.archive import Archive
from app.archive.catalog.schema import models, uploads
from app.archive.intake.uploads import PENDING
from app.archive.store.blobs import BlobStore


def needed_blobs(connection: Connection) -> dict[str, tuple[int, str]]:
    """Return the size and one user of every blob that a model, withdrawn or not, or a pending upload names."""
    needed: dict[str, tuple[int, str]] = {}
    for row in connection.execute(select(uploads.c.id, uploads.c.files).where(uploads.c.status.in_(PENDING))):
        needed |= {file["sha256"]: (file["bytes"], f"upload {row.id}") for file in row.files}
    for model in connection.execute(select(models.c.id, models.c.version, models.c.files, models.c.storage)):
        for part in (*model.storage.values(), *model.files):
            needed[part["sha256"]] = (
                part["bytes"],
                f"{model.id} version {model.version} ({part.get('name', 'derived')})",
            )
    return needed


def fault_of(blobs: BlobStore, sha256: str, size: int) -> str | None:
    found = blobs.size(sha256)
    if found != size:
        return "is missing" if found is None else f"has {found} bytes, not {size}"
    digest = hashlib.sha256()
    for chunk in blobs.open(sha256, size).chunks():
        digest.update(chunk)
    return None if digest.hexdigest() == sha256 else "does not match its checksum"


def verify(archive: Archive) -> Iterator[str | None]:
    """Hash every needed blob. Yields what is wrong with each, or None."""
    with archive.holding_blobs():
        with archive.database.read() as connection:
            needed = needed_blobs(connection)
        for sha256, (size, user) in needed.items():
            fault = fault_of(archive.blobs, sha256, size)
            yield fault and f"Blob {sha256} of {user} {fault}."
