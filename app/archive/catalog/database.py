"""SQLite or PostgreSQL behind one interface: transactions, locks between processes, and migration."""

import fcntl
import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson
from sqlalchemy import URL, Connection, NullPool, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError

from app.archive.errors import Misconfigured
from app.resources import resource_folder


def lock_key(name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"sharchive:{name}".encode()).digest()[:8], "big", signed=True)


class Database:
    def __init__(self, url: str | URL) -> None:
        try:
            self.url = make_url(url)
        except ArgumentError as error:
            raise Misconfigured("SHARCHIVE_DATABASE_URL is no URL. Write postgresql://USER@HOST/NAME.") from error
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        json = {"json_serializer": lambda value: orjson.dumps(value).decode(), "json_deserializer": orjson.loads}
        if self.is_sqlite and self.url.database not in (None, "", ":memory:"):
            self.url = self.url.set(database=str(Path(str(self.url.database)).resolve()))
            self.engine = create_engine(self.url, connect_args={"timeout": 60}, pool_size=10, max_overflow=60, **json)
            event.listen(self.engine, "connect", _configure_sqlite)
            event.listen(self.engine, "begin", _begin_sqlite)
        elif self.url.get_backend_name() in ("postgresql", "postgres"):
            self.url, patience = self.url.set(drivername="postgresql+psycopg"), {"connect_timeout": 5}
            self.engine = create_engine(self.url, connect_args=patience, pool_pre_ping=True, pool_size=10, **json)
            # A session lock must not wait for, or return to, the pool.
            self.sessions = create_engine(
                self.url, connect_args=patience, poolclass=NullPool, isolation_level="AUTOCOMMIT"
            )
        else:
            raise Misconfigured("SHARCHIVE_DATABASE_URL must name a SQLite file or a PostgreSQL database.")

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Open a transaction that sees one state of the catalog throughout."""
        with self.engine.connect() as connection:
            yield connection if self.is_sqlite else connection.execution_options(isolation_level="REPEATABLE READ")

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Open a transaction that no other writer overlaps. Writes are short, so one lock serves all."""
        with self.engine.connect() as connection, connection.execution_options(writes=True).begin():
            if not self.is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(lock_key("write"))))
            yield connection

    @contextmanager
    def lock(self, name: str, shared: bool = False) -> Iterator[None]:
        """Hold a lock against other processes, until the block ends or this process dies."""
        if self.is_sqlite:
            with open(f"{self.url.database}.{name}.lock", "a") as file:
                fcntl.flock(file, fcntl.LOCK_SH if shared else fcntl.LOCK_EX)
                yield
            return
        take = func.pg_try_advisory_lock_shared if shared else func.pg_try_advisory_lock
        with self.sessions.connect() as session:
            # Waiting inside PostgreSQL would make every later request for the shared lock wait too.
            while not session.scalar(select(take(lock_key(name)))):
                time.sleep(0.05)
            yield

    def migrate(self) -> None:
        """Bring the tables up to date. The caller holds the `migrate` lock."""
        from alembic import command
        from alembic.config import Config
        from alembic.util import CommandError

        config = Config()
        config.set_main_option("script_location", str(resource_folder("migrations")).replace("%", "%%"))
        with self.write() as connection:
            config.attributes["connection"] = connection
            try:
                command.upgrade(config, "head")
            except CommandError as error:
                raise Misconfigured(
                    f"The catalog was written by a later SHArchive ({error}). Upgrade this one."
                ) from error

    def close(self) -> None:
        self.engine.dispose()


def _configure_sqlite(connection: Any, _: Any) -> None:
    connection.isolation_level = None
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _begin_sqlite(connection: Connection) -> None:
    connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")
