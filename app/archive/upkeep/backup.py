"""Back up to a folder, and restore from one into any database and store.

    blobs/          every needed blob, as in a folder store
    catalog.jsonl   a line {"format", "revision", "blobs"}, a line [table, row] for each row, then ["end", null]

The catalog is one snapshot and is written last, so a backup that was cut short leaves the previous one whole.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import orjson
from sqlalchemy import Connection, insert, select, text

from app.archive.archive import Archive
from app.archive.catalog.listing import relist
from app.archive.catalog.schema import RECORD_TABLES, marks, models, tokens, uploads
from app.archive.errors import Misconfigured
from app.archive.intake.uploads import PENDING
from app.archive.store.blobs import BlobStore, MissingBlob
from app.archive.store.folder import FolderStore
from app.archive.store.scratch import Scratch
from app.archive.upkeep.verify import needed_blobs

FORMAT = 1
_CATALOG = "catalog.jsonl"


def _revision(connection: Connection) -> str:
    return connection.scalar(text("SELECT version_num FROM alembic_version"))


def _copy(needed: dict[str, tuple[int, str]], source: BlobStore, target: BlobStore, scratch: Path) -> None:
    for sha256, (size, user) in needed.items():
        if target.size(sha256) == size:
            continue
        if source.size(sha256) != size or target.keep(source.open(sha256, size), scratch).sha256 != sha256:
            raise MissingBlob(f"Blob {sha256} of {user} is missing or damaged.")


def back_up(archive: Archive, folder: Path) -> int:
    """Write or refresh a backup while the archive serves. Returns the number of blobs in it."""
    target = FolderStore(folder / "blobs")
    with archive.holding_blobs(), Scratch(folder / "scratch").folder() as scratch:
        with archive.database.read() as connection, open(scratch / _CATALOG, "wb") as file:
            needed = needed_blobs(connection)
            file.write(orjson.dumps({"format": FORMAT, "revision": _revision(connection), "blobs": needed}) + b"\n")
            for table in RECORD_TABLES:
                for row in connection.execute(select(table).execution_options(yield_per=200)):
                    values = {str(name): value for name, value in row._mapping.items()}
                    file.write(orjson.dumps([str(table.name), values]) + b"\n")
            file.write(b'["end", null]\n')
            file.flush()
            os.fsync(file.fileno())
        _copy(needed, archive.blobs, target, scratch)
        (scratch / _CATALOG).replace(folder / _CATALOG)
    return len(needed)


def _lines(folder: Path) -> Iterator:
    if not (folder / _CATALOG).is_file():
        raise Misconfigured(f"{folder} has no {_CATALOG}, so it is no finished backup.")
    with open(folder / _CATALOG, "rb") as file:
        try:
            for line in file:
                if (entry := orjson.loads(line)) == ["end", None]:
                    return
                yield entry
        except orjson.JSONDecodeError as error:
            raise Misconfigured(f"{_CATALOG} is damaged: {error}.") from error
    raise Misconfigured(f"{_CATALOG} is cut off.")


def _require_empty(connection: Connection) -> None:
    if any(connection.execute(select(table).limit(1)).first() for table in (models, uploads, tokens)):
        raise Misconfigured("This archive is not empty. Restore into a new data folder or database.")


def restore(archive: Archive, folder: Path) -> int:
    """Fill an empty archive, all or nothing. Returns the number of model versions."""
    lines, tables = _lines(folder), {table.name: table for table in RECORD_TABLES}
    head = next(lines)
    with archive.database.read() as connection:
        _require_empty(connection)
        if head["format"] > FORMAT or head["revision"] > _revision(connection):
            raise Misconfigured("The backup was made by a later SHArchive. Upgrade this one.")
    with archive.storing() as scratch:
        _copy(head["blobs"], FolderStore(folder / "blobs"), archive.blobs, scratch)
        with archive.database.write() as connection:
            _require_empty(connection)
            connection.execute(marks.delete())
            for name, row in lines:
                connection.execute(insert(tables[name]), row)
            model_ids = connection.scalars(select(models.c.id)).all()
            for model_id in dict.fromkeys(model_ids):
                relist(connection, model_id)
            for upload_id in connection.scalars(select(uploads.c.id).where(uploads.c.status.in_(PENDING))).all():
                archive.queue.enqueue(connection, upload_id)
    return len(model_ids)
