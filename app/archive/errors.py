"""The archive's exceptions. Each message says what was found, what was expected and what to do."""

import errno

from sqlalchemy import exc

from sharchive.formats.source import StorageError
from sharchive.harmonics.errors import Impossible


class NotFound(LookupError):
    pass


class Withdrawn(LookupError):
    pass


class Unauthorized(Exception):
    pass


class Forbidden(Exception):
    pass


class Conflict(Impossible):
    """The model has changed since the version that a request was prepared from."""


class TooLarge(Exception):
    pass


class Busy(Exception):
    pass


class Misconfigured(Exception):
    """The operator asked for something that cannot be done."""


class Stalled(Exception):
    """Waiting for another process timed out."""


class StoreOutage(StorageError):
    """The store does not answer, and may recover. Any other StorageError is permanent."""


class StoreRefusal(StorageError):
    """The store rejects requests, and will keep doing so until its operator changes something."""


# Exceptions for failures of the database, store or disk. `catalog/database_errors.py` keeps permanent database errors
# out of these classes. An OSError may be transient or permanent, so call `is_transient` before retrying.
OUTAGES = (OSError, Stalled, exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
_PERMANENT = (PermissionError, FileNotFoundError, FileExistsError, IsADirectoryError, NotADirectoryError)
_PERMANENT_ERRNOS = (errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL, errno.ENOTSUP)


def is_transient(error: BaseException) -> bool:
    """Return whether the error is transient, so that the same work may succeed later."""
    if isinstance(error, StorageError):
        return isinstance(error, StoreOutage)
    if isinstance(error, OSError):
        return not isinstance(error, _PERMANENT) and error.errno not in _PERMANENT_ERRNOS
    return isinstance(error, OUTAGES)


def is_out_of_space(error: BaseException) -> bool:
    if isinstance(error, exc.OperationalError):
        sqlite_full = getattr(error.orig, "sqlite_errorname", None) == "SQLITE_FULL"
        return sqlite_full or getattr(error.orig, "sqlstate", None) == "53100"
    return getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def summary(error: BaseException) -> str:
    """Return one line for a log, without a statement or its values."""
    cause = getattr(error, "orig", error)
    return str(cause).strip().partition("\n")[0] or repr(cause)
