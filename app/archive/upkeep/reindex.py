"""Derive every model again from its originals."""

from collections.abc import Iterator
from dataclasses import replace

from sqlalchemy import select, update

from app.archive.archive import Archive
from app.archive.catalog.listing import relist
from app.archive.catalog.schema import documents, models
from app.archive.intake.ingest import derive
from app.archive.store.blobs import MissingBlob
from app.archive.upkeep.verify import fault_of
from app.formats.reading.product import Hints, Job
from app.formats.reading.read import read_all


def reindex(archive: Archive) -> Iterator[tuple[str, str | None]]:
    """Read every version again. Yields its name, with the reason if it had to be left as it was."""
    with archive.database.read() as connection:
        versions = connection.execute(select(models.c.pk, models.c.id, models.c.version).order_by(models.c.pk)).all()
    for pk, model_id, version in versions:
        try:
            yield f"{model_id} version {version}", _reindex_one(archive, pk)
        except MissingBlob as error:
            yield f"{model_id} version {version}", str(error)


def _reindex_one(archive: Archive, pk: int) -> str | None:
    with archive.storing() as folder:
        with archive.database.read() as connection:
            row = connection.execute(select(models).where(models.c.pk == pk)).first()
        if row is None:
            return "It was removed meanwhile."
        originals = [archive.blobs.open(f["sha256"], f["bytes"], f["name"]) for f in row.files if not f.get("packed")]
        for file in originals:
            if fault := fault_of(archive.blobs, file.key, file.size):
                return f"{file.name} {fault}."
        reading, *others = read_all(originals, Job(folder, Hints(**row.hints), archive.limits))
        if reading.model is None or others:
            return next((finding.message for finding in reading.report.fatal), "Its files are no longer one product.")
        derived = derive(archive, replace(reading, model=reading.model.with_info(id=row.id)), row.synthetic)
        papers = {"report": reading.report.to_dict(), "label": reading.document}
        with archive.database.write() as connection:
            connection.execute(update(models).where(models.c.pk == pk).values(derived | {"files": row.files}))
            connection.execute(update(documents).where(documents.c.pk == pk).values(papers))
            relist(connection, row.id)
    return None
