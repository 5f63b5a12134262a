"""Ingest synchronously, without the queue. Small products are stored in parallel and committed together."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from app.archive.archive import Archive
from app.archive.custody.commit_guard import BlobGuard
from app.archive.intake.ingest import Delivery, Result, Stored, products_of, store
from app.archive.intake.read_ahead import reading_ahead
from app.archive.intake.stored_files import read_arriving
from app.archive.retries import COMMAND_SECONDS, retrying
from sharchive.formats.reading.product import Job, Product, Reading
from sharchive.formats.source import Source

# A batch holds the write lock for a tenth of a second, and its tables fit in memory at once.
_BATCH_PRODUCTS = 25
_BATCH_BYTES = 32 << 20
# While one thread runs Python, the others hash, or wait for the disk or S3.
_THREADS = 3


def ingest_sources(archive: Archive, sources: Sequence[Source], delivery: Delivery) -> Iterator[tuple[Result, int]]:
    """Yield each product's result once it is committed, in the order of the files, with the number of products."""
    retry_seconds = min(COMMAND_SECONDS, archive.limits.max_outage_seconds)
    with archive.scratch.folder() as folder:
        job = Job(folder, delivery.hints, archive.limits)
        products = products_of(sources, job)
        batches = list(_batches(products))
        with reading_ahead(batches, job) as readings:
            for batch, ready in zip(batches, readings, strict=True):
                work = partial(archive.with_hold, partial(_ingest_batch, archive, batch, ready, job, delivery))
                for result in retrying(work, retry_seconds, batch[0].files[0].name):
                    yield result, len(products)


def _batches(products: list[Product]) -> Iterator[list[Product]]:
    batch: list[Product] = []
    room = _BATCH_BYTES
    for product in products:
        if batch and (product.size > room or len(batch) == _BATCH_PRODUCTS):
            yield batch
            batch = []
            room = _BATCH_BYTES
        batch.append(product)
        room -= product.size
    if batch:
        yield batch


def _ingest_batch(
    archive: Archive, batch: list[Product], ready: dict[int, Reading], job: Job, delivery: Delivery, hold: BlobGuard
) -> list[Result]:
    def read_and_store(at: int) -> Stored:
        # Cataloguing adds findings to a reading, so a retry must read the product again.
        reading = ready.pop(at) if at in ready else read_arriving(archive, batch[at], job)
        return store(archive, reading, delivery)

    if len(batch) == 1:
        # Ctrl-C must not wait for a thread that is busy with a large product.
        stored = [read_and_store(0)]
    else:
        with ThreadPoolExecutor(_THREADS) as pool:
            stored = list(pool.map(read_and_store, range(len(batch))))
    with hold.committing([name for one in stored for name in one.blobs]) as connection:
        return [one.catalogued(connection) for one in stored]
