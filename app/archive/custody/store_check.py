"""Allow a catalog to write only to its own store, and only if no other copy of the catalog is ahead of it."""

from contextlib import suppress

from app.archive.catalog.database import Database
from app.archive.catalog.referenced_blobs import newest_blob
from app.archive.catalog.revision_check import place_of
from app.archive.custody.marks import (
    BACKUP_NOTE,
    SNAPSHOT,
    CatalogState,
    Mark,
    StaleCatalog,
    WrongStore,
    amend,
    new_id,
    next_generation,
    read_mark,
    standing_of,
    write_mark,
)
from app.archive.custody.unmarked_stores import Verdict, judge
from app.archive.store.blobs import BlobStore
from app.archive.store.folder import FolderStore

CHECK_SETTINGS = "Check the working folder, SHARCHIVE_DATA_DIR, SHARCHIVE_DATABASE_URL and SHARCHIVE_BLOB_URL."
_REMEDY = f"{CHECK_SETTINGS} If they are right, and no other catalog needs this store, run `sharchive claim`."


class Pairing:
    def __init__(self, database: Database, blobs: BlobStore, store_place: str) -> None:
        self.database = database
        self.blobs = blobs
        self.store_name = f"The store at {store_place}"
        self.catalog_name = f"the catalog in {place_of(database)}"
        # Caches an UNPROVEN verdict, because `judge` lists the whole store.
        self._is_unproven = False

    def confirm(self) -> bool:
        """Raise WrongStore unless the catalog may write to the store. Return whether the store has its mark."""
        # The mark is written after a commit and read before the catalog, so it is never ahead of its own catalog.
        mark = read_mark(self.blobs) or self._mark_if_ours()
        if mark is None:
            return False
        with self.database.read() as connection:
            ours = standing_of(connection)
        self._compare(mark, ours)
        if not ours.has_store:
            with self.database.write() as connection:
                amend(connection, has_store=True)
        return True

    def confirm_sole_owner(self) -> None:
        """Raise WrongStore unless it is safe to delete the blobs that this catalog does not reference."""
        is_marked = self.confirm()
        with self.database.read() as connection:
            lacks_history = standing_of(connection).lacks_history
        if lacks_history or not is_marked:
            raise WrongStore(
                f"{self.store_name} holds blobs that {self.catalog_name} has never known. They may be another "
                f"catalog's, or newer than the backup that this one came from, so nothing was removed. {_REMEDY}"
            )

    def outdate_copies(self) -> None:
        """Make every other copy of this catalog stale, so that none can commit the blobs that it is storing now."""
        with self.database.write() as connection:
            ours = next_generation(connection)
        write_mark(self.blobs, ours.mark)

    def advance(self, ours: CatalogState) -> None:
        """Update the store's mark after a commit. If this fails, the commit is still valid and `confirm` catches up."""
        with suppress(OSError):
            mark = read_mark(self.blobs)
            if mark and mark.store_id == ours.store_id and mark.generation < ours.generation:
                write_mark(self.blobs, ours.mark)

    def claim(self) -> None:
        """Take over the store, whatever it holds. All other catalogs, and copies of this one, lose access to it."""
        self.refuse_backup()
        with self.database.lock("migrate"):
            with self.database.write() as connection:
                ours = amend(connection, store_id=new_id(), has_store=False, lacks_history=False)
            write_mark(self.blobs, ours.mark)
        with self.database.write() as connection:
            amend(connection, has_store=True)

    def refuse_backup(self) -> None:
        """Raise WrongStore if the store is part of a backup, since `gc` could then delete the backup's blobs."""
        is_copied_out = isinstance(self.blobs, FolderStore) and not (self.blobs.root.parent / SNAPSHOT).exists()
        if not is_copied_out and self.blobs.read_note(BACKUP_NOTE):
            raise WrongStore(
                f"{self.store_name} is part of a backup. Restore it into another store. {CHECK_SETTINGS} "
                f"If it is only a copy of a backup's blobs, delete its file {BACKUP_NOTE}."
            )

    def _compare(self, mark: Mark, ours: CatalogState) -> None:
        if mark.store_id != ours.store_id:
            whose = "another copy of this archive" if mark.archive_id == ours.archive_id else "another archive"
            raise WrongStore(f"{self.store_name} belongs to {whose}, and not to {self.catalog_name}. {_REMEDY}")
        if mark.generation < ours.generation:
            self._require_newest_blob()
            self.advance(ours)
        elif mark != ours.mark:
            raise StaleCatalog(f"{self.store_name} has gone on under a newer copy of {self.catalog_name}. {_REMEDY}")

    def _require_newest_blob(self) -> None:
        """The mark can lag because of a crash, which is harmless, or because the store is an old copy."""
        with self.database.read() as connection:
            newest = newest_blob(connection)
        if newest and self.blobs.size(newest) is None:
            raise WrongStore(f"{self.store_name} is an old copy: it lacks blobs of {self.catalog_name}. {_REMEDY}")

    def _mark_if_ours(self) -> Mark | None:
        if self._is_unproven:
            return None
        with self.database.lock("migrate"):
            if mark := read_mark(self.blobs):
                return mark
            self.refuse_backup()
            verdict = judge(self.database, self.blobs)
            if verdict is Verdict.FOREIGN:
                raise WrongStore(f"{self.store_name} holds blobs, and {self.catalog_name} names none. {_REMEDY}")
            if verdict is Verdict.ELSEWHERE:
                raise WrongStore(f"{self.store_name} is not where {self.catalog_name} keeps its blobs. {_REMEDY}")
            if verdict is Verdict.UNPROVEN:
                self._is_unproven = True
                return None
            with self.database.write() as connection:
                mark = next_generation(connection).mark
            write_mark(self.blobs, mark)
            return mark
