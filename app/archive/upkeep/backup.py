"""Back up to a folder.

    blobs/          every needed blob, as in a folder store
    catalog.jsonl   one snapshot of the catalog

No blob is ever removed, and the snapshot is replaced last, so an interrupted backup leaves the previous one intact.
"""

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from app.archive.archive import Archive
from app.archive.custody.marks import BACKUP_NOTE, SNAPSHOT, standing_of
from app.archive.errors import Misconfigured
from app.archive.store.folder import FolderStore, sync
from app.archive.upkeep.backup_safety import require_replaceable
from app.archive.upkeep.copying import Damage, Side, copy_blobs
from app.archive.upkeep.snapshot import write_snapshot


@dataclass(frozen=True, slots=True)
class Saved:
    blobs: int
    damage: list[Damage]


def back_up(archive: Archive, folder: Path) -> Saved:
    """Write or refresh a backup. The archive can keep serving meanwhile."""
    with archive.holding_blobs(), _taking(folder):
        present = FolderStore(folder / "blobs") if (folder / "blobs").is_dir() else None
        with archive.database.read() as connection:
            old_fault = require_replaceable(connection, folder, present)
            archive_id = standing_of(connection).archive_id
        target = FolderStore(folder / "blobs")
        target.write_note(BACKUP_NOTE, archive_id.encode())
        target.sweep()
        with tempfile.TemporaryDirectory(dir=target.root, prefix="incoming-") as drafts:
            scratch = Path(drafts)
            with archive.database.read() as connection:
                needed = write_snapshot(connection, scratch / SNAPSHOT)
            damage = list(copy_blobs(needed, Side("the store", archive.blobs), Side("the backup", target), scratch))
            _publish(scratch / SNAPSHOT, folder)
    if old_fault:
        damage.append(Damage(old_fault, in_source=False))
    return Saved(len(needed) - sum(one.is_lost for one in damage), damage)


@contextmanager
def _taking(folder: Path) -> Iterator[None]:
    """Create the folder durably, and lock it against other backups."""
    missing = [one for one in (folder, *folder.parents) if not one.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for made in missing:
        sync(made.parent)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise Misconfigured(f"Another backup is writing to {folder}. Wait until it has ended.") from error
        yield
    finally:
        os.close(descriptor)


def _publish(draft: Path, folder: Path) -> None:
    sync(draft)
    # `blobs` must be on disk before a snapshot that needs it.
    sync(folder)
    draft.replace(folder / SNAPSHOT)
    sync(folder)
