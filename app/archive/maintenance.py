"""Verify the blobs, remove orphans, and derive everything again from the originals."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

from sqlalchemy import Connection, select, update

from app.archive.archive import Archive
from app.archive.blobs import BlobStore, FolderStore, MissingBlob
from app.archive.ingest import derive
from app.archive.listing import relist
from app.archive.schema import documents, models, uploads
from app.archive.uploads import PENDING
from app.formats.reading.product import Hints, Job
from app.formats.reading.read import read_all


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


def collect_garbage(archive: Archive, dry_run: bool = False) -> tuple[int, int]:
    """Remove the blobs that nothing needs, once no upload is being stored. Returns their number and bytes."""
    # Listing is slow, so it comes before the lock. A blob stored meanwhile is simply not a candidate.
    candidates = set(archive.blobs.names())
    with archive.database.lock("blobs"):
        with archive.database.read() as connection:
            orphans = candidates - needed_blobs(connection).keys()
        size = sum(archive.blobs.size(sha256) or 0 for sha256 in orphans)
        if not dry_run:
            for sha256 in orphans:
                archive.blobs.delete(sha256)
            if isinstance(archive.blobs, FolderStore):
                archive.blobs.sweep()
    return len(orphans), size


def reindex(archive: Archive) -> Iterator[tuple[str, str | None]]:
    """Read every version again. Yields its name, with the reason if it had to be left as it was."""
    with archive.database.read() as connection:
        versions = connection.execute(select(models.c.pk, models.c.id, models.c.version).order_by(models.c.pk)).all()
    for pk, model_id, version in versions:
        try:
            yield f"{model_id} version {version}", _reindex_one(archive, pk)
        except MissingBlob as error:
            yield f"{model_id} version {version}", str(error)


def _reindex_one(archive: Archive, pk: int) -> str | None:
    with archive.storing() as folder:
        with archive.database.read() as connection:
            row = connection.execute(select(models).where(models.c.pk == pk)).first()
        if row is None:
            return "It was removed meanwhile."
        originals = [archive.blobs.open(f["sha256"], f["bytes"], f["name"]) for f in row.files if not f.get("packed")]
        for file in originals:
            if fault := fault_of(archive.blobs, file.key, file.size):
                return f"{file.name} {fault}."
        reading, *others = read_all(originals, Job(folder, Hints(**row.hints), archive.limits))
        if reading.model is None or others:
            return next((finding.message for finding in reading.report.fatal), "Its files are no longer one product.")
        derived = derive(archive, replace(reading, model=reading.model.with_info(id=row.id)), row.synthetic)
        papers = {"report": reading.report.to_dict(), "label": reading.document}
        with archive.database.write() as connection:
            connection.execute(update(models).where(models.c.pk == pk).values(derived | {"files": row.files}))
            connection.execute(update(documents).where(documents.c.pk == pk).values(papers))
            relist(connection, row.id)
    return None
