"""SQLite or PostgreSQL behind one interface: transactions, locks between processes, and migration."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Connection, NullPool, func, select
from sqlalchemy.exc import OperationalError

from app.archive.catalog import migrating
from app.archive.catalog.database_errors import LOCK_NOT_AVAILABLE, code_of
from app.archive.catalog.engines import begin_with, checked_url, new_engine
from app.archive.catalog.locks import WriteLockHeld, WriterLine, lock_key, try_flock, wait_for_lock
from app.archive.catalog.timeouts import COMMAND_WAITS, MIGRATION_SECONDS, STATEMENT_SECONDS


def _milliseconds(seconds: float) -> str:
    return str(round(1000 * seconds))


class Database:
    """Reads and writes use separate connection pools, so a read never waits for a write."""

    def __init__(self, url: str | URL) -> None:
        self.url = checked_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.waits = COMMAND_WAITS
        # When the open write transaction of this process got the lock, by time.monotonic().
        self.writing_since: float | None = None
        self.engine = new_engine(self.url, pool_size=10, max_overflow=60 if self.is_sqlite else 10)
        self._writer = new_engine(self.url, pool_size=1, max_overflow=0)
        self._writer_queue = WriterLine()
        if self.is_sqlite:
            begin_with(self.engine, "BEGIN")
            begin_with(self._writer, "BEGIN IMMEDIATE")
        else:
            # A session lock must not wait for, or return to, the pool.
            self.sessions = new_engine(self.url, poolclass=NullPool, isolation_level="AUTOCOMMIT")

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Open a transaction that sees one state of the catalog throughout."""
        with self.engine.connect() as connection:
            yield connection if self.is_sqlite else connection.execution_options(isolation_level="REPEATABLE READ")

    @contextmanager
    def write(self, wait: float | None = None, statement_seconds: float = STATEMENT_SECONDS) -> Iterator[Connection]:
        """Open an exclusive write transaction. It may run long, but PostgreSQL ends it if it goes idle."""
        turn = self._writer_queue.turn(wait or self.waits.write_lock, remember=wait is None)
        with turn as seconds, self._writer.connect() as connection:
            try:
                self._begin(connection, seconds, statement_seconds)
            except OperationalError as error:
                if code_of(error.orig) in (sqlite3.SQLITE_BUSY, LOCK_NOT_AVAILABLE):
                    raise WriteLockHeld from error
                raise
            self.writing_since = time.monotonic()
            try:
                yield connection
                connection.commit()
            finally:
                self.writing_since = None

    def _begin(self, connection: Connection, lock_seconds: float, statement_seconds: float) -> None:
        driver: Any = connection.connection.driver_connection
        if self.is_sqlite:
            driver.execute(f"PRAGMA busy_timeout = {_milliseconds(lock_seconds)}")
            connection.begin()
            return
        driver.statement_seconds = lock_seconds + statement_seconds
        timeouts = {
            "lock_timeout": lock_seconds,
            "statement_timeout": driver.statement_seconds,
            "idle_in_transaction_session_timeout": self.waits.idle_write,
        }
        connection.execute(select(*(func.set_config(name, _milliseconds(s), True) for name, s in timeouts.items())))
        connection.execute(select(func.pg_advisory_xact_lock(lock_key("write"))))

    @contextmanager
    def lock(self, name: str, shared: bool = False, wait: float | None = None) -> Iterator[None]:
        """Hold a lock against other processes, until the block ends or this process dies."""
        seconds = wait or self.waits.named_lock
        if self.is_sqlite:
            with open(f"{self.url.database}.{name}.lock", "a") as file:
                wait_for_lock(lambda: try_flock(file, shared), name, seconds)
                yield
            return
        take = func.pg_try_advisory_lock_shared if shared else func.pg_try_advisory_lock
        with self.sessions.connect() as session:
            # Waiting inside PostgreSQL would make every later request for the shared lock wait too.
            wait_for_lock(lambda: session.scalar(select(take(lock_key(name)))), name, seconds)
            yield

    def migrate(self) -> None:
        """Bring the tables up to date; if they are, only read. The caller holds the `migrate` lock."""
        with self.read() as connection:
            if migrating.is_newest(connection):
                return
        with self.write(self.waits.named_lock, MIGRATION_SECONDS) as connection:
            migrating.upgrade(connection)

    def close(self) -> None:
        self._writer.dispose()
        self.engine.dispose()
