"""Fill an empty catalog from a backup, using either a new store or the old catalog's surviving store."""

from dataclasses import asdict, dataclass

from sqlalchemy import Connection, insert, select

from app.archive.archive import Archive
from app.archive.catalog.backfill import backfill_owners
from app.archive.catalog.referenced_blobs import known_blobs
from app.archive.catalog.schema import PENDING, marks, models, tokens, uploads
from app.archive.custody.commit_guard import BlobGuard
from app.archive.custody.marks import Mark, WrongStore, amend, id_from, read_mark, standing_of
from app.archive.custody.store_check import CHECK_SETTINGS
from app.archive.custody.unmarked_stores import holds_most
from app.archive.errors import Misconfigured
from app.archive.search.indexing import relist
from app.archive.store.folder import FolderStore
from app.archive.upkeep.copying import Damage, Side, copy_blobs
from app.archive.upkeep.snapshot import TABLES, Snapshot


@dataclass(frozen=True, slots=True)
class Restored:
    versions: int
    damage: list[Damage]
    # Blobs that the store gained after the backup was taken.
    newer_blobs: int


def restore(archive: Archive, snapshot: Snapshot) -> Restored:
    """Copy the blobs, then insert all rows in one transaction. An interrupted restore can be run again."""
    with archive.database.read() as connection:
        _require_empty(connection)
    archive_id = _archive_id(snapshot)
    if any(name == "uploads" and row["status"] in PENDING for name, row in snapshot.rows()):
        archive.open_queue()
    with archive.database.lock("blobs", shared=True):
        held = set(archive.blobs.names())
        is_new = _take_store(archive, snapshot, archive_id, held)
        survivor = None if is_new else read_mark(archive.blobs)
        hold = BlobGuard(archive.pairing, is_marked=is_new)
        damage = _copy_blobs(archive, snapshot)
        with hold.committing(snapshot.blobs) as connection:
            _require_empty(connection)
            versions = _insert_rows(archive, connection, snapshot)
            newer = held - known_blobs(connection) if survivor and _written_since_backup(survivor, snapshot) else set()
            had_lacked = survivor is not None and snapshot.standing is not None and snapshot.standing.lacks_history
            amend(connection, archive_id=archive_id, lacks_history=had_lacked or bool(newer))
            if survivor:
                # Adopt the store's mark. If the old catalog is still running, whichever writes first keeps the store.
                amend(connection, **asdict(survivor))
    return Restored(versions, damage, len(newer))


def _require_empty(connection: Connection) -> None:
    if any(connection.execute(select(table).limit(1)).first() for table in (models, uploads, tokens)):
        raise Misconfigured("This archive is not empty. Restore into a new data folder or database.")


def _archive_id(snapshot: Snapshot) -> str:
    if snapshot.standing:
        return snapshot.standing.archive_id
    real = (row for name, row in snapshot.rows() if name == "models" and not row["synthetic"])
    return id_from(min(real, key=lambda row: row["pk"], default=None))


def _take_store(archive: Archive, snapshot: Snapshot, archive_id: str, held: set[str]) -> bool:
    """Return True if the store is empty or the new catalog's own, and False if it is the backed-up archive's."""
    archive.pairing.refuse_backup()
    mark = read_mark(archive.blobs)
    if mark is None and not held:
        archive.pairing.claim()
        return True
    is_survivor = mark.archive_id == archive_id if mark else holds_most(held, snapshot.blobs.keys())
    if is_survivor:
        return False
    with archive.database.read() as connection:
        is_own = mark is not None and mark.store_id == standing_of(connection).store_id
    if not is_own:
        raise WrongStore(
            f"{archive.pairing.store_name} belongs to another archive than the backup does. {CHECK_SETTINGS} "
            "Restore into an empty store, or into the one that the backup was taken from."
        )
    return archive.pairing.confirm()


def _written_since_backup(survivor: Mark, snapshot: Snapshot) -> bool:
    return snapshot.standing is None or survivor != snapshot.standing.mark


def _copy_blobs(archive: Archive, snapshot: Snapshot) -> list[Damage]:
    backup = Side("the backup", FolderStore(snapshot.file.with_name("blobs")))
    with archive.scratch.folder() as scratch:
        damage = list(copy_blobs(snapshot.blobs, backup, Side("the store", archive.blobs), scratch))
    if damage and sum(one.is_lost for one in damage) == len(snapshot.blobs):
        raise Misconfigured(f"{snapshot.file.parent} has none of its blobs, so nothing was restored. Copy all of it.")
    return damage


def _insert_rows(archive: Archive, connection: Connection, snapshot: Snapshot) -> int:
    connection.execute(marks.delete())
    for name, row in snapshot.rows():
        connection.execute(insert(TABLES[name]), row)
    backfill_owners(connection)
    model_ids = connection.scalars(select(models.c.id)).all()
    for model_id in dict.fromkeys(model_ids):
        relist(connection, model_id)
    for upload_id in connection.scalars(select(uploads.c.id).where(uploads.c.status.in_(PENDING))).all():
        archive.queue.enqueue(connection, upload_id)
    return len(model_ids)
