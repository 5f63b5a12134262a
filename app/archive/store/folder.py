"""Blobs in a folder."""

import errno
import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from app.archive.errors import StoreOutage
from app.archive.store.blobs import SHA256, BlobStore, MissingBlob


def _flush_drive(descriptor: int) -> bool:
    """Use F_FULLFSYNC, since macOS's fsync leaves data in the drive's cache. Return False if it is unsupported."""
    if (full_sync := getattr(fcntl, "F_FULLFSYNC", None)) is None:
        return False
    try:
        fcntl.fcntl(descriptor, full_sync)
    except OSError as error:
        if error.errno not in (errno.ENOTSUP, errno.ENOTTY, errno.EINVAL):
            raise
        return False
    return True


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        if not _flush_drive(descriptor):
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


class FolderStore(BlobStore):
    def __init__(self, root: Path) -> None:
        self.root = root
        root.mkdir(parents=True, exist_ok=True)

    def path(self, sha256: str) -> Path:
        return self.root / sha256[:2] / sha256

    def _require_root(self) -> None:
        if not self.root.is_dir():
            raise StoreOutage(f"The blob folder {self.root} is gone. Is its volume mounted?")

    def probe(self) -> None:
        self._require_root()
        with tempfile.TemporaryFile(dir=self.root, buffering=0) as file:
            file.write(b"\0")

    def read(self, sha256: str, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        try:
            with open(self.path(sha256), "rb", buffering=0) as file:
                return [os.pread(file.fileno(), length, offset) for offset, length in ranges]
        except FileNotFoundError as error:
            self._require_root()
            raise MissingBlob(f"Blob {sha256} is missing.") from error

    def size(self, sha256: str) -> int | None:
        return self.path(sha256).stat().st_size if self.path(sha256).exists() else None

    def adopt(self, file: Path, sha256: str) -> None:
        target = self.path(sha256)
        if not target.parent.exists():
            self._require_root()
            target.parent.mkdir(exist_ok=True)
            sync(self.root)
        file.chmod(0o644)
        sync(file)
        try:
            file.replace(target)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            self._copy_across(file, target)
        sync(target.parent)

    def _copy_across(self, file: Path, target: Path) -> None:
        with tempfile.TemporaryDirectory(dir=self.root, prefix="incoming-") as folder:
            copy = Path(shutil.copy(file, folder))
            sync(copy)
            copy.replace(target)

    def delete(self, sha256: str) -> None:
        self.path(sha256).unlink(missing_ok=True)

    def names(self) -> Iterator[str]:
        return (file.name for file in self.root.glob("??/*") if SHA256.fullmatch(file.name))

    def read_note(self, name: str) -> bytes | None:
        try:
            return (self.root / name).read_bytes()
        except FileNotFoundError:
            return None

    def write_note(self, name: str, content: bytes) -> None:
        with tempfile.TemporaryDirectory(dir=self.root, prefix="incoming-") as folder:
            draft = Path(folder, name)
            draft.write_bytes(content)
            sync(draft)
            draft.replace(self.root / name)
        sync(self.root)

    def sweep(self) -> None:
        """Remove the temporary folders of interrupted copies. No writer may be running."""
        for folder in self.root.glob("incoming-*"):
            shutil.rmtree(folder)
