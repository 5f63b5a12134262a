"""Put a model's tables into blobs, and open them again without reading more than is asked for."""

from functools import lru_cache
from pathlib import Path
from typing import Any, NotRequired

from typing_extensions import TypedDict

from app.archive.store.blobs import Blob, BlobStore
from app.archive.store.table_blob import StoredRows, encode
from sharchive.formats.reading.packed_covariance import PackedCovariance
from sharchive.formats.source import Source
from sharchive.harmonics.covariance import Covariance, Entries, Parameters, SparseCovariance
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, TideTerms, Variations

# Each part of a model: {"sha256", "bytes", ...}.
Storage = dict[str, dict[str, Any]]
_TABLES = {"coefficients": Coefficients, "variations": Variations, "tides": TideTerms}


class File(TypedDict):
    name: str
    bytes: int
    sha256: str


class StoredFile(File):
    """An original file, as the catalog lists it."""

    # The dated folder that a data file came in.
    folder: NotRequired[str]
    # True for a compressed file that is kept beside its content.
    packed: NotRequired[bool]


def _reference(blob: Blob, **more: Any) -> dict[str, Any]:
    return {"sha256": blob.sha256, "bytes": blob.size, **more}


def save_model(model: Model, originals: dict[Source, Blob], blobs: BlobStore, scratch: Path) -> Storage:
    storage, covariance = {}, model.covariance
    for name in _TABLES:
        if (rows := getattr(model, name)) is not None:
            storage[name] = _reference(blobs.write(encode(rows.between(0, model.info.degree)), scratch))
    if covariance:
        storage["names"] = _reference(blobs.write(["\n".join(covariance.parameters.names).encode()], scratch))
    if isinstance(covariance, PackedCovariance):
        # In a SHBDR, the covariance is read from the original: there is no second copy.
        blob = originals.get(covariance.source) or blobs.keep(covariance.source, scratch)
        layout = {"offset": covariance.offset, "byte_order": covariance.byte_order, "triangle": covariance.triangle}
        storage["packed_covariance"] = _reference(blob, **layout)
    elif isinstance(covariance, SparseCovariance):
        entries = covariance.table.between(0, len(covariance.parameters))
        storage["sparse_covariance"] = _reference(blobs.write(encode(entries), scratch))
    return storage


@lru_cache(maxsize=8)
def _parameters(blobs: BlobStore, sha256: str, size: int) -> Parameters:
    return Parameters(blobs.open(sha256, size).read(0, size).decode().split("\n"))


def open_model(info: ModelInfo, storage: Storage, blobs: BlobStore) -> Model:
    parts = {name: blobs.open(part["sha256"], part["bytes"]) for name, part in storage.items()}
    tables: dict[str, Any] = {name: StoredRows(table, parts[name]) for name, table in _TABLES.items() if name in parts}
    covariance: Covariance | None = None
    if "names" in parts:
        parameters = _parameters(blobs, parts["names"].key, parts["names"].size)
        if packed := storage.get("packed_covariance"):
            layout = packed["offset"], packed["byte_order"], packed["triangle"]
            covariance = PackedCovariance(parameters, parts["packed_covariance"], *layout)
        else:
            covariance = SparseCovariance(parameters, StoredRows(Entries, parts["sparse_covariance"]))
    return Model(info, covariance=covariance, **tables)
