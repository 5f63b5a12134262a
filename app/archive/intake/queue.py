"""The durable queue: DBOS, on the catalog's database. No other module knows of it, and only upload ids pass through.

DBOS is slow to import, so a command that queues nothing never does.
"""

import logging
import math
import time
import uuid
import zlib
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from sqlalchemy import URL, Connection, Engine, event, func, select, text

from app.archive.catalog.database import Database
from app.archive.catalog.engines import new_engine
from app.archive.catalog.locks import lock_key
from app.archive.catalog.timeouts import SILENCE_SECONDS
from app.archive.errors import OUTAGES, is_transient, summary
from app.archive.intake.watchdog import start_watchdog
from app.archive.retries import retrying

if TYPE_CHECKING:
    from dbos import DBOSClient, DBOSConfig

log = logging.getLogger(__name__)
_APPLICATION, _QUEUE, _WORKFLOW = "sharchive", "ingestion", "ingest_upload"
# Constant, because DBOS never runs jobs that were queued under another version.
_VERSION = "1"
# A poll costs about 3 ms, and an upload waits half an interval on average.
_POLL_SECONDS, _WATCH_SECONDS = 0.15, 1.0
# The catalog stores an upload's result, so a finished job matters only to a worker wrongly presumed dead.
_KEPT = timedelta(minutes=10)
_PRUNE_SECONDS, _PRUNED_AT_ONCE = 60, 500
_FINISHED = ["SUCCESS", "ERROR", "CANCELLED", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]


def _is_warning_or_worse(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.WARNING


def _migrate(database: Database) -> None:
    """Migrate DBOS's tables once for each DBOS release, since even a no-op migration takes SQLite's write lock."""
    # SQLite's user_version is a signed 32-bit number.
    stamp = str(zlib.crc32(version("dbos").encode()) >> 1)
    url = database.url
    if database.is_sqlite:
        read, write = "PRAGMA user_version", f"PRAGMA user_version = {stamp}"
        # As a URI, a path with ? or % survives being written into a URL and parsed again.
        url = URL.create("sqlite", database=Path(str(url.database)).as_uri(), query={"uri": "true"})
    else:
        read = "SELECT obj_description(to_regnamespace('dbos'), 'pg_namespace')"
        write = f"COMMENT ON SCHEMA dbos IS '{stamp}'"
    with database.read() as connection:
        if str(connection.scalar(text(read))) == stamp:
            return
    from dbos import DBOS

    DBOS.migrate(url.render_as_string(hide_password=False))
    with database.write() as connection:
        connection.execute(text(write))


def _new_pool(database: Database) -> Engine:
    engine = new_engine(database.url, pool_size=4, max_overflow=2)
    if not database.is_sqlite:
        from app.archive.catalog.postgres import end_idle_transactions

        event.listen(engine, "connect", end_idle_transactions)
    return engine


class Queue:
    def __init__(self, database: Database) -> None:
        """The caller holds the `migrate` lock."""
        logging.getLogger("dbos").addFilter(_is_warning_or_worse)
        _migrate(database)
        self.database = database
        self._pool = _new_pool(database)
        self._client: DBOSClient | None = None
        self._launched = False
        self._next_pruning = 0.0

    def connect(self) -> "DBOSClient":
        """Import DBOS and create its client. This is slow, so call it before taking the write lock."""
        from dbos import DBOSClient

        self._client = self._client or DBOSClient(
            system_database_engine=self._pool, application_name=_APPLICATION, retry_connection_errors=False, lazy=True
        )
        return self._client

    def enqueue(self, connection: Connection, upload_id: str) -> None:
        """Queue an upload if, and only if, the caller's transaction commits."""
        self.connect().enqueue_in_transaction(
            connection,
            {"queue_name": _QUEUE, "workflow_name": _WORKFLOW, "workflow_id": upload_id, "app_version": _VERSION},
            upload_id,
        )

    def prune(self, kept: timedelta = _KEPT) -> None:
        """Delete one batch of the jobs that finished longer ago than `kept`."""
        before = (datetime.now(UTC) - kept).isoformat()
        jobs = self.connect().list_workflows(
            status=_FINISHED, completed_before=before, limit=_PRUNED_AT_ONCE, load_input=False, load_output=False
        )
        if jobs:
            self.connect().delete_workflows([job.workflow_id for job in jobs])
        if len(jobs) < _PRUNED_AT_ONCE:
            self._next_pruning = time.monotonic() + _PRUNE_SECONDS

    def work(self, process: Callable[[str], None]) -> NoReturn:
        """Run `process` on one upload at a time, for ever. A permanent fault of the database is raised."""
        from dbos import DBOS

        # The worker counts attempts for each product itself, so DBOS's limit is only a backstop.
        DBOS.workflow(name=_WORKFLOW, max_recovery_attempts=1000)(lambda upload_id: process(upload_id))
        if self.database.is_sqlite:
            # One worker at a time, under one name: whoever holds the lock resumes what the last one left.
            with self.database.lock("worker", wait=math.inf):
                start_watchdog(self.database.waits.idle_write, lambda: self.database.writing_since)
                while True:
                    retrying(partial(self._housekeeping_step, "worker"), math.inf, "The worker")
        executor = uuid.uuid4().hex
        while True:
            try:
                self._work_in_session(executor)
            except OUTAGES as error:
                if not is_transient(error):
                    raise
                log.warning("The worker waits for the database: %s", summary(error))
                time.sleep(_WATCH_SECONDS)

    def _work_in_session(self, executor: str) -> NoReturn:
        """Work while holding a session lock. If we go silent, PostgreSQL ends the session and others take our jobs."""
        with self.database.sessions.connect() as session:
            session.execute(text(f"SET idle_session_timeout = '{SILENCE_SECONDS}s'"))
            session.execute(select(func.pg_advisory_lock(lock_key(executor))))
            while True:
                self._housekeeping_step(executor)
                self._requeue_orphans(session, executor)

    def _housekeeping_step(self, executor: str) -> None:
        if not self._launched:
            self._launch(executor)
        if time.monotonic() >= self._next_pruning:
            self.prune()
        time.sleep(_WATCH_SECONDS)

    def _launch(self, executor: str) -> None:
        from dbos import DBOS

        config: DBOSConfig = {
            "name": _APPLICATION,
            "system_database_engine": self._pool,
            "application_version": _VERSION,
            "executor_id": executor,
            "run_migrations": False,
            "log_level": "WARNING",
        }
        try:
            DBOS(config=config)
            DBOS.launch()
            DBOS.register_queue(_QUEUE, worker_concurrency=1, polling_interval_sec=_POLL_SECONDS)
        except Exception:
            # DBOS counts itself launched from the first line of `launch`, and would ignore the next call.
            DBOS.destroy()
            raise
        self._launched = True
        log.info("The worker is ready.")

    def _requeue_orphans(self, session: Connection, executor: str) -> None:
        """Requeue the jobs of dead workers, which are those whose lock is free."""
        from dbos import DBOS

        session.execute(select(1))
        running = self.connect().list_workflows(status="PENDING", load_input=False, load_output=False)
        for owner in {job.executor_id for job in running if job.executor_id} - {executor}:
            if session.scalar(select(func.pg_try_advisory_lock(lock_key(owner)))):
                log.warning("Worker %s is gone; its upload is queued again.", owner)
                DBOS.recover_workflows([owner])
                session.execute(select(func.pg_advisory_unlock(lock_key(owner))))

    def close(self) -> None:
        if self._client:
            self._client.destroy()
        self._pool.dispose()
