"""Hash the needed blobs again."""

import errno
import hashlib
from collections.abc import Callable, Iterator

from app.archive.archive import Archive
from app.archive.catalog.needs import needed_blobs
from app.archive.store.blobs import BlobStore, MissingBlob

# These come of one file or its sectors. Any other error is an outage of the whole store.
_UNREADABLE = (errno.EIO, errno.EBADMSG, errno.EACCES, errno.EISDIR)


def fault_of(blobs: BlobStore, sha256: str, size: int, copy: Callable[[bytes], None] | None = None) -> str | None:
    """Say what is wrong with a blob. `copy` is given the very bytes that were hashed."""
    digest = hashlib.sha256()
    try:
        found = blobs.size(sha256)
        if found != size:
            return "is missing" if found is None else f"has {found} bytes, not {size}"
        for chunk in blobs.open(sha256, size).chunks():
            digest.update(chunk)
            if copy:
                copy(chunk)
    except MissingBlob:
        return "is missing"
    except OSError as error:
        if error.errno not in _UNREADABLE:
            raise
        return f"cannot be read ({error.strerror})"
    return None if digest.hexdigest() == sha256 else "does not match its checksum"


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
