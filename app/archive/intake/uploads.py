"""Accept uploads durably, and report their status."""

import uuid
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Literal

from sqlalchemy import Connection, func, insert, select

from app.archive.archive import Archive
from app.archive.catalog.schema import PENDING, listing, now, upload_products, uploads
from app.archive.errors import Busy, NotFound
from app.archive.intake.ingest import Delivery
from app.archive.intake.results import UploadedProduct, stored_result
from app.archive.store.storage import File
from sharchive.formats.source import FileSource
from sharchive.validation.report import LabelDocument, printable


@dataclass(frozen=True, slots=True)
class Upload:
    id: str
    status: Literal["queued", "running", "done", "failed"]
    uploaded_by: str
    created_at: str
    finished_at: str | None
    error: str | None
    products: Sequence[UploadedProduct]


def queue_length(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(uploads.c.status.in_(PENDING))) or 0


def _require_room(archive: Archive, connection: Connection) -> None:
    if (length := queue_length(connection)) >= archive.limits.max_queue_length:
        raise Busy(f"{length} uploads are waiting, which is the limit. Send this one again later.")


def require_room(archive: Archive) -> None:
    """Raise Busy if the queue is full. Call this before reading the request body."""
    with archive.database.read() as connection:
        _require_room(archive, connection)


def accept(archive: Archive, files: Sequence[FileSource], delivery: Delivery) -> Upload:
    """Store spooled files, then record and queue the upload in one transaction."""
    upload = Upload(uuid.uuid4().hex, "queued", delivery.by.name, now(), finished_at=None, error=None, products=[])
    state = {name: value for name, value in asdict(upload).items() if name != "products"}
    terms = {"strict": delivery.strict, "hints": delivery.hints.stated(), "role": delivery.by.role}
    queue = archive.open_queue()
    with archive.holding_blobs() as hold:
        blobs = [archive.blobs.take(file) for file in files]
        stored = [File(name=blob.path, bytes=blob.size, sha256=blob.key) for blob in blobs]
        with hold.committing(blob.key for blob in blobs) as connection:
            _require_room(archive, connection)
            connection.execute(insert(uploads), state | terms | {"files": stored})
            queue.enqueue(connection, upload.id)
    return upload


def status_of(archive: Archive, upload_id: str) -> str | None:
    with archive.database.read() as connection:
        return connection.scalar(select(uploads.c.status).where(uploads.c.id == printable(upload_id)))


def describe(archive: Archive, upload_id: str) -> tuple[Upload, list[LabelDocument | None]]:
    """Return the upload, and for each of its products the label that was kept because it was rejected."""
    results = select(upload_products.c.result).where(upload_products.c.result.is_not(None))
    with archive.database.read() as connection:
        row = connection.execute(select(uploads).where(uploads.c.id == printable(upload_id))).first()
        if row is None:
            raise NotFound(
                f"No upload has the id {upload_id[:60]!r}. Use the Location that the upload was answered with."
            )
        results = results.where(upload_products.c.upload_id == upload_id).order_by(upload_products.c.position)
        products = list(map(stored_result, connection.scalars(results)))
    labels = [product.pop("label", None) for product in products]
    return Upload(row.id, row.status, row.uploaded_by, row.created_at, row.finished_at, row.error, products), labels


def census(archive: Archive) -> tuple[int, dict[str, int]]:
    """Return the number of listed models, and of uploads by status."""
    with archive.database.read() as connection:
        by_status = connection.execute(select(uploads.c.status, func.count()).group_by(uploads.c.status))
        return connection.scalar(select(func.count()).select_from(listing)) or 0, {row[0]: row[1] for row in by_status}
