"""Decide from its blobs whether a store that has no mark belongs to a catalog."""

from collections.abc import Set
from enum import Enum, auto

from sqlalchemy import select

from app.archive.catalog.database import Database
from app.archive.catalog.referenced_blobs import known_blobs, needed_blobs
from app.archive.catalog.schema import marks
from app.archive.custody.marks import standing_of
from app.archive.store.blobs import BlobStore
from app.archive.store.table_blob import MAGIC


class Verdict(Enum):
    OURS = auto()
    # It holds this catalog's blobs, and also models that the catalog does not know.
    UNPROVEN = auto()
    FOREIGN = auto()
    # It lacks the blobs that the catalog has stored.
    ELSEWHERE = auto()


def judge(database: Database, blobs: BlobStore) -> Verdict:
    held = set(blobs.names())
    with database.read() as connection:
        needed = needed_blobs(connection).keys()
        known = known_blobs(connection)
        has_store = standing_of(connection).has_store
        # The catalog may once have had models, such as the examples, whose blobs remain after they are removed.
        has_past = connection.execute(select(marks).limit(1)).first() is not None
    if needed and not holds_most(held, needed):
        return Verdict.ELSEWHERE
    if not held:
        return Verdict.ELSEWHERE if has_store else Verdict.OURS
    if not held & known:
        return Verdict.UNPROVEN if has_past and not has_store else Verdict.FOREIGN
    # Stray files turn up in any store, but an unknown table blob means an unknown model.
    return Verdict.UNPROVEN if any(_is_table(blobs, sha256) for sha256 in held - known) else Verdict.OURS


def holds_most(held: Set[str], needed: Set[str]) -> bool:
    """Half is enough: a store that has lost some blobs must still open, so that `verify` can list them."""
    found = len(held & needed)
    return found > 0 and 2 * found >= len(needed)


def _is_table(blobs: BlobStore, sha256: str) -> bool:
    return blobs.open(sha256, blobs.size(sha256) or 0).read(0, len(MAGIC)) == MAGIC
