"""Remove the blobs that nothing needs."""

from app.archive.archive import Archive
from app.archive.store.folder import FolderStore
from app.archive.upkeep.verify import needed_blobs


def collect_garbage(archive: Archive, dry_run: bool = False) -> tuple[int, int]:
    """Remove the blobs that nothing needs, once no upload is being stored. Returns their number and bytes."""
    # Listing is slow, so it comes before the lock. A blob stored meanwhile is simply not a candidate.
    candidates = set(archive.blobs.names())
    with archive.database.lock("blobs"):
        with archive.database.read() as connection:
            orphans = candidates - needed_blobs(connection).keys()
        size = sum(archive.blobs.size(sha256) or 0 for sha256 in orphans)
        if not dry_run:
            for sha256 in orphans:
                archive.blobs.delete(sha256)
            if isinstance(archive.blobs, FolderStore):
                archive.blobs.sweep()
    return len(orphans), size
