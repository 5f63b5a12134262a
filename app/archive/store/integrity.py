"""Check a blob against its size and checksum."""

import errno
import hashlib
from collections.abc import Callable

from app.archive.store.blobs import BlobStore, MissingBlob

# These errors concern one file or its sectors. Any other error is an outage of the whole store.
_UNREADABLE = (errno.EIO, errno.EBADMSG, errno.EACCES, errno.EISDIR)


def fault_of(blobs: BlobStore, sha256: str, size: int, copy: Callable[[bytes], None] | None = None) -> str | None:
    """Return what is wrong with a blob, or None. `copy` is called with each chunk as it is hashed."""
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
