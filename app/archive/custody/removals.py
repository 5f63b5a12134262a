"""`gc` announces its deletions in the catalog, so that no commit references a blob that is being or has been deleted.

gc       commits a batch of names ► reads what is needed ► deletes the rest ► ends the batch, raising `gc_round`
writer   notes `gc_round` ► stores ► commits only if the round is the same, and no open batch has its blobs

If a writer commits before the batch, `gc` reads its rows. If later, the writer sees the batch or the new round.
"""

import os
import socket
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from sqlalchemy import Connection, Row, delete, insert, select

from app.archive.catalog.database import Database
from app.archive.catalog.schema import now, removals, standing
from app.archive.custody.marks import amend, new_id
from app.archive.errors import StoreOutage

# `gc` starts no deletion in a batch that is older than this.
WORKING_TIME = timedelta(minutes=2)
# After this, others may end the batch of a `gc` they cannot see. The margin covers slow deletions and clock skew.
ABANDONED_AFTER = timedelta(minutes=15)


class GcConflict(StoreOutage):
    """`gc` may have removed a blob since it was stored. Store it again to recover."""


@dataclass(frozen=True, slots=True)
class Batch:
    id: str
    begun_at: str
    names: frozenset[str]

    @property
    def is_expired(self) -> bool:
        return _age(self.begun_at) > WORKING_TIME


def begin_batch(database: Database, names: Collection[str]) -> Batch:
    """Announce those of `names` that no other `gc` has announced."""
    with database.write() as connection:
        batch = Batch(new_id(), now(), frozenset(names) - _announced(connection))
        origin = {"batch": batch.id, "machine": _machine(), "pid": os.getpid(), "begun_at": batch.begun_at}
        if batch.names:
            connection.execute(insert(removals), [origin | {"sha256": name} for name in batch.names])
    return batch


def end_batch(database: Database, batch_id: str) -> None:
    with database.write() as connection:
        if connection.execute(delete(removals).where(removals.c.batch == batch_id)).rowcount:
            amend(connection, gc_round=standing.c.gc_round + 1)


def end_abandoned_batches(database: Database) -> None:
    """The caller holds the `blobs` lock."""
    origins = select(removals.c.batch, removals.c.machine, removals.c.pid, removals.c.begun_at).distinct()
    with database.read() as connection:
        batches = connection.execute(origins).all()
    for batch in batches:
        # With SQLite the lock is a file lock, lost only when its process dies, so no `gc` can be running now.
        if database.is_sqlite or _has_died(batch) or _age(batch.begun_at) > ABANDONED_AFTER:
            end_batch(database, batch.batch)


def require_untouched(connection: Connection, gc_round: int, names: Iterable[str]) -> None:
    """Raise GcConflict unless these blobs, stored in `gc_round`, are still there and will stay."""
    if connection.scalar(select(standing.c.gc_round)) != gc_round:
        raise GcConflict("`sharchive gc` ran while these files were being stored, so none was recorded. Try again.")
    if not _announced(connection).isdisjoint(names):
        raise GcConflict(
            "`sharchive gc` is removing an old copy of one of these files, so none was recorded. Try again when it "
            f"has ended, or {ABANDONED_AFTER.seconds // 60} minutes after it was cut off."
        )


def _announced(connection: Connection) -> set[str]:
    return set(connection.scalars(select(removals.c.sha256)))


def _age(moment: str) -> timedelta:
    return datetime.now(UTC) - datetime.fromisoformat(moment)


def _machine() -> str:
    """Identify this PID namespace. On Linux, neither the host name nor the container determines it."""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {os.readlink('/proc/self/ns/pid')}"
    return socket.gethostname()


def _has_died(batch: Row) -> bool:
    if batch.machine != _machine():
        return False
    try:
        os.getpgid(batch.pid)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
