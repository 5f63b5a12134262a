"""Accept uploads durably, and tell how they stand."""

import uuid
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, func, insert, select

from app.archive.archive import Archive
from app.archive.catalog.schema import PENDING, listing, now, upload_products, uploads
from app.archive.errors import Busy, NotFound
from app.archive.intake.ingest import Delivery
from sharchive.formats.source import FileSource
from sharchive.validation.report import printable

_STATE = ("id", "status", "uploaded_by", "created_at", "finished_at", "error")


def queue_length(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(uploads.c.status.in_(PENDING))) or 0


def _require_room(archive: Archive, connection: Connection) -> None:
    if (length := queue_length(connection)) >= archive.limits.max_queue_length:
        raise Busy(f"{length} uploads are waiting, which is the limit. Send this one again later.")


def require_room(archive: Archive) -> None:
    """Refuse before a body is read."""
    with archive.database.read() as connection:
        _require_room(archive, connection)


def accept(archive: Archive, files: Sequence[FileSource], delivery: Delivery) -> dict[str, Any]:
    """Store spooled files, then record and queue the upload in one transaction. Returns what `describe` would."""
    state: dict[str, Any] = dict.fromkeys(_STATE)
    state |= {"id": uuid.uuid4().hex, "status": "queued", "uploaded_by": delivery.by.name, "created_at": now()}
    terms = {"strict": delivery.strict, "hints": delivery.hints.stated(), "role": delivery.by.role}
    queue = archive.open_queue()
    with archive.holding_blobs() as hold:
        blobs = [archive.blobs.take(file) for file in files]
        stored = [{"name": blob.path, "bytes": blob.size, "sha256": blob.sha256} for blob in blobs]
        with hold.committing(blob.key for blob in blobs) as connection:
            _require_room(archive, connection)
            connection.execute(insert(uploads), state | terms | {"files": stored})
            queue.enqueue(connection, state["id"])
    return state | {"products": []}


def status_of(archive: Archive, upload_id: str) -> str | None:
    with archive.database.read() as connection:
        return connection.scalar(select(uploads.c.status).where(uploads.c.id == printable(upload_id)))


def describe(archive: Archive, upload_id: str) -> dict[str, Any]:
    results = select(upload_products.c.result).where(upload_products.c.result.is_not(None))
    with archive.database.read() as connection:
        row = connection.execute(select(uploads).where(uploads.c.id == printable(upload_id))).first()
        if row is None:
            raise NotFound(
                f"No upload has the id {upload_id[:60]!r}. Use the Location that the upload was answered with."
            )
        results = results.where(upload_products.c.upload_id == upload_id).order_by(upload_products.c.position)
        products = list(connection.scalars(results))
    return {name: row._mapping[name] for name in _STATE} | {"products": products}


def census(archive: Archive) -> tuple[int, dict[str, int]]:
    """Return the number of listed models, and of uploads by status."""
    with archive.database.read() as connection:
        by_status = connection.execute(select(uploads.c.status, func.count()).group_by(uploads.c.status))
        return connection.scalar(select(func.count()).select_from(listing)) or 0, {row[0]: row[1] for row in by_status}
