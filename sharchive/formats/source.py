"""Files that are read by byte range, whether they are on disk, in memory or in other storage."""

import io
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

CHUNK_BYTES = 1 << 20


class StorageError(OSError):
    """The storage failed to return the bytes. This never means that the product is invalid."""


class Source(ABC):
    """A file. `path` is the uploader's path for it, such as `volume/data/x.tab`, and is never opened."""

    # The compressed file (gz, bz2 or xz) that this file was decompressed from.
    wrapper: "Source | None" = None
    # True for a file that was found inside a folder or archive, rather than named by the user.
    swept = False
    sha256: str | None = None
    # The size of the outermost archive that held this file.
    archive_size: int | None = None

    def __init__(self, path: str, size: int) -> None:
        self.path, self.size = path, size

    @cached_property
    def name(self) -> str:
        return PurePosixPath(self.path).name or "unnamed"

    @property
    def folder(self) -> str:
        return str(PurePosixPath(self.path).parent)

    @property
    def sent_size(self) -> int:
        """An upper bound on the bytes uploaded for this file. Expansion limits use it, so that they do not compound."""
        return min(self.size, self.archive_size or self.size)

    @abstractmethod
    def _read(self, ranges: Sequence[tuple[int, int]]) -> list[bytes]: ...

    def read_ranges(self, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        """Return exactly the bytes of each (offset, length), all of which lie inside the file."""
        parts = self._read(ranges)
        if any(len(part) != length for part, (_, length) in zip(parts, ranges, strict=True)):
            raise StorageError(f"{self.name} is shorter than its recorded {self.size} bytes.")
        return parts

    def read(self, offset: int, length: int) -> bytes:
        """Return up to `length` bytes: fewer only at the end of the file."""
        length = min(length, self.size - offset)
        return self.read_ranges([(offset, length)])[0] if length > 0 else b""

    def chunks(self, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        stop = self.size if stop is None else stop
        for offset in range(start, stop, CHUNK_BYTES):
            yield self.read(offset, min(CHUNK_BYTES, stop - offset))

    def line_count(self) -> int:
        """Count the line ends, whether they are LF, CR or CR LF."""
        return sum(max(chunk.count(b"\n"), chunk.count(b"\r")) for chunk in self.chunks())


class FileSource(Source):
    def __init__(self, file: Path, path: str | None = None) -> None:
        super().__init__(file.name if path is None else path, file.stat().st_size)
        self.file = file

    def _read(self, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        with self.file.open("rb") as stream:
            return [stream.read(length) for offset, length in ranges if stream.seek(offset) == offset]


class BytesSource(Source):
    def __init__(self, path: str, content: bytes) -> None:
        super().__init__(path, len(content))
        self.content = content

    def _read(self, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        return [self.content[offset : offset + length] for offset, length in ranges]


class SourceStream(io.RawIOBase):
    """A source as a file object."""

    def __init__(self, source: Source) -> None:
        self.source, self.position = source, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        position = offset + (0, self.position, self.source.size)[whence]
        if position < 0:
            raise OSError("an offset before the file's start")
        self.position = position
        return position

    def readinto(self, buffer: Any) -> int:
        data = self.source.read(self.position, len(buffer))
        buffer[: len(data)] = data
        self.position += len(data)
        return len(data)
