"""The catalog as one file of a backup, `catalog.jsonl`.

    {"format", "revision", "standing", "blobs"}
    [table, row]                                   for each row, parents first
    ["end", SHA-256 of the lines above]

Format 1, of release 1.0.0, has no standing, and null for a checksum.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import orjson
from sqlalchemy import Connection, select

from app.archive.catalog.referenced_blobs import BlobReference, needed_blobs
from app.archive.catalog.revision_check import latest_revision
from app.archive.catalog.schema import RECORD_TABLES
from app.archive.custody.marks import SNAPSHOT, CatalogState, standing_of
from app.archive.errors import Misconfigured

FORMAT = 2
TABLES = {str(table.name): table for table in RECORD_TABLES}
_END = b'["end",'


class DamagedSnapshot(Misconfigured):
    def __init__(self, file: Path, fault: str) -> None:
        super().__init__(f"{file} is {fault}. Use another copy of the backup, or take a new one.")


@dataclass(frozen=True, slots=True)
class Snapshot:
    file: Path
    standing: CatalogState | None
    blobs: dict[str, BlobReference]

    def rows(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield each row with its table's name. The file is checked again, since a backup may have replaced it."""
        entries = _entries(self.file)
        if _snapshot_from(self.file, next(entries)) != self:
            raise Misconfigured(f"{self.file} was replaced while it was being read. Try again.")
        yield from entries


def write_snapshot(connection: Connection, file: Path) -> dict[str, BlobReference]:
    """Write what one read transaction sees, and return the blobs that it needs."""
    needed = needed_blobs(connection)
    head = {
        "format": FORMAT,
        "revision": latest_revision(),
        "standing": standing_of(connection),
        "blobs": {sha256: tuple(need) for sha256, need in needed.items()},
    }
    digest = hashlib.sha256()
    with open(file, "wb") as stream:
        for entry in chain([head], _records(connection)):
            line = orjson.dumps(entry) + b"\n"
            digest.update(line)
            stream.write(line)
        stream.write(orjson.dumps(["end", digest.hexdigest()]) + b"\n")
    return needed


def _records(connection: Connection) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, table in TABLES.items():
        for row in connection.execute(select(table).execution_options(yield_per=200)):
            yield name, {str(column): value for column, value in row._mapping.items()}


def read_snapshot(folder: Path) -> Snapshot:
    """Open a backup's snapshot, validating the whole file first."""
    file = folder / SNAPSHOT
    if not file.is_file():
        raise Misconfigured(f"{folder} has no {SNAPSHOT}, so it is no finished backup.")
    entries = _entries(file)
    try:
        head = next(entries)
        unknown = {name for name, row in entries if name not in TABLES or row.keys() - TABLES[name].c.keys()}
        if head["format"] > FORMAT or head["revision"] > latest_revision():
            raise Misconfigured("The backup was made by a later SHArchive. Upgrade this one.")
        if unknown:
            raise DamagedSnapshot(file, f"damaged: rows of {', '.join(sorted(unknown))} fit no table")
        return _snapshot_from(file, head)
    except (AttributeError, KeyError, StopIteration, TypeError, ValueError) as error:
        raise DamagedSnapshot(file, f"damaged: a line is not as SHArchive writes it ({error!r})") from error


def _snapshot_from(file: Path, head: dict[str, Any]) -> Snapshot:
    standing = CatalogState(**head["standing"]) if head["format"] > 1 else None
    return Snapshot(file, standing, {sha256: BlobReference(*need) for sha256, need in head["blobs"].items()})


def _entries(file: Path) -> Iterator[Any]:
    digest = hashlib.sha256()
    has_checksum = None
    with open(file, "rb") as stream:
        for number, line in enumerate(stream, 1):
            try:
                entry = orjson.loads(line)
            except orjson.JSONDecodeError as error:
                raise DamagedSnapshot(file, f"damaged or cut off in line {number}") from error
            if has_checksum is None:
                has_checksum = "standing" in entry
            if line.startswith(_END):
                if entry != ["end", digest.hexdigest() if has_checksum else None]:
                    raise DamagedSnapshot(file, "damaged: it does not match its checksum")
                return
            digest.update(line)
            yield entry
    raise DamagedSnapshot(file, "cut off")
