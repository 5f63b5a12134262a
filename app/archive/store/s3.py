"""Blobs in S3."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

from app.archive.store.blobs import SHA256, BlobStore, MissingBlob
from app.formats.source import StorageError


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
                yield from (entry["path"] for entry in page if SHA256.fullmatch(entry["path"]))

    def read_note(self, name: str) -> bytes | None:
        with contextlib.suppress(MissingBlob), self._translated(name):
            return bytes(self.store.get(name).bytes())
        return None

    def write_note(self, name: str, content: bytes) -> None:
        with self._translated(""):
            self.store.put(name, content)
