"""Bytes named by their SHA-256, in a folder or in S3."""

import contextlib
import errno
import os
import re
import shutil
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from app.archive.errors import Misconfigured
from app.archive.store.scratch import Spool
from app.formats.source import FileSource, Source, StorageError

_SHA256 = re.compile("[0-9a-f]{64}")


class MissingBlob(StorageError):
    """The store answers, and does not have the blob."""


class Blob(Source):
    def __init__(self, store: "BlobStore", sha256: str, size: int, path: str) -> None:
        super().__init__(path, size)
        self.store, self.key, self.sha256 = store, sha256, sha256

    def _read(self, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        return self.store.read(self.key, ranges)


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
        return self.write(source.chunks(), scratch, source.path)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class FolderStore(BlobStore):
    def __init__(self, root: Path) -> None:
        self.root = root
        root.mkdir(parents=True, exist_ok=True)

    def path(self, sha256: str) -> Path:
        return self.root / sha256[:2] / sha256

    def read(self, sha256: str, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        try:
            with open(self.path(sha256), "rb", buffering=0) as file:
                return [os.pread(file.fileno(), length, offset) for offset, length in ranges]
        except FileNotFoundError as error:
            raise MissingBlob(f"Blob {sha256} is missing.") from error

    def size(self, sha256: str) -> int | None:
        return self.path(sha256).stat().st_size if self.path(sha256).exists() else None

    def adopt(self, file: Path, sha256: str) -> None:
        target = self.path(sha256)
        if not target.parent.exists():
            target.parent.mkdir(exist_ok=True)
            _sync(self.root)
        file.chmod(0o644)
        _sync(file)
        try:
            file.replace(target)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            self._copy_across(file, target)
        _sync(target.parent)

    def _copy_across(self, file: Path, target: Path) -> None:
        with tempfile.TemporaryDirectory(dir=self.root, prefix="incoming-") as folder:
            copy = Path(shutil.copy(file, folder))
            _sync(copy)
            copy.replace(target)

    def delete(self, sha256: str) -> None:
        self.path(sha256).unlink(missing_ok=True)

    def names(self) -> Iterator[str]:
        return (file.name for file in self.root.glob("??/*") if _SHA256.fullmatch(file.name))

    def sweep(self) -> None:
        """Remove copies that were cut short. No writer may be running."""
        for folder in self.root.glob("incoming-*"):
            shutil.rmtree(folder)


class S3Store(BlobStore):
    """Credentials, region and endpoint come from the usual AWS_ variables."""

    def __init__(self, url: str) -> None:
        import obstore.store

        endpoint = os.environ.get("AWS_ENDPOINT_URL") or os.environ.get("AWS_ENDPOINT") or ""
        with self._translated(""):
            self.store = obstore.store.S3Store.from_url(
                url,
                client_options={"allow_http": endpoint.startswith("http://"), "timeout": timedelta(minutes=5)},
                retry_config={"max_retries": 2, "retry_timeout": timedelta(seconds=10)},
            )

    @staticmethod
    @contextlib.contextmanager
    def _translated(sha256: str) -> Iterator[None]:
        from obstore.exceptions import BaseError

        try:
            yield
        except FileNotFoundError as error:
            raise (MissingBlob if sha256 else StorageError)(f"S3 has no such blob or bucket: {sha256}.") from error
        except BaseError as error:
            raise StorageError(f"S3 failed: {str(error).splitlines()[0]}") from error

    def read(self, sha256: str, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        # Ranges that are merged are fetched whole, so only near ones are.
        wanted: Any = {"starts": [at for at, size in ranges if size], "lengths": [size for _, size in ranges if size]}
        with self._translated(sha256):
            parts = iter(self.store.get_ranges(sha256, **wanted, coalesce=4096) if wanted["starts"] else ())
        return [bytes(next(parts)) if size else b"" for _, size in ranges]

    def size(self, sha256: str) -> int | None:
        with contextlib.suppress(MissingBlob), self._translated(sha256):
            return self.store.head(sha256)["size"]
        return None

    def adopt(self, file: Path, sha256: str) -> None:
        # S3 allows 10,000 parts.
        part_bytes = max(8 << 20, file.stat().st_size // 9000)
        with self._translated(""):
            self.store.put(sha256, file, chunk_size=part_bytes, max_concurrency=4)

    def delete(self, sha256: str) -> None:
        with self._translated(sha256):
            self.store.delete(sha256)

    def names(self) -> Iterator[str]:
        with self._translated(""):
            for page in self.store.list():
                yield from (entry["path"] for entry in page if _SHA256.fullmatch(entry["path"]))


def open_store(url: str) -> BlobStore:
    parts = urlsplit(url)
    if parts.scheme == "s3":
        return S3Store(url)
    if parts.scheme not in ("", "file"):
        raise Misconfigured(f"SHARCHIVE_BLOB_URL begins with {parts.scheme}://. Give a folder or s3://BUCKET/PREFIX.")
    return FolderStore(Path(unquote(parts.path) if parts.scheme else url))
