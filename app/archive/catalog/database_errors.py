"""Classify database errors: raise transient ones as OperationalError, and permanent ones as another class."""

import re
import sqlite3

from sqlalchemy import exc
from sqlalchemy.engine import ExceptionContext

_TRANSIENT_SQLITE = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_INTERRUPT,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_PROTOCOL,
}
# The rest of an extended result code only refines this byte.
_PRIMARY_CODE = 0xFF
_READ_ONLY = "25006"
LOCK_NOT_AVAILABLE = "55P03"
_TRANSIENT_SQLSTATES = (
    "08",  # the connection failed
    "25P03",  # the transaction was idle for too long
    "25P04",  # or open for too long
    "40",  # a deadlock or a conflict rolled it back
    "53",  # no disk, memory or connections
    "55006",  # an object is in use
    "57",  # a shutdown, a start or a timeout
    "58000",  # the server's system failed
    "58030",  # or its disk
    LOCK_NOT_AVAILABLE,
    _READ_ONLY,
)
# libpq gives no SQLSTATE for a refused login, only these words.
_REFUSED_LOGIN = re.compile("authentication failed|no password supplied|pg_hba.conf|does not exist|permission denied")


def code_of(error: BaseException | None) -> str | int | None:
    """Return a driver's error's SQLSTATE, or its primary SQLite result code."""
    if (code := getattr(error, "sqlite_errorcode", None)) is not None:
        return code & _PRIMARY_CODE
    return getattr(error, "sqlstate", None)


def _is_transient(error: exc.DBAPIError) -> bool:
    code = code_of(error.orig)
    if isinstance(code, int):
        return code in _TRANSIENT_SQLITE
    if code:
        return code.startswith(_TRANSIENT_SQLSTATES)
    if isinstance(error, exc.OperationalError):
        return not _REFUSED_LOGIN.search(str(error.orig))
    return error.connection_invalidated


def classify_error(context: ExceptionContext) -> exc.DBAPIError | None:
    """SQLAlchemy's `handle_error` hook: return the error to raise in place of this one, if any."""
    error = context.sqlalchemy_exception
    if not isinstance(error, exc.DBAPIError) or context.is_pre_ping:
        return None
    cause = context.original_exception
    if code_of(cause) == _READ_ONLY:
        # The session may stay read-only forever, as on a demoted primary, while a new connection could write.
        context.is_disconnect = True
    transient = _is_transient(error)
    if transient == isinstance(error, exc.OperationalError | exc.InterfaceError):
        return None
    kind = exc.OperationalError if transient else exc.DatabaseError
    return kind(error.statement, None, cause, connection_invalidated=context.is_disconnect)
