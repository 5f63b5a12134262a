"""What the archive can refuse. Each message names what was found, what was expected and the remedy."""

import errno

from sqlalchemy import exc


class NotFound(LookupError):
    pass


class Withdrawn(LookupError):
    pass


class Unauthorized(Exception):
    pass


class TooLarge(Exception):
    pass


class Busy(Exception):
    pass


class Misconfigured(Exception):
    """The operator asked for something that cannot be done."""


# The database, the blob store or the disk has failed, and may recover.
OUTAGES = (OSError, exc.OperationalError, exc.InterfaceError, exc.TimeoutError)


def is_out_of_space(error: BaseException) -> bool:
    if isinstance(error, exc.OperationalError):
        return "disk is full" in str(error.orig) or getattr(error.orig, "sqlstate", None) == "53100"
    return getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
