"""One archive: its catalog, its blobs and its scratch space."""

import logging
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from sqlalchemy import URL

from app.archive.catalog.database import Database
from app.archive.custody.commit_guard import BlobGuard
from app.archive.custody.marks import StaleCatalog, WrongStore
from app.archive.custody.opening import open_pair
from app.archive.custody.removals import GcConflict
from app.archive.limits import Limits
from app.archive.purpose import Purpose
from app.archive.search.facets import FacetSets
from app.archive.store.scratch import Scratch
from app.pictures.cache import Cache

if TYPE_CHECKING:
    from app.archive.intake.queue import Queue

log = logging.getLogger(__name__)
R = TypeVar("R")


def database_at(data_dir: Path, database_url: str | None) -> Database:
    return Database(database_url or URL.create("sqlite", database=str(data_dir / "catalog.sqlite")))


class Archive:
    """Opening an archive migrates it, and creates it if the purpose allows. Several processes may do so at once."""

    def __init__(
        self, data_dir: Path, database_url: str | None, blob_url: str | None, limits: Limits, purpose: Purpose
    ) -> None:
        self.data_dir, self.limits = data_dir.resolve(), limits
        self._closing = ExitStack()
        self._queue: Queue | None = None
        self.database = database_at(self.data_dir, database_url)
        self._closing.callback(self.database.close)
        self.pairing = open_pair(self.database, blob_url or (self.data_dir / "blobs").as_uri(), self.data_dir, purpose)
        self.blobs = self.pairing.blobs
        if purpose.checks_store:
            self._check_store(purpose)
        self.scratch = Scratch(self._scratch_root())
        self.facet_sets, self.cache = FacetSets(), Cache(limits.max_cache_bytes)
        if purpose is Purpose.SERVE:
            self.open_queue()
        self.scratch.sweep()

    def _check_store(self, purpose: Purpose) -> None:
        """Raise if the store is another catalog's. Other faults can wait: reads are safe, and writes check again."""
        try:
            self.pairing.confirm()
        except StaleCatalog as error:
            if purpose is Purpose.FILL:
                raise
            log.warning("Nothing can be stored. %s", error)
        except WrongStore:
            raise
        except OSError as error:
            log.warning("The store could not be checked: %s", error)

    def _scratch_root(self) -> Path:
        """With PostgreSQL, maintenance commands may run without a data folder, and must not create one."""
        if self.data_dir.is_dir():
            return self.data_dir / "scratch"
        return Path(self._closing.enter_context(tempfile.TemporaryDirectory(prefix="sharchive-")))

    def open_queue(self) -> "Queue":
        """Load and migrate the queue, which is slow. The first call must come outside any write transaction."""
        if self._queue is None:
            from app.archive.intake.queue import Queue

            with self.database.lock("migrate"):
                if self._queue is None:
                    self._queue = Queue(self.database)
                    self._closing.callback(self._queue.close)
        return self._queue

    @property
    def queue(self) -> "Queue":
        return self.open_queue()

    @contextmanager
    def holding_blobs(self) -> Iterator[BlobGuard]:
        """Check that the store belongs to this catalog, and lock out `gc` while new blobs are not yet referenced."""
        with self.database.lock("blobs", shared=True):
            yield BlobGuard(self.pairing, is_marked=self.pairing.confirm())

    def with_hold(self, store_and_commit: Callable[[BlobGuard], R]) -> R:
        """Run repeatable work, and retry once if the lock was lost and `gc` ran. Locking again waits for `gc`."""
        with suppress(GcConflict), self.holding_blobs() as hold:
            return store_and_commit(hold)
        with self.holding_blobs() as hold:
            return store_and_commit(hold)

    def close(self) -> None:
        self._closing.close()
