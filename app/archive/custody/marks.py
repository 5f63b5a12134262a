"""The records that pair a catalog with its store: a row in the catalog, and a marker file (the mark) in the store."""

import hashlib
import uuid
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import orjson
from sqlalchemy import Connection, insert, select, update

from app.archive.catalog.schema import models, standing
from app.archive.errors import Misconfigured, StoreOutage
from app.archive.store.blobs import BlobStore

MARK = "archive-id"
# A backup has this file, holding the archive id, instead of a mark. It identifies a backup with no usable snapshot.
BACKUP_NOTE = "backup-of"
# In a backup, this lies beside the folder of blobs.
SNAPSHOT = "catalog.jsonl"


class WrongStore(Misconfigured, StoreOutage):
    """The catalog and the store do not belong together. To a client or a worker, that is an outage."""


class StaleCatalog(WrongStore):
    """Another copy of this catalog has written to the store since this one did."""


@dataclass(frozen=True, slots=True)
class Mark:
    """The store's record of the last commit that referenced its blobs."""

    archive_id: str
    # An archive that is restored into another store keeps its id, so stores have ids too.
    store_id: str
    # Counts those commits, to detect a copy of the catalog that has fallen behind.
    generation: int
    # Random for each commit, to detect a copy that has diverged but made the same number of commits.
    stamp: str


@dataclass(frozen=True, slots=True)
class CatalogState:
    """The catalog's side of the pairing. The first four fields are the mark that its store should have."""

    archive_id: str
    store_id: str
    generation: int = 0
    stamp: str = ""
    has_store: bool = False
    # The catalog came from a backup older than its store, so an unreferenced blob may be a lost model's original.
    lacks_history: bool = False
    # Incremented whenever a batch of removals ends.
    gc_round: int = 0

    @property
    def mark(self) -> Mark:
        return Mark(self.archive_id, self.store_id, self.generation, self.stamp)


def new_id() -> str:
    return uuid.uuid4().hex


def id_from(first_model: Mapping[Any, Any] | None) -> str:
    """Derive an archive id from the first real model, so a 1.0.0 catalog (which had no id) and its backups agree."""
    if first_model is None:
        return new_id()
    origin = [first_model["id"], first_model["created_at"], first_model["files"][0]["sha256"]]
    return hashlib.sha256(orjson.dumps(origin)).hexdigest()[:32]


def is_identified(connection: Connection) -> bool:
    return connection.execute(select(standing)).first() is not None


def identify(connection: Connection) -> None:
    """Give the catalog its ids, unless it has them."""
    if not is_identified(connection):
        first = connection.execute(select(models).where(~models.c.synthetic).order_by(models.c.pk).limit(1))
        connection.execute(insert(standing), asdict(CatalogState(id_from(first.mappings().first()), new_id())))


def standing_of(connection: Connection) -> CatalogState:
    return CatalogState(**connection.execute(select(standing)).mappings().one())


def amend(connection: Connection, **values: Any) -> CatalogState:
    return CatalogState(**connection.execute(update(standing).values(values).returning(standing)).mappings().one())


def next_generation(connection: Connection) -> CatalogState:
    return amend(connection, generation=standing.c.generation + 1, stamp=new_id())


def read_mark(blobs: BlobStore) -> Mark | None:
    """Return None for a missing or damaged mark. The store's blobs then decide which catalog it belongs to."""
    note = blobs.read_note(MARK)
    content, _, checksum = (note or b"").partition(b"\n")
    if checksum.strip() != hashlib.sha256(content).hexdigest().encode():
        return None
    return Mark(**orjson.loads(content))


def write_mark(blobs: BlobStore, mark: Mark) -> None:
    content = orjson.dumps(mark)
    blobs.write_note(MARK, b"%s\n%s\n" % (content, hashlib.sha256(content).hexdigest().encode()))
