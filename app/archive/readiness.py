"""Tell whether an archive would take an upload."""

from sqlalchemy import select

from app.archive.archive import Archive


def check_ready(archive: Archive) -> None:
    """Raise what a request would meet if the database, the store or the disk has failed."""
    with archive.database.read() as connection:
        connection.execute(select(1))
    archive.blobs.size("0" * 64)
    with archive.scratch.folder() as folder:
        (folder / "probe").write_bytes(b"\0")
