"""Read an uploaded product together with the files and corrections already stored for its model."""

from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from app.archive.archive import Archive
from app.archive.catalog.versions import Content, Version, VersionDocuments, last_of, latest_of
from app.archive.store.blobs import Blob, MissingBlob
from app.archive.store.integrity import fault_of
from sharchive.formats.facts.edits import CREDIT, FACTS, Edits
from sharchive.formats.facts.names import safe_id, safe_path, stem
from sharchive.formats.reading.pair import find_products
from sharchive.formats.reading.product import Hints, Job, Product, Reading
from sharchive.formats.reading.read import read_product
from sharchive.harmonics.model import UNKNOWN_TARGET
from sharchive.validation import rules


def originals_of(archive: Archive, content: Content) -> list[Blob]:
    """Return a version's original files, after checking each against its hash."""
    files = [file for file in content.files if not file.get("packed")]
    for file in files:
        if fault := fault_of(archive.blobs, file["sha256"], file["bytes"]):
            raise MissingBlob(f"{file['name']} {fault}.")
    return [archive.blobs.open(file["sha256"], file["bytes"], file["name"]) for file in files]


def read_arriving(archive: Archive, product: Product, job: Job) -> Reading:
    """Read a product. A label that came alone is paired with the table of the model that it is for."""
    paired = _read_with_stored_table(archive, product, job) if product.is_lone_label else None
    return paired or read_product(product, job)


def _read_with_stored_table(archive: Archive, product: Product, job: Job) -> Reading | None:
    assert product.label
    with archive.database.read() as connection:
        version = _labelled_by(connection, product, job.hints.id)
        if version is None:
            return None
        held_label = _detached_label(connection, version)
    if held_label and not job.hints.id:
        return None
    hints = _form_facts(version.content) | job.hints.stated() | {"id": version.model_id}
    job = replace(job, hints=Hints.model_validate(hints))
    stored = [file for file in originals_of(archive, version.content) if file.name != held_label]
    pair, *others = find_products([*product.files, *stored], job)
    if others or pair.data is not stored[0]:
        return None
    reading = read_product(pair, job)
    location = product.label.root.location
    if mismatch := _label_mismatch(reading, version):
        message = f"The label came alone, and is not that of {version.model_id}: {mismatch}."
        remedy = "Send that model's own label. If this is it all the same, upload it together with the table."
        reading.report.add(rules.FILE_PAIRED.at(location, message, remedy, severity="fatal"))
        reading.model = None
    else:
        message = f"The label came alone, and is paired with {stored[0].name} of {version.model_id}."
        reading.report.add(rules.FILE_PAIRED.at(location, message, "Nothing, if that is its table."))
    return reading


def _label_mismatch(reading: Reading, version: Version) -> str | None:
    """Return why the label does not fit this version, if so. A wrong row count alone is common in published labels."""
    if reading.model is None:
        return None
    assert reading.product.label
    old, new = version.content.info, reading.model.info
    found = {finding.rule for finding in reading.report.findings}
    if new.target != old.target != UNKNOWN_TARGET and rules.PHYSICS_CONSTANTS.id in found:
        return f"it names {new.target}, which the table's constants do not fit"
    pointed = [stem(_file_name(name)) for name in reading.product.label.pointed_files()]
    if rules.LABEL_ROWS.id in found and stem(reading.data.name.lower()) not in pointed:
        return "it points to another file, and counts other rows"
    return None


def _file_name(pointed: str) -> str:
    return safe_path(pointed).rpartition("/")[2].lower()


def _form_facts(content: Content) -> dict[str, Any]:
    """Return the form fields other than credit, which is inherited when the version is added."""
    return {name: value for name, value in content.hints.items() if name not in CREDIT}


def _labelled_by(connection: Connection, product: Product, chosen_id: str | None) -> Version | None:
    """Return the model with `chosen_id`, or else the one whose id and data file match the label's pointer."""
    if chosen_id:
        return latest_of(connection, chosen_id)
    assert product.label
    for pointed in product.label.pointed_files():
        name = _file_name(pointed)
        version = latest_of(connection, safe_id(stem(name)))
        if version and stem(version.content.files[0]["name"].lower()) == stem(name):
            return version
    return None


def _detached_label(connection: Connection, version: Version) -> str | None:
    label = VersionDocuments.stored(connection, version.pk).label
    return label["file"] if label and label["file"] != version.content.files[0]["name"] else None


def with_corrections(archive: Archive, content: Content, job: Job) -> Job:
    """Return the job with the corrections stored for the same coefficients, whichever file brings them now.

    A curator's edits always apply. An earlier upload's facts apply if this upload gives credit, so that adding an
    author does not lose them.
    """
    with archive.database.read() as connection:
        latest = last_of(connection, content.info.id)
    if latest is None or _table_checksums(latest.content) != _table_checksums(content):
        return job
    edits = Edits.model_validate({name: value for name, value in latest.content.edits.items() if name in FACTS})
    stated = job.hints.stated()
    earlier = _form_facts(latest.content) if stated.keys() & CREDIT else {}
    return replace(job, hints=Hints.model_validate(earlier | stated), edits=edits)


def _table_checksums(content: Content) -> list[str | None]:
    return [content.storage.get(table, {}).get("sha256") for table in ("coefficients", "variations", "tides")]
