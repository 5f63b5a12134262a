"""Remove unreferenced blobs. `custody/removals.py` explains why that is safe."""

from collections.abc import Iterable, Iterator

from app.archive.archive import Archive
from app.archive.catalog.referenced_blobs import needed_blobs
from app.archive.custody.removals import Batch, begin_batch, end_abandoned_batches, end_batch
from app.archive.store.folder import FolderStore

# Each batch costs a pass over the catalog, and its blobs cannot be stored again while it is open.
_BATCH_BLOBS = 1000


def collect_garbage(archive: Archive, dry_run: bool = False) -> tuple[int, int]:
    """Remove the blobs that nothing needs, once no upload is being stored. Returns their number and bytes."""
    # Listing is slow, so it comes before the lock. A blob stored meanwhile is simply not a candidate.
    candidates = set(archive.blobs.names())
    with archive.database.lock("blobs"):
        archive.pairing.confirm_sole_owner()
        orphans = _unneeded(archive, candidates)
        if dry_run:
            return len(orphans), sum(archive.blobs.size(sha256) or 0 for sha256 in orphans)
        end_abandoned_batches(archive.database)
        if orphans:
            archive.pairing.outdate_copies()
        sizes: list[int] = []
        while orphans:
            sizes += _remove_some(archive, orphans)
        if isinstance(archive.blobs, FolderStore):
            archive.blobs.sweep()
    return len(sizes), sum(sizes)


def _unneeded(archive: Archive, names: Iterable[str]) -> list[str]:
    with archive.database.read() as connection:
        return sorted(set(names) - needed_blobs(connection).keys())


def _remove_some(archive: Archive, orphans: list[str]) -> list[int]:
    """Delete one batch from `orphans`, putting back any that it had no time for. Return the deleted blobs' sizes."""
    batch = begin_batch(archive.database, orphans[-_BATCH_BLOBS:])
    del orphans[-_BATCH_BLOBS:]
    try:
        archive.pairing.confirm_sole_owner()
        doomed = _unneeded(archive, batch.names)
        sizes = list(_delete(archive, batch, doomed))
    finally:
        end_batch(archive.database, batch.id)
    if doomed and not sizes:
        raise TimeoutError("The catalog or the store is too slow for blobs to be removed safely. Run gc again later.")
    orphans += doomed[len(sizes) :]
    return sizes


def _delete(archive: Archive, batch: Batch, doomed: list[str]) -> Iterator[int]:
    for sha256 in doomed:
        size = archive.blobs.size(sha256) or 0
        if batch.is_expired:
            return
        archive.blobs.delete(sha256)
        yield size
