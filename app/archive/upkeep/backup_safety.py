"""Check whether replacing a backup would lose anything."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from app.archive.catalog.schema import models, tokens, uploads
from app.archive.custody.marks import BACKUP_NOTE, SNAPSHOT, read_mark, standing_of
from app.archive.custody.store_check import CHECK_SETTINGS
from app.archive.errors import Misconfigured
from app.archive.store.blobs import BlobStore
from app.archive.upkeep.snapshot import DamagedSnapshot, Snapshot, read_snapshot

# An archive never removes these rows, nor changes these columns.
_PERMANENT_COLUMNS = {
    "models": (models.c.id, models.c.version, models.c.created_at, models.c.files),
    "uploads": (uploads.c.id,),
    "tokens": (tokens.c.sha256,),
}


def require_replaceable(connection: Connection, folder: Path, blobs: BlobStore | None) -> str | None:
    """Raise unless the folder is unused or holds an older backup of this archive. Return any damage to its snapshot."""
    archive_id = standing_of(connection).archive_id
    owner = blobs.read_note(BACKUP_NOTE) if blobs else None
    is_ours = owner == archive_id.encode()
    if (blobs and read_mark(blobs)) or _is_a_data_folder(folder):
        raise _refusal(folder, "the store of an archive in use")
    if not (folder / SNAPSHOT).exists():
        if owner and not is_ours:
            raise _refusal(folder, "part of a backup of another archive")
        return None
    try:
        snapshot = read_snapshot(folder)
    except DamagedSnapshot as error:
        if not is_ours:
            raise _refusal(folder, "a damaged backup that may be another archive's") from error
        return f"{folder / SNAPSHOT} was damaged, and has been replaced."
    if snapshot.standing and snapshot.standing.archive_id != archive_id:
        raise _refusal(folder, "a backup of another archive")
    if lacking := _missing_row(connection, snapshot):
        raise _refusal(folder, f"a backup of another archive, or of a newer copy of this one: it has {lacking}")
    return None


def _is_a_data_folder(folder: Path) -> bool:
    """Detect a live data folder by its files, since its store may have no mark yet."""
    return (folder / "blobs").is_dir() and any((folder / name).exists() for name in ("catalog.sqlite", "api-token"))


def _refusal(folder: Path, content: str) -> Misconfigured:
    return Misconfigured(f"{folder} holds {content}. It was left alone. {CHECK_SETTINGS} Or choose another folder.")


def _missing_row(connection: Connection, snapshot: Snapshot) -> str | None:
    """Name a row of the snapshot that the catalog does not have."""
    held = {
        _key(name, row)
        for name, columns in _PERMANENT_COLUMNS.items()
        for row in connection.execute(select(*columns)).mappings()
    }
    live_tokens = set(connection.scalars(select(tokens.c.sha256).where(tokens.c.revoked_at.is_(None))))
    is_same_archive = snapshot.standing is not None
    example = None
    for name, row in snapshot.rows():
        if name not in _PERMANENT_COLUMNS:
            continue
        if name == "tokens" and row["revoked_at"] and row["sha256"] in live_tokens:
            return f"the revocation of {row['name']}'s token, which this catalog lacks"
        if _key(name, row) in held:
            is_same_archive = True
        elif row.get("synthetic"):
            example = _describe_missing(name, row)
        else:
            return _describe_missing(name, row)
    # Examples can be removed, so a missing one counts only if nothing else shows that the backup is ours.
    return None if is_same_archive else example


def _key(table: str, row: Mapping[Any, Any]) -> tuple[Any, ...]:
    if table == "models":
        return row["id"], row["version"], row["created_at"], row["files"][0]["sha256"]
    return table, row["sha256" if table == "tokens" else "id"]


def _describe_missing(table: str, row: Mapping[str, Any]) -> str:
    if table == "models":
        return f"{row['id']} version {row['version']}, which this catalog lacks"
    what = f"a token of {row['name']}" if table == "tokens" else f"upload {row['id']}"
    return f"{what}, which this catalog lacks"
