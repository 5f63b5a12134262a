"""Open a catalog and its store, checking both before creating either."""

from pathlib import Path

from app.archive.catalog.database import Database
from app.archive.catalog.referenced_blobs import needed_blobs
from app.archive.catalog.revision_check import latest_revision, place_of, revision_of
from app.archive.custody.marks import WrongStore, identify, is_identified, read_mark, standing_of
from app.archive.custody.store_check import CHECK_SETTINGS, Pairing
from app.archive.errors import Misconfigured
from app.archive.purpose import Purpose
from app.archive.store.opening import folder_of, open_store


def open_pair(database: Database, blob_url: str, data_dir: Path, purpose: Purpose) -> Pairing:
    folder = folder_of(blob_url)
    store_location = str(folder.resolve()) if folder else blob_url
    revision = revision_of(database)
    if revision is None and not purpose.creates:
        raise Misconfigured(f"There is no archive here: {place_of(database)} holds no catalog. {CHECK_SETTINGS}")
    # Check for the catalog again: a process starting at the same time creates it before it marks the store.
    if revision is None and purpose.checks_store and _is_in_use(blob_url) and revision_of(database) is None:
        raise WrongStore(
            f"The store at {store_location} belongs to an archive, but {place_of(database)} holds no catalog. "
            f"{CHECK_SETTINGS} If the catalog is lost, run `sharchive restore`. A new archive needs an empty store."
        )
    if purpose.creates and database.is_sqlite:
        data_dir.mkdir(parents=True, exist_ok=True)
    _bring_up_to_date(database, revision)
    if folder and purpose is not Purpose.RESTORE and not _may_open(folder, database, purpose):
        raise WrongStore(
            f"There is no store at {store_location}, which {place_of(database)} needs. {CHECK_SETTINGS} "
            "If they are right, make the folder and run `sharchive claim`."
        )
    if purpose.creates:
        data_dir.mkdir(parents=True, exist_ok=True)
    return Pairing(database, open_store(blob_url), store_location)


def _is_in_use(blob_url: str) -> bool:
    """An unreachable store counts as unused here. It is checked again before the first blob is stored."""
    folder = folder_of(blob_url)
    if folder and not folder.is_dir():
        return False
    try:
        blobs = open_store(blob_url)
        return bool(read_mark(blobs) or any(blobs.names()))
    except OSError:
        return False


def _bring_up_to_date(database: Database, revision: str | None) -> None:
    if revision == latest_revision():
        with database.read() as connection:
            if is_identified(connection):
                return
    with database.lock("migrate"):
        database.migrate()
        with database.write() as connection:
            identify(connection)


def _may_open(folder: Path, database: Database, purpose: Purpose) -> bool:
    """Opening a missing folder creates it, which is allowed only if the catalog has never had a store."""
    if folder.is_dir():
        return True
    with database.read() as connection:
        has_had_store = standing_of(connection).has_store or bool(needed_blobs(connection))
    # A process starting at the same time may have created it meanwhile.
    return (purpose.creates and not has_had_store) or folder.is_dir()
