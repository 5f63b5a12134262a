"""Choose the kind of store that a setting names."""

from pathlib import Path
from urllib.parse import unquote, urlsplit

from app.archive.errors import Misconfigured
from app.archive.store.blobs import BlobStore
from app.archive.store.folder import FolderStore
from app.archive.store.s3 import S3Store


def open_store(url: str) -> BlobStore:
    folder = folder_of(url)
    return FolderStore(folder) if folder else S3Store(url)


def folder_of(url: str) -> Path | None:
    """Return the folder that a setting names, without making it, or None for S3."""
    parts = urlsplit(url)
    if parts.scheme == "s3":
        return None
    if parts.scheme not in ("", "file"):
        raise Misconfigured(f"SHARCHIVE_BLOB_URL begins with {parts.scheme}://. Give a folder or s3://BUCKET/PREFIX.")
    return Path(unquote(parts.path) if parts.scheme else url)
