"""One archive: its catalog, its blobs and its scratch space."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from sqlalchemy import URL

from app.archive.catalog.database import Database
from app.archive.catalog.facets import FacetSets
from app.archive.intake.queue import Queue
from app.archive.limits import Limits
from app.archive.store.opening import open_store
from app.archive.store.scratch import Scratch
from app.pictures.cache import Cache


class Archive:
    """Opening an archive creates or migrates it. Several processes may do so at once."""

    def __init__(self, data_dir: Path, database_url: str | None, blob_url: str | None, limits: Limits) -> None:
        self.data_dir, self.limits = data_dir.resolve(), limits
        self.scratch = Scratch(self.data_dir / "scratch")
        self.database = Database(database_url or URL.create("sqlite", database=str(self.data_dir / "catalog.sqlite")))
        self.blobs = open_store(blob_url or (self.data_dir / "blobs").as_uri())
        self.facet_sets, self.pictures = FacetSets(), Cache(limits.max_cache_bytes)
        with self.database.lock("migrate"):
            self.database.migrate()
            self.queue = Queue(self.database)
        self.scratch.sweep()

    def holding_blobs(self) -> AbstractContextManager[None]:
        """Keep `gc` away from blobs that the catalog does not name yet."""
        return self.database.lock("blobs", shared=True)

    @contextmanager
    def storing(self) -> Iterator[Path]:
        """Hold the blobs, and give a scratch folder to make new ones in."""
        with self.holding_blobs(), self.scratch.folder() as folder:
            yield folder

    def close(self) -> None:
        self.queue.close()
        self.database.close()
