"""The only way to commit a row that references a new blob."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from app.archive.custody.marks import next_generation, standing_of
from app.archive.custody.removals import end_abandoned_batches, require_untouched
from app.archive.custody.store_check import Pairing


class BlobGuard:
    """Protects new blobs from `gc`. Create it, store blobs from any threads, then commit, as often as needed.

    The caller holds the shared `blobs` lock, which makes `gc` wait. If that lock is lost, no data is lost.
    """

    def __init__(self, pairing: Pairing, is_marked: bool) -> None:
        self._pairing = pairing
        self._is_marked = is_marked
        end_abandoned_batches(pairing.database)
        with pairing.database.read() as connection:
            self._gc_round = standing_of(connection).gc_round

    @contextmanager
    def committing(self, names: Iterable[str]) -> Iterator[Connection]:
        """Open the write transaction that references these blobs. On GcConflict, store them again with a new guard."""
        if self._is_marked:
            # Another copy of the catalog may have run `gc` meanwhile, which only the store's mark would show.
            self._pairing.confirm()
        with self._pairing.database.write() as connection:
            require_untouched(connection, self._gc_round, names)
            yield connection
            # Count generations only if the store has a mark to record them, or a stale copy could look like the newest.
            ours = next_generation(connection) if self._is_marked else None
        if ours:
            self._pairing.advance(ours)
