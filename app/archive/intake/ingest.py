"""Ingest one product: store its blobs, then catalogue it in one transaction."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from sqlalchemy import Connection

from app.archive.archive import Archive
from app.archive.catalog.history import Actor
from app.archive.catalog.inheritance import inherited
from app.archive.catalog.model_ids import Placement, place, remember
from app.archive.catalog.ownership import is_trusted, refusal_of
from app.archive.catalog.series_membership import series_for
from app.archive.catalog.succession import fault_in_succession
from app.archive.catalog.versions import Content, Version, VersionDocuments, add_version, duplicate_of, last_of
from app.archive.catalog.withdrawals import mark_restored
from app.archive.custody.commit_guard import BlobGuard
from app.archive.intake import notices
from app.archive.intake.results import Outcome, Result
from app.archive.intake.stored_files import read_arriving, with_corrections
from app.archive.store.blobs import Blob, MissingBlob
from app.archive.store.storage import StoredFile, save_model
from sharchive.formats.facts.product_ids import dated_folder
from sharchive.formats.reading.pair import find_products
from sharchive.formats.reading.product import Hints, Job, Product, Reading
from sharchive.formats.reading.read import read_product
from sharchive.formats.source import Source
from sharchive.validation import rules
from sharchive.validation.report import CheckedProduct, Location

# Runs the given work inside the product's transaction, unless the product has a result already.
Recorder = Callable[[Connection, Callable[[], Result]], Result]


@dataclass(frozen=True, slots=True)
class Delivery:
    """Who uploads the files, and with which options."""

    by: Actor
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


@dataclass(frozen=True, slots=True)
class Stored:
    """A product whose blobs are in the store, and which waits for its transaction. A rejected one has no content."""

    delivery: Delivery
    files: list[str]
    papers: VersionDocuments
    content: Content | None

    @property
    def blobs(self) -> list[str]:
        return self.content.blobs if self.content else []

    def catalogued(self, connection: Connection) -> Result:
        outcome = _catalog(connection, self.content, self.papers, self.delivery) if self.content else None
        product: CheckedProduct = {"files": self.files, "report": self.papers.report.to_dict()}
        if outcome:
            return {**product, **outcome}
        return {**product, "outcome": "rejected", "model_id": None, "version": None, "label": self.papers.label}


def _is_accepted(reading: Reading, delivery: Delivery) -> bool:
    return reading.model is not None and (reading.report.valid or not delivery.strict)


def store(archive: Archive, reading: Reading, delivery: Delivery) -> Stored:
    """Store an accepted product's blobs. The caller has a BlobGuard, unless the product is rejected."""
    content = derive(archive, reading, delivery.synthetic) if _is_accepted(reading, delivery) else None
    if content and (job := with_corrections(archive, content, reading.job)) != reading.job:
        return store(archive, read_product(reading.product, job), delivery)
    files = [file.name for file in reading.product.files]
    return Stored(delivery, files, VersionDocuments(reading.report, reading.document), content)


def ingest_product(archive: Archive, product: Product, job: Job, delivery: Delivery, record: Recorder) -> Result:
    reading = read_arriving(archive, product, job)
    if not _is_accepted(reading, delivery):
        with archive.database.write() as connection:
            return record(connection, partial(store(archive, reading, delivery).catalogued, connection))

    def store_and_commit(hold: BlobGuard) -> Result:
        stored = store(archive, reading, delivery)
        with hold.committing(stored.blobs) as connection:
            return record(connection, partial(stored.catalogued, connection))

    return archive.with_hold(store_and_commit)


def derive(archive: Archive, reading: Reading, synthetic: bool) -> Content:
    """Store a product's originals and tables. The caller has a BlobGuard, and commits through it."""
    assert reading.model
    model = reading.model.with_info(synthetic=synthetic)
    scratch = reading.job.scratch
    kept: dict[Source, Blob] = {file: _keep(archive, file, scratch) for file in reading.product.files}
    listed = [StoredFile(name=file.name, bytes=file.size, sha256=blob.key) for file, blob in kept.items()]
    if folder := dated_folder(reading.data.path):
        listed[0]["folder"] = folder
    for wrapper in (file.wrapper for file in kept if file.wrapper and file.wrapper.name != file.name):
        blob = _keep(archive, wrapper, scratch)
        listed.append({"name": wrapper.name, "bytes": blob.size, "sha256": blob.key, "packed": True})
    storage = save_model(model, kept, archive.blobs, scratch)
    return Content(model.info, listed, storage, reading.job.hints.stated(), reading.job.edits.stated())


def _keep(archive: Archive, file: Source, scratch: Path) -> Blob:
    """Store a file. If it is already a blob, check that `gc` did not delete it before the BlobGuard began."""
    blob = archive.blobs.keep(file, scratch)
    if blob is file and archive.blobs.size(blob.key) is None:
        raise MissingBlob(f"Blob {blob.key} is missing.")
    return blob


def _duplicate(connection: Connection, content: Content, placement: Placement, actor: Actor) -> Version | None:
    """Find a duplicate. Another producer's copy is ignored if the upload is a new version of the actor's model."""
    known = duplicate_of(connection, content, placement.model_id)
    if known is None or known.model_id == placement.model_id or placement.is_new:
        return known
    is_own_edition = refusal_of(connection, actor, placement.model_id) is None
    return None if is_own_edition and not is_trusted(connection, known.pk, actor.name) else known


def _catalog(connection: Connection, content: Content, papers: VersionDocuments, delivery: Delivery) -> Outcome | None:
    """Return None if the product is rejected after all."""
    actor, location = delivery.by, Location(content.files[0]["name"])
    placement = place(connection, content.edition)
    if known := _duplicate(connection, content, placement, actor):
        papers.note(*notices.of_duplicate(connection, known, actor, location))
        duplicate = Outcome(outcome="duplicate", model_id=known.model_id, version=known.number)
        return {**duplicate, "withdrawn": True} if known.withdrawn else duplicate
    if refusal := refusal_of(connection, actor, placement.model_id):
        papers.note(rules.MODEL_OWNER.at(location, refusal))
        return None
    remember(connection, placement)
    if placement.finding:
        papers.note(placement.finding)
    if before := None if placement.is_new else last_of(connection, placement.model_id):
        content = inherited(content, before.content, papers)
        papers.note(*notices.of_next_version(connection, before, actor, location))
        if before.withdrawn:
            mark_restored(connection, before.model_id, actor)
    info = replace(content.info, id=placement.model_id)
    info = replace(info, series=series_for(connection, info))
    papers.note(*notices.of_member(connection, info, actor, location))
    if fault := fault_in_succession(connection, info):
        papers.note(rules.MODEL_SUCCESSOR.at(location, fault))
    version = add_version(connection, replace(content, info=info), papers, actor.name)
    return {"outcome": "ingested", "model_id": info.id, "version": version}
