"""Sort obstore's errors into outages, refusals and lost blobs."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from app.archive.errors import StoreOutage, StoreRefusal, summary
from app.archive.store.blobs import CutBlob, MissingBlob
from sharchive.formats.source import StorageError

# obstore has one class, GenericError, for most replies, and only its text holds their status and S3's code.
_CLIENT_ERROR = re.compile(r"status code: (4\d\d)")
_PASSING_STATUSES = ("408", "409", "429")
_PASSING_CODES = re.compile("<Code>(RequestTimeout|IncompleteBody|NoSuchUpload|ExpiredToken)</Code>")
_RIGHTS = "Check the keys, and that they grant s3:GetObject, s3:PutObject, s3:DeleteObject and s3:ListBucket."


def _sorted(error: Exception, key: str | None) -> StorageError:
    from obstore import exceptions

    text, told = str(error), f"S3 failed: {summary(error)}"
    if "<Code>NoSuchBucket</Code>" in text:
        return StoreRefusal("S3 has no such bucket. Create it, or correct SHARCHIVE_BLOB_URL.")
    if _PASSING_CODES.search(text):
        return StoreOutage(told)
    if isinstance(error, FileNotFoundError):
        return MissingBlob(f"Blob {key} is missing.") if key else StoreRefusal(told)
    if isinstance(error, exceptions.PermissionDeniedError | exceptions.UnauthenticatedError):
        return StoreRefusal(f"{told} {_RIGHTS}")
    if not isinstance(error, exceptions.GenericError | exceptions.JoinError | exceptions.AlreadyExistsError):
        return StoreRefusal(told)
    status = match[1] if (match := _CLIENT_ERROR.search(text)) else None
    if key and status == "416":
        return CutBlob(key)
    wrong_region = "BareRedirect" in text
    if wrong_region or (status and status not in _PASSING_STATUSES):
        return StoreRefusal(told)
    return StoreOutage(told)


@contextmanager
def translated(key: str | None = None) -> Iterator[None]:
    """`key` names the object that the request expects to find."""
    from obstore.exceptions import BaseError

    try:
        yield
    except (BaseError, FileNotFoundError) as error:
        raise _sorted(error, key) from error
