"""Process an upload. This can be restarted at any point: each product is recorded exactly once."""

import logging
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, insert, select, update

from app.archive.archive import Archive
from app.archive.catalog.history import Actor
from app.archive.catalog.schema import now, upload_products, uploads
from app.archive.errors import is_transient
from app.archive.intake.ingest import Delivery, ingest_product, products_of
from app.archive.intake.results import Result, stored_result
from app.archive.intake.uploads import PENDING
from app.archive.retries import retrying
from app.archive.store.blobs import MissingBlob
from sharchive.formats.reading.product import Hints, Job, Product
from sharchive.validation import rules
from sharchive.validation.report import Location

log = logging.getLogger(__name__)
# The position under which attempts at unpacking and pairing are counted.
_UNPACKING = -1


def run_worker(archive: Archive) -> None:
    """Take uploads from the queue until the process ends."""
    archive.queue.work(partial(process_upload, archive))


def process_upload(archive: Archive, upload_id: str) -> None:
    """Process an upload until it is `done` or `failed`, retrying through outages of the database, store or disk."""
    run = _Run(archive, upload_id)
    label = f"upload={upload_id}"
    try:
        retrying(run.work, archive.limits.max_outage_seconds, label)
    except Exception as error:
        log.exception("%s failed", label)
        # Retry forever: while the database cannot record this, it cannot record any other upload's result either.
        retrying(partial(run.finish, _failure_message(error)), math.inf, label)


def _failure_message(error: Exception) -> str:
    if is_transient(error):
        return "The archive's storage failed for too long. Upload the files again."
    if isinstance(error, MissingBlob):
        return "A stored file of this upload is missing or damaged. Upload the files again."
    return f"The worker failed with {type(error).__name__}. The operator's log has the details."


class _Run:
    def __init__(self, archive: Archive, upload_id: str) -> None:
        self.archive, self.upload_id = archive, upload_id
        # Positions already counted. A retry after an outage is not a new attempt; only a restarted process is.
        self.counted: set[int] = set()

    def work(self) -> None:
        archive = self.archive
        with archive.database.write() as connection:
            upload = connection.execute(select(uploads).where(uploads.c.id == self.upload_id)).one()
            if upload.status not in PENDING:
                return
            self._update(connection, status="running")
            attempts = self._attempt(connection, _UNPACKING).attempts
        if attempts > archive.limits.max_attempts:
            self.finish(f"Unpacking the files ended the worker {attempts - 1} times.")
            return
        archive.scratch.sweep()
        with archive.scratch.folder() as folder:
            job = Job(folder, Hints(**upload.hints), archive.limits)
            sources = [archive.blobs.open(file["sha256"], file["bytes"], file["name"]) for file in upload.files]
            delivery = Delivery(Actor(upload.uploaded_by, upload.role), job.hints, upload.strict)
            results = [self._ingest(at, product, job, delivery) for at, product in enumerate(products_of(sources, job))]
        unreadable = [
            result["files"][0]
            for result in results
            if any(finding.rule == rules.FILE_UNREADABLE.id for finding in result["report"]["findings"])
        ]
        self.finish(
            f"The archive failed on {', '.join(unreadable[:10])}; any other products are done." if unreadable else None
        )

    def _ingest(self, position: int, product: Product, job: Job, delivery: Delivery) -> Result:
        with self.archive.database.write() as connection:
            connection.execute(update(upload_products).where(self._at(_UNPACKING)).values(attempts=0))
            state = self._attempt(connection, position)
        if state.result:
            return stored_result(state.result)
        if state.attempts > self.archive.limits.max_attempts:
            message = f"Reading this product ended the worker {state.attempts - 1} times."
            product.findings.append(rules.FILE_UNREADABLE.at(Location(product.files[0].name), message))
        result = ingest_product(self.archive, product, job, delivery, partial(self._record, position))
        log.info(
            "upload=%s file=%r outcome=%s model=%s",
            self.upload_id,
            result["files"][0],
            result["outcome"],
            result["model_id"],
        )
        return result

    def _at(self, position: int) -> ColumnElement[bool]:
        return (upload_products.c.upload_id == self.upload_id) & (upload_products.c.position == position)

    def _attempt(self, connection: Connection, position: int) -> Row:
        state = select(upload_products).where(self._at(position))
        if connection.execute(state).first() is None:
            connection.execute(insert(upload_products).values(upload_id=self.upload_id, position=position, attempts=1))
        elif position not in self.counted:
            connection.execute(
                update(upload_products).where(self._at(position)).values(attempts=upload_products.c.attempts + 1)
            )
        self.counted.add(position)
        return connection.execute(state).one()

    def _record(self, position: int, connection: Connection, work: Callable[[], Result]) -> Result:
        # A worker that was wrongly presumed dead may have finished the product meanwhile.
        stored = connection.scalar(select(upload_products.c.result).where(self._at(position)))
        result = stored_result(stored) if stored else work()
        connection.execute(update(upload_products).where(self._at(position)).values(result=result))
        return result

    def _update(self, connection: Connection, **values: Any) -> None:
        connection.execute(
            update(uploads).where(uploads.c.id == self.upload_id, uploads.c.status.in_(PENDING)).values(values)
        )

    def finish(self, failure: str | None) -> None:
        with self.archive.database.write() as connection:
            self._update(connection, status="failed" if failure else "done", error=failure, finished_at=now())
