"""Temporary folders that are cleaned up even after their process was killed."""

import contextlib
import fcntl
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from sharchive.formats.source import FileSource


@contextlib.contextmanager
def _locked(folder: Path, how: int) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, how)
        yield
    finally:
        os.close(descriptor)


class Scratch:
    """A folder in use is locked. An unlocked one was left by a dead process, and can be removed."""

    def __init__(self, root: Path) -> None:
        self.root = root
        root.mkdir(parents=True, exist_ok=True)

    @contextlib.contextmanager
    def folder(self) -> Iterator[Path]:
        with contextlib.ExitStack() as stack:
            # The root's lock keeps a sweep out between making the folder and locking it.
            with _locked(self.root, fcntl.LOCK_SH):
                folder = Path(tempfile.mkdtemp(dir=self.root))
                stack.enter_context(_locked(folder, fcntl.LOCK_EX))
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            yield folder

    def sweep(self) -> int:
        """Remove what dead processes left, and return how many folders that was."""
        removed = 0
        with _locked(self.root, fcntl.LOCK_EX):
            for folder in self.root.iterdir():
                with (
                    contextlib.suppress(BlockingIOError, FileNotFoundError),
                    _locked(folder, fcntl.LOCK_EX | fcntl.LOCK_NB),
                ):
                    shutil.rmtree(folder, ignore_errors=True)
                    removed += 1
        return removed


class Spool:
    """A file that is hashed as it is written."""

    def __init__(self, folder: Path, path: str) -> None:
        descriptor, name = tempfile.mkstemp(dir=folder)
        self.file, self.path = Path(name), path
        self.stream, self.hash = os.fdopen(descriptor, "wb"), hashlib.sha256()

    def write(self, data: bytes | memoryview) -> None:
        self.hash.update(data)
        self.stream.write(data)

    def finish(self) -> FileSource:
        self.stream.close()
        source = FileSource(self.file, self.path)
        source.sha256 = self.hash.hexdigest()
        return source

    def abandon(self) -> None:
        with contextlib.suppress(OSError):
            self.stream.close()
