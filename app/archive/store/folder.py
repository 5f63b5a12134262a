"""Blobs in a folder."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from app.archive.store.blobs import SHA256, BlobStore, MissingBlob


def sync(path: Path) -> None:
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
        """Remove copies that were cut short. No writer may be running."""
        for folder in self.root.glob("incoming-*"):
            shutil.rmtree(folder)
