"""Read S3's blobs in few requests, because each costs a round trip."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Any

from app.archive.errors import StoreOutage
from app.archive.store.blobs import Blob, BlobStore, CutBlob
from app.archive.store.s3_errors import translated
from sharchive.formats.source import CHUNK_BYTES

# Merging two ranges also fetches the gap between them, so merge only those this close.
_NEAR_BYTES = 4096
_AHEAD_BYTES = 16 << 20


def read_ranges(client: Any, key: str, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
    """Merge near ranges here: obstore panics if a range that it merged lies past the object's end."""
    starts: list[int] = []
    ends: list[int] = []
    for offset, length in sorted(one for one in ranges if one[1]):
        if ends and offset <= ends[-1] + _NEAR_BYTES:
            ends[-1] = max(ends[-1], offset + length)
        else:
            starts.append(offset)
            ends.append(offset + length)
    with translated(key):
        spans = client.get_ranges(key, starts=starts, ends=ends, coalesce=0) if starts else []

    def part(offset: int, length: int) -> bytes:
        span = bisect_right(starts, offset) - 1
        return bytes(memoryview(spans[span])[offset - starts[span] :][:length])

    return [part(offset, length) if length else b"" for offset, length in ranges]


class S3Blob(Blob):
    def __init__(self, store: BlobStore, client: Any, sha256: str, size: int, path: str) -> None:
        super().__init__(store, sha256, size, path)
        self._client = client
        # Where the last large read ended, and the bytes after it that were fetched with it.
        self._ahead: tuple[int, bytes | memoryview] = (-1, b"")

    def read(self, offset: int, length: int) -> bytes:
        """Read ahead when the caller reads sequentially, as a decompressor does."""
        position, held = self._ahead
        is_large = length >= CHUNK_BYTES // 2
        if offset != position or not is_large:
            held = super().read(offset, length)
        elif len(held) < min(length, self.size - offset):
            held = memoryview(super().read(offset, max(length, _AHEAD_BYTES)))
        if is_large:
            self._ahead = (offset + length, held[length:] or b"")
        return bytes(held[:length])

    def chunks(self, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        """Stream one response. If it breaks after delivering some bytes, request the rest."""
        stop = self.size if stop is None else min(stop, self.size)
        while (asked_from := start) < stop:
            try:
                for chunk in self._reply(start, stop):
                    start += len(chunk)
                    yield chunk
            except StoreOutage:
                if start == asked_from:
                    raise

    def _reply(self, start: int, stop: int) -> Iterator[bytes]:
        pending = bytearray()
        with translated(self.key):
            reply = self._client.get(self.key, options={"range": (start, stop)})
            if reply.range[1] < stop:
                raise CutBlob(self.key)
            for piece in reply.stream(min_chunk_size=CHUNK_BYTES):
                pending += piece
                while len(pending) >= CHUNK_BYTES:
                    yield bytes(pending[:CHUNK_BYTES])
                    del pending[:CHUNK_BYTES]
        if pending:
            yield bytes(pending)
