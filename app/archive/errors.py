"""What the archive can refuse. Each message names what was found, what was expected and the remedy."""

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
    """A wait for another process ran out."""


class StoreOutage(StorageError):
    """The store does not answer, and may recover. Any other StorageError is permanent."""


class StoreRefusal(StorageError):
    """The store answers no, and will until its operator changes something."""


# What a fault of the database, the store or the disk is raised as. `catalog/database_errors.py` keeps the database's
# permanent errors out of these classes. OSError has both kinds, so ask `is_passing` before trying again.
OUTAGES = (OSError, Stalled, exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
_PERMANENT = (PermissionError, FileNotFoundError, FileExistsError, IsADirectoryError, NotADirectoryError)
_PERMANENT_ERRNOS = (errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL, errno.ENOTSUP)


def is_passing(error: BaseException) -> bool:
    """Tell whether the same work may succeed later, with nothing changed in it."""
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
