"""The durable queue: DBOS, on the catalog's database. No other module knows of it, and only upload ids pass through."""

import logging
import time
import uuid
from collections.abc import Callable
from typing import NoReturn

from dbos import DBOS, DBOSClient, DBOSConfig
from sqlalchemy import Connection, func, select, text

from app.archive.catalog.database import Database, lock_key
from app.archive.errors import OUTAGES

log = logging.getLogger(__name__)
_APPLICATION, _QUEUE, _WORKFLOW = "sharchive", "ingestion", "ingest_upload"
# Constant, because DBOS strands the jobs of any other version.
_VERSION = "1"
# A poll costs about 3 ms, and an upload waits half an interval on average.
_POLL_SECONDS, _WATCH_SECONDS = 0.15, 1.0
# PostgreSQL ends the session of a worker that has been silent for this long, which frees its jobs.
_SILENCE = "30s"


def _is_trouble(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.WARNING


class Queue:
    def __init__(self, database: Database) -> None:
        """The caller holds the `migrate` lock."""
        self.database, self.url = database, database.url.render_as_string(hide_password=False)
        logging.getLogger("dbos").addFilter(_is_trouble)
        DBOS.migrate(self.url)
        self.client = DBOSClient(
            system_database_url=self.url, application_name=_APPLICATION, retry_connection_errors=False
        )

    def enqueue(self, connection: Connection, upload_id: str) -> None:
        """Queue an upload if, and only if, the caller's transaction commits."""
        self.client.enqueue_in_transaction(
            connection,
            {"queue_name": _QUEUE, "workflow_name": _WORKFLOW, "workflow_id": upload_id, "app_version": _VERSION},
            upload_id,
        )

    def work(self, process: Callable[[str], None]) -> NoReturn:
        """Run `process` on one upload at a time, for ever."""
        # The worker counts attempts for each product itself, so DBOS's limit is only a backstop.
        DBOS.workflow(name=_WORKFLOW, max_recovery_attempts=1000)(lambda upload_id: process(upload_id))
        if self.database.is_sqlite:
            # One worker at a time, under one name: whoever holds the lock resumes what the last one left.
            with self.database.lock("worker"):
                self._launch("worker")
                while True:
                    time.sleep(3600)
        executor, launched = uuid.uuid4().hex, False
        while True:
            try:
                with self.database.sessions.connect() as session:
                    session.execute(text(f"SET idle_session_timeout = '{_SILENCE}'"))
                    session.execute(select(func.pg_advisory_lock(lock_key(executor))))
                    launched = launched or self._launch(executor)
                    while True:
                        self._adopt_orphans(session, executor)
                        time.sleep(_WATCH_SECONDS)
            except OUTAGES as error:
                log.warning("The worker waits for the database: %s", str(error).splitlines()[0])
                time.sleep(_WATCH_SECONDS)

    def _launch(self, executor: str) -> bool:
        config: DBOSConfig = {
            "name": _APPLICATION,
            "system_database_url": self.url,
            "application_version": _VERSION,
            "executor_id": executor,
            "run_migrations": False,
            "log_level": "WARNING",
            "sys_db_pool_size": 4,
        }
        DBOS(config=config)
        DBOS.launch()
        DBOS.register_queue(_QUEUE, worker_concurrency=1, polling_interval_sec=_POLL_SECONDS)
        log.info("The worker is ready.")
        return True

    def _adopt_orphans(self, session: Connection, executor: str) -> None:
        """Queue again the jobs of each worker whose lock is free."""
        session.execute(select(1))
        running = DBOS.list_workflows(status="PENDING", load_input=False, load_output=False)
        for owner in {job.executor_id for job in running if job.executor_id} - {executor}:
            if session.scalar(select(func.pg_try_advisory_lock(lock_key(owner)))):
                log.warning("Worker %s is gone; its upload is queued again.", owner)
                DBOS.recover_workflows([owner])
                session.execute(select(func.pg_advisory_unlock(lock_key(owner))))

    def close(self) -> None:
        self.client.destroy()
