"""The only way to commit a row that names a new blob."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from app.archive.custody.marks import next_generation, standing_of
from app.archive.custody.removals import end_abandoned_batches, require_untouched
from app.archive.custody.store_check import Pairing


class Hold:
    """Take it, store blobs on any threads, and commit. One hold serves any number of products and commits.

    The caller has the shared `blobs` lock. That keeps `gc` waiting, but nothing is lost if the lock is.
    """

    def __init__(self, pairing: Pairing, is_marked: bool) -> None:
        self._pairing = pairing
        self._is_marked = is_marked
        end_abandoned_batches(pairing.database)
        with pairing.database.read() as connection:
            self._gc_round = standing_of(connection).gc_round

    @contextmanager
    def committing(self, names: Iterable[str]) -> Iterator[Connection]:
        """Open the write transaction that will name these blobs. After Overtaken, store again under a new hold."""
        if self._is_marked:
            # Another copy of the catalog may have run `gc` meanwhile, and that tells only the store.
            self._pairing.confirm()
        with self._pairing.database.write() as connection:
            require_untouched(connection, self._gc_round, names)
            yield connection
            # Without a mark to pass them on to, generations would let a stale copy pass for the newer one.
            ours = next_generation(connection) if self._is_marked else None
        if ours:
            self._pairing.advance(ours)
