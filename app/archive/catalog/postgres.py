"""PostgreSQL connections that always time out, even if the server has frozen."""

import time
from collections.abc import Generator
from typing import Any

import psycopg

from app.archive.catalog.timeouts import CONNECT_SECONDS, SILENCE_SECONDS, STATEMENT_SECONDS
from app.archive.errors import Misconfigured

# The first version with idle_session_timeout.
_OLDEST_VERSION = 14


class BoundedConnection(psycopg.Connection):
    """libpq has no read timeout, and TCP notices nothing while the kernel of a frozen server still answers."""

    statement_seconds: float = STATEMENT_SECONDS
    grace_seconds: float = CONNECT_SECONDS

    def wait(self, gen: Any, *arguments: Any, **keywords: Any) -> Any:
        # Outside a transaction there are only pings, locks that do not wait, and the queue's one-row updates.
        seconds = self.grace_seconds + (0 if self.autocommit else self.statement_seconds)
        try:
            return super().wait(_with_read_timeout(gen, seconds), *arguments, **keywords)
        except TimeoutError as error:
            self.pgconn.finish()
            raise psycopg.errors.ConnectionTimeout(f"PostgreSQL has not answered for {seconds:g} s.") from error


def _with_read_timeout(exchange: Generator[Any, Any, Any], seconds: float) -> Generator[Any, Any, Any]:
    """Wrap psycopg's wait generator with a timeout. psycopg resumes it several times a second, ready or not."""
    heard = time.monotonic()
    try:
        wanted = next(exchange)
        while True:
            ready = yield wanted
            if ready:
                heard = time.monotonic()
            elif time.monotonic() - heard > seconds:
                raise TimeoutError
            wanted = exchange.send(ready)
    except StopIteration as end:
        return end.value


def _why_unsupported(server: psycopg.ConnectionInfo) -> str | None:
    if (encoding := server.parameter_status("server_encoding")) != "UTF8":
        return (
            f"The database {server.dbname} has the encoding {encoding}, and SHArchive needs UTF8. Make one with "
            "`createdb --encoding=UTF8 --template=template0 NAME`, and move any data there with pg_dump."
        )
    if (version := server.server_version // 10_000) < _OLDEST_VERSION:
        return f"The server is PostgreSQL {version}, and SHArchive needs {_OLDEST_VERSION} or later. Upgrade it."
    return None


def connect(_dialect: Any, _record: Any, arguments: list[Any], parameters: dict[str, Any]) -> BoundedConnection:
    """SQLAlchemy's `do_connect` hook."""
    parameters = {"connect_timeout": CONNECT_SECONDS} | parameters | {"client_encoding": "UTF8", "autocommit": True}
    connection = BoundedConnection.connect(*arguments, **parameters)
    if fault := _why_unsupported(connection.info):
        connection.close()
        raise Misconfigured(fault)
    connection.execute(f"SET statement_timeout = '{STATEMENT_SECONDS}s'")
    connection.autocommit = False
    return connection


def end_idle_transactions(connection: psycopg.Connection, _record: Any) -> None:
    """SQLAlchemy's `connect` hook, for sessions that only ever write briefly."""
    connection.execute(f"SET idle_in_transaction_session_timeout = '{SILENCE_SECONDS}s'")
    connection.commit()
