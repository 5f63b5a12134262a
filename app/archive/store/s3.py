"""Blobs in S3."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

from app.archive.errors import StoreRefusal
from app.archive.store.blobs import SHA256, Blob, BlobStore, MissingBlob
from app.archive.store.s3_errors import translated
from app.archive.store.s3_reading import S3Blob, read_ranges

# With these values, a request that gets no reply is tried twice before the retry time runs out.
SILENCE_SECONDS = 8.0
RETRY_SECONDS = 10.0
_RETRIES = 5
_BACKOFF = {"init_backoff": timedelta(seconds=0.1), "max_backoff": timedelta(seconds=1), "base": 2}
_REQUEST_SECONDS = 300
_PART_BYTES, _PARTS_AT_ONCE = 8 << 20, 4
# S3 allows 10,000.
_MOST_PARTS = 9000
# obstore's read timeout includes time spent sending, so writes get a longer one, enough for a link this slow.
_SLOWEST_BYTES_PER_SECOND = 128 << 10
_PROBE = "probe"


class S3Store(BlobStore):
    """Credentials, region and endpoint come from the usual AWS_ variables."""

    def __init__(self, url: str) -> None:
        self.url = url
        self._clients: dict[int, Any] = {}
        self.store = self._client(0)

    def _client(self, bytes_sent: int) -> Any:
        """Return a client whose timeouts suit requests of this size. One is cached for each doubling of timeout."""
        import obstore.store

        doublings = int(bytes_sent / _SLOWEST_BYTES_PER_SECOND / SILENCE_SECONDS).bit_length()
        if doublings not in self._clients:
            silence = timedelta(seconds=SILENCE_SECONDS * 2**doublings)
            endpoint = os.environ.get("AWS_ENDPOINT_URL") or os.environ.get("AWS_ENDPOINT") or ""
            options: Any = {
                "allow_http": endpoint.startswith("http://"),
                "read_timeout": silence,
                "timeout": silence + timedelta(seconds=_REQUEST_SECONDS),
            }
            retries: Any = {"max_retries": _RETRIES, "retry_timeout": timedelta(seconds=RETRY_SECONDS)}
            retries["backoff"] = _BACKOFF
            with translated():
                client = obstore.store.S3Store.from_url(self.url, client_options=options, retry_config=retries)
            self._clients[doublings] = client
        return self._clients[doublings]

    def open(self, sha256: str, size: int, path: str = "blob") -> Blob:
        return S3Blob(self, self.store, sha256, size, path)

    def read(self, sha256: str, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        return read_ranges(self.store, sha256, ranges)

    def size(self, sha256: str) -> int | None:
        with contextlib.suppress(MissingBlob), translated(sha256):
            return self.store.head(sha256)["size"]
        return None

    def adopt(self, file: Path, sha256: str) -> None:
        size = file.stat().st_size
        part_bytes = max(_PART_BYTES, size // _MOST_PARTS)
        client = self._client(min(size, part_bytes * _PARTS_AT_ONCE))
        with translated():
            client.put(sha256, file, chunk_size=part_bytes, max_concurrency=_PARTS_AT_ONCE)

    def delete(self, sha256: str) -> None:
        with contextlib.suppress(MissingBlob), translated(sha256):
            self.store.delete(sha256)

    def names(self) -> Iterator[str]:
        with translated():
            for page in self.store.list():
                yield from (entry["path"] for entry in page if SHA256.fullmatch(entry["path"]))

    def read_note(self, name: str) -> bytes | None:
        with contextlib.suppress(MissingBlob), translated(name):
            return bytes(self.store.get(name).bytes())
        return None

    def write_note(self, name: str, content: bytes) -> None:
        with translated():
            self.store.put(name, content)

    def probe(self) -> None:
        self.write_note(_PROBE, b"\0")
        # Uploading does not need permission to delete, so the probe must not require it.
        with contextlib.suppress(StoreRefusal):
            self.delete(_PROBE)
