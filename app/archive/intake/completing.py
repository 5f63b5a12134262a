"""Read an arriving product together with what the archive already holds of it."""

from dataclasses import replace

from sqlalchemy import Connection

from app.archive.archive import Archive
from app.archive.catalog.versions import Content, Papers, Version, latest_of
from app.archive.store.blobs import Blob, MissingBlob
from app.archive.store.integrity import fault_of
from app.formats.facts.edits import CREDIT, FACTS, Edits
from app.formats.facts.names import safe_id, safe_path, stem
from app.formats.reading.pair import find_products
from app.formats.reading.product import Hints, Job, Product
from app.validation import rules


def originals_of(archive: Archive, content: Content) -> list[Blob]:
    """Return a version's files, once it is sure that they have not decayed."""
    files = [file for file in content.files if not file.get("packed")]
    for file in files:
        if fault := fault_of(archive.blobs, file["sha256"], file["bytes"]):
            raise MissingBlob(f"{file['name']} {fault}.")
    return [archive.blobs.open(file["sha256"], file["bytes"], file["name"]) for file in files]


def with_stored_table(archive: Archive, product: Product, job: Job) -> tuple[Product, Job]:
    """Pair a label that came alone with the table of the model that it is for. Anything else is returned as it is."""
    if not (product.format and product.label and product.label_source) or product.data:
        return product, job
    with archive.database.read() as connection:
        version = _labelled_by(connection, product, job.hints.id)
        if version is None:
            return product, job
        held_label = _detached_label(connection, version)
    if held_label and not job.hints.id:
        return product, job
    # The credit fields are inherited when the version is added.
    supplied = {name: value for name, value in version.content.hints.items() if name not in CREDIT}
    completed = replace(job, hints=Hints.model_validate(supplied | job.hints.stated() | {"id": version.model_id}))
    stored = [file for file in originals_of(archive, version.content) if file.name != held_label]
    pair, *others = find_products([*product.files, *stored], completed)
    if others or pair.data is not stored[0]:
        return product, job
    message = f"The label came alone, and is paired with {stored[0].name} of {version.model_id}."
    pair.findings.append(rules.FILE_PAIRED.at(product.label.root.location, message, "Nothing, if that is its table."))
    return pair, completed


def _labelled_by(connection: Connection, product: Product, chosen_id: str | None) -> Version | None:
    """Return the model that the id names, or else the one whose id and file are named as the label's pointer is."""
    if chosen_id:
        return latest_of(connection, chosen_id)
    assert product.label
    for pointed in product.label.pointed_files():
        name = safe_path(pointed).rpartition("/")[2].lower()
        version = latest_of(connection, safe_id(stem(name)))
        if version and stem(version.content.files[0]["name"].lower()) == stem(name):
            return version
    return None


def _detached_label(connection: Connection, version: Version) -> str | None:
    label = Papers.stored(connection, version.pk).label
    return label["file"] if label and label["file"] != version.content.files[0]["name"] else None


def corrections_of(archive: Archive, content: Content) -> Edits | None:
    """Return the facts that a curator has set for this very table. They hold whatever label comes with it."""
    with archive.database.read() as connection:
        latest = latest_of(connection, content.info.id)
    if latest is None or latest.content.files[0]["sha256"] != content.files[0]["sha256"]:
        return None
    facts = {name: value for name, value in latest.content.edits.items() if name in FACTS}
    return Edits(**facts) if facts else None
