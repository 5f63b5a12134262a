"""Make two stores hold a good copy of each blob, hashing both."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from app.archive.catalog.referenced_blobs import BlobReference
from app.archive.store.blobs import BlobStore
from app.archive.store.integrity import fault_of
from app.archive.store.scratch import Spool


@dataclass(frozen=True, slots=True)
class Side:
    """A store, and what the operator calls it."""

    name: str
    blobs: BlobStore


@dataclass(frozen=True, slots=True)
class Damage:
    """A blob that was found damaged. `message` says where, and what was done."""

    message: str
    in_source: bool
    is_lost: bool = False


def copy_blobs(needed: Mapping[str, BlobReference], source: Side, target: Side, scratch: Path) -> Iterator[Damage]:
    """Damaged bytes are never copied, and a blob with no good copy does not stop the others."""
    for sha256, (size, user) in needed.items():
        blob = f"Blob {sha256} of {user}"
        if fault := fault_of(target.blobs, sha256, size):
            was_there = target.blobs.size(sha256) is not None
            if source_fault := _copy(sha256, size, source, target, scratch):
                message = f"{blob} {source_fault} in {source.name}, and {target.name} has no good copy."
                yield Damage(message, in_source=True, is_lost=True)
            elif was_there:
                yield Damage(f"{blob} {fault} in {target.name}. It was repaired from {source.name}.", in_source=False)
        elif fault := fault_of(source.blobs, sha256, size):
            yield Damage(f"{blob} {fault} in {source.name}. {_repair(sha256, size, target, source, scratch)}", True)


def _repair(sha256: str, size: int, good: Side, damaged: Side, scratch: Path) -> str:
    """Try to repair the damaged copy, and describe the result. A read-only `damaged` store is not an error."""
    try:
        fault = _copy(sha256, size, good, damaged, scratch)
    except OSError as error:
        fault = f"could not be written back ({error})"
    return f"The copy in {good.name} was good, but {fault}." if fault else f"It was repaired from {good.name}."


def _copy(sha256: str, size: int, source: Side, target: Side, scratch: Path) -> str | None:
    """Copy a blob. If the source's copy is damaged, return what is wrong with it instead."""
    spool = Spool(scratch, sha256)
    try:
        fault = fault_of(source.blobs, sha256, size, spool.write)
        if not fault:
            target.blobs.take(spool.finish())
        return fault
    finally:
        spool.abandon()
        spool.file.unlink(missing_ok=True)
