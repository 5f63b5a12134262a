"""Connection pools for SQLite and PostgreSQL, with timeouts and error classification."""

from pathlib import Path
from typing import Any

import orjson
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from app.archive.catalog.database_errors import classify_error
from app.archive.catalog.timeouts import POOL_SECONDS, STATEMENT_SECONDS
from app.archive.errors import Misconfigured

# `fullfsync` matters on macOS alone, whose plain fsync leaves data in the drive's cache.
_PRAGMAS = ("journal_mode = WAL", "synchronous = FULL", "fullfsync = ON", "foreign_keys = ON")


def checked_url(given: str | URL) -> URL:
    try:
        url = make_url(given)
    except (ArgumentError, ValueError) as error:
        raise Misconfigured("SHARCHIVE_DATABASE_URL is no URL. Write postgresql://USER@HOST/NAME.") from error
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(database=str(Path(str(url.database)).resolve()))
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    raise Misconfigured("SHARCHIVE_DATABASE_URL must name a SQLite file or a PostgreSQL database.")


def new_engine(url: URL, **options: Any) -> Engine:
    if "poolclass" not in options:
        options["pool_timeout"] = POOL_SECONDS
    options["json_serializer"] = lambda value: orjson.dumps(value).decode()
    options["json_deserializer"] = orjson.loads
    if url.get_backend_name() == "sqlite":
        driver = {"timeout": STATEMENT_SECONDS, "isolation_level": "IMMEDIATE"}
        engine = create_engine(url, connect_args=driver, **options)
        event.listen(engine, "connect", _configure_sqlite)
    else:
        from app.archive.catalog import postgres

        engine = create_engine(url, pool_pre_ping=True, **options)
        event.listen(engine, "do_connect", postgres.connect)
    event.listen(engine, "handle_error", classify_error)
    return engine


def begin_with(engine: Engine, statement: str) -> None:
    """Begin SQLite transactions at their first statement. By default the driver waits for the first write."""

    @event.listens_for(engine, "connect")
    def disable_implicit_begin(connection: Any, _record: Any) -> None:
        connection.isolation_level = None

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql(statement)


def _configure_sqlite(connection: Any, _record: Any) -> None:
    for pragma in _PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")
