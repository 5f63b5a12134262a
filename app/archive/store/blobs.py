"""Bytes named by their SHA-256, in a folder or in S3."""

import hashlib
import re
import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from app.archive.store.scratch import Spool
from sharchive.formats.source import FileSource, Source, StorageError
from sharchive.harmonics.checkpoints import checkpoint

SHA256 = re.compile("[0-9a-f]{64}")


class MissingBlob(StorageError):
    """The store answers, and does not have the blob."""


class CutBlob(MissingBlob):
    def __init__(self, sha256: str) -> None:
        super().__init__(f"Blob {sha256} is shorter than the catalog records.")


class Blob(Source):
    def __init__(self, store: "BlobStore", sha256: str, size: int, path: str) -> None:
        super().__init__(path, size)
        self.store, self.key, self.sha256 = store, sha256, sha256

    def _read(self, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        checkpoint()
        parts = self.store.read(self.key, ranges)
        if any(len(part) < length for part, (_, length) in zip(parts, ranges, strict=True)):
            raise CutBlob(self.key)
        return parts


def _linked(source: FileSource) -> FileSource | None:
    """Hard-link a scratch file for the store to take, which saves a copy. Return None if linking fails."""
    link = source.file.with_name(secrets.token_hex())
    try:
        link.hardlink_to(source.file)
    except OSError:
        return None
    linked = FileSource(link, source.path)
    with link.open("rb") as stream:
        linked.sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
    return linked


class BlobStore(ABC):
    @abstractmethod
    def read(self, sha256: str, ranges: Sequence[tuple[int, int]]) -> list[bytes]: ...

    @abstractmethod
    def size(self, sha256: str) -> int | None:
        """Return None for a blob that is not there."""

    @abstractmethod
    def adopt(self, file: Path, sha256: str) -> None:
        """Store a temporary file durably, replacing any damaged copy. The file may be gone afterwards."""

    @abstractmethod
    def delete(self, sha256: str) -> None: ...

    @abstractmethod
    def names(self) -> Iterator[str]: ...

    @abstractmethod
    def read_note(self, name: str) -> bytes | None:
        """Return a small named file stored beside the blobs, or None if it is not there."""

    @abstractmethod
    def write_note(self, name: str, content: bytes) -> None:
        """Store a small named file durably and atomically."""

    @abstractmethod
    def probe(self) -> None:
        """Test a write: raise the error that storing a blob would, and leave nothing behind."""

    def open(self, sha256: str, size: int, path: str = "blob") -> Blob:
        return Blob(self, sha256, size, path)

    def write(self, chunks: Iterable[bytes | memoryview], scratch: Path, path: str = "blob") -> Blob:
        spool = Spool(scratch, path)
        try:
            for chunk in chunks:
                spool.write(chunk)
            return self.take(spool.finish())
        finally:
            spool.abandon()

    def take(self, spooled: FileSource) -> Blob:
        assert spooled.sha256
        self.adopt(spooled.file, spooled.sha256)
        spooled.file.unlink(missing_ok=True)
        return self.open(spooled.sha256, spooled.size, spooled.path)

    def keep(self, source: Source, scratch: Path) -> Blob:
        """Store a file, unless it is a blob already."""
        if isinstance(source, Blob) and source.store is self:
            return source
        if isinstance(source, FileSource) and source.file.parent == scratch and (linked := _linked(source)):
            return self.take(linked)
        return self.write(source.chunks(), scratch, source.path)
