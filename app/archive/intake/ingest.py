"""Take one product into the catalog: blobs first, then one transaction."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import orjson
from sqlalchemy import Connection, Row, func, insert, select

from app.archive.archive import Archive
from app.archive.catalog.listing import relist
from app.archive.catalog.schema import documents, models, now
from app.archive.store.blobs import Blob
from app.archive.store.storage import save_model
from app.formats.reading.pair import find_products
from app.formats.reading.product import Hints, Job, Product, Reading
from app.formats.reading.read import read_product
from app.formats.source import Source
from app.validation import rules
from app.validation.report import Location

# One product of an upload: files, outcome, model_id, version and report.
Result = dict[str, Any]
# Runs the given work inside the product's transaction, unless the product has a result already.
Recorder = Callable[[Connection, Callable[[], Result]], Result]


@dataclass(frozen=True, slots=True)
class Delivery:
    """Who brings the files, and on what terms."""

    uploaded_by: str
    hints: Hints = field(default_factory=Hints)
    strict: bool = False
    synthetic: bool = False


def products_of(sources: Sequence[Source], job: Job) -> list[Product]:
    products = find_products(sources, job)
    readable = [product for product in products if product.format]
    if job.hints.id and len(readable) > 1:
        for product in readable:
            message = f"The id {job.hints.id} was given for {len(readable)} products."
            product.findings.append(rules.FORM_ID.at(Location(product.files[0].name), message))
    return products


def ingest_sources(archive: Archive, sources: Sequence[Source], delivery: Delivery) -> Iterator[tuple[Result, int]]:
    """Ingest here and now, without the queue. Yields each result with the number of products."""
    with archive.scratch.folder() as folder:
        job = Job(folder, delivery.hints, archive.limits)
        products = products_of(sources, job)
        for product in products:
            yield ingest_product(archive, product, job, delivery), len(products)


def ingest_product(
    archive: Archive, product: Product, job: Job, delivery: Delivery, record: Recorder = lambda _, work: work()
) -> Result:
    reading = read_product(product, job)
    result: Result = {"files": [file.name for file in product.files], "report": reading.report.to_dict()}
    if reading.model is None or (delivery.strict and not reading.report.valid):
        # No model will hold the label, and the report's page shows it.
        result |= {"outcome": "rejected", "model_id": None, "version": None, "label": reading.document}
        with archive.database.write() as connection:
            return record(connection, lambda: result)
    with archive.holding_blobs():
        row = derive(archive, reading, delivery.synthetic)
        with archive.database.write() as connection:
            return record(connection, lambda: result | _catalog(connection, row, reading, delivery))


def derive(archive: Archive, reading: Reading, synthetic: bool) -> dict[str, Any]:
    """Store a product's originals and tables, and return the columns of `models` that follow from them."""
    assert reading.model
    model, scratch, files = reading.model.with_info(synthetic=synthetic), reading.job.scratch, reading.product.files
    kept: dict[Source, Blob] = {file: archive.blobs.keep(file, scratch) for file in files}
    listed = [{"name": file.name, "bytes": file.size, "sha256": blob.sha256} for file, blob in kept.items()]
    # A form field that took effect makes another model of the same bytes.
    supplied = {
        name: getattr(model.info, name) for name, by in sorted(model.info.provenance.items()) if by == "uploader"
    }
    fingerprint = hashlib.sha256(orjson.dumps([sorted(blob.key for blob in kept.values()), supplied])).hexdigest()
    for wrapper in (file.wrapper for file in files if file.wrapper and file.wrapper.name != file.name):
        blob = archive.blobs.keep(wrapper, scratch)
        listed.append({"name": wrapper.name, "bytes": blob.size, "sha256": blob.sha256, "packed": True})
    storage = save_model(model, kept, archive.blobs, scratch)
    return {"fingerprint": fingerprint, "files": listed, "storage": storage, "info": asdict(model.info)}


def _duplicate(connection: Connection, fingerprint: str, model_id: str, named: bool) -> Row | None:
    """The same bytes are a duplicate under any file name, but not under an id that the uploader chose."""
    query = select(models.c.id, models.c.version, models.c.withdrawn_at).where(models.c.fingerprint == fingerprint)
    query = query.where(models.c.id == model_id) if named else query
    return connection.execute(query.order_by(models.c.id != model_id, models.c.pk).limit(1)).first()


def _catalog(connection: Connection, row: dict[str, Any], reading: Reading, delivery: Delivery) -> Result:
    model_id = row["info"]["id"]
    if known := _duplicate(connection, row["fingerprint"], model_id, named=bool(delivery.hints.id)):
        withdrawn = {"withdrawn": True} if known.withdrawn_at else {}
        return {"outcome": "duplicate", "model_id": known.id, "version": known.version} | withdrawn
    version = (connection.scalar(select(func.max(models.c.version)).where(models.c.id == model_id)) or 0) + 1
    pk = (connection.scalar(select(func.max(models.c.pk))) or 0) + 1
    origin = {"created_at": now(), "uploaded_by": delivery.uploaded_by, "synthetic": delivery.synthetic}
    hints = delivery.hints.model_dump(exclude_none=True)
    connection.execute(insert(models), row | origin | {"pk": pk, "id": model_id, "version": version, "hints": hints})
    connection.execute(insert(documents), {"pk": pk, "report": reading.report.to_dict(), "label": reading.document})
    relist(connection, model_id)
    return {"outcome": "ingested", "model_id": model_id, "version": version}
