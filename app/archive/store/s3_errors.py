"""Classify obstore's errors as outages, refusals or missing blobs."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from app.archive.errors import StoreOutage, StoreRefusal, summary
from app.archive.store.blobs import CutBlob, MissingBlob
from sharchive.formats.source import StorageError

# obstore has one class, GenericError, for most replies, and only its text holds their status and S3's code.
_CLIENT_ERROR = re.compile(r"status code: (4\d\d)")
_TRANSIENT_STATUSES = ("408", "409", "429")
_TRANSIENT_CODES = re.compile("<Code>(RequestTimeout|IncompleteBody|NoSuchUpload|ExpiredToken)</Code>")
_RIGHTS = "Check the keys, and that they grant s3:GetObject, s3:PutObject, s3:DeleteObject and s3:ListBucket."


def _classify(error: Exception, key: str | None) -> StorageError:
    from obstore import exceptions

    text, message = str(error), f"S3 failed: {summary(error)}"
    if "<Code>NoSuchBucket</Code>" in text:
        return StoreRefusal("S3 has no such bucket. Create it, or correct SHARCHIVE_BLOB_URL.")
    if _TRANSIENT_CODES.search(text):
        return StoreOutage(message)
    if isinstance(error, FileNotFoundError):
        return MissingBlob(f"Blob {key} is missing.") if key else StoreRefusal(message)
    if isinstance(error, exceptions.PermissionDeniedError | exceptions.UnauthenticatedError):
        return StoreRefusal(f"{message} {_RIGHTS}")
    if not isinstance(error, exceptions.GenericError | exceptions.JoinError | exceptions.AlreadyExistsError):
        return StoreRefusal(message)
    status = match[1] if (match := _CLIENT_ERROR.search(text)) else None
    if key and status == "416":
        return CutBlob(key)
    wrong_region = "BareRedirect" in text
    if wrong_region or (status and status not in _TRANSIENT_STATUSES):
        return StoreRefusal(message)
    return StoreOutage(message)


@contextmanager
def translated(key: str | None = None) -> Iterator[None]:
    """Convert obstore's errors to StorageErrors. `key` is the object that the request expects to find."""
    from obstore.exceptions import BaseError

    try:
        yield
    except (BaseError, FileNotFoundError) as error:
        raise _classify(error, key) from error
