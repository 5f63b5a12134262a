"""Verify the checksums of the referenced blobs."""

from collections.abc import Iterator

from app.archive.archive import Archive
from app.archive.catalog.referenced_blobs import needed_blobs
from app.archive.store.integrity import fault_of


def verify(archive: Archive) -> Iterator[str | None]:
    """Hash every needed blob. Yields what is wrong with each, or None."""
    with archive.database.lock("blobs", shared=True):
        with archive.database.read() as connection:
            needed = needed_blobs(connection)
        for sha256, (size, user) in needed.items():
            fault = fault_of(archive.blobs, sha256, size)
            yield fault and f"Blob {sha256} of {user} {fault}."


def compare_names(archive: Archive) -> tuple[int, int]:
    """Count the needed blobs that the store lacks, and the blobs in it that are not needed."""
    held = set(archive.blobs.names())
    with archive.database.read() as connection:
        needed = needed_blobs(connection).keys()
    return len(needed - held), len(held - needed)
