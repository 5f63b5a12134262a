"""Open gz, bz2, xz, zip and tar files within limits. A member's path names it and is never written to."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from app.formats.facts.names import safe_path
from app.formats.reading.foreign import zipped_document
from app.formats.reading.product import Job, Product
from app.formats.source import CHUNK_BYTES, FileSource, Source, SourceStream, StorageError
from app.validation import rules
from app.validation.limits import ALWAYS_ALLOWED_BYTES
from app.validation.report import Location, Rule

# A file may begin more tightly packed than it is as a whole. One upload may run ahead of its ratio by this much.
_LEAD_BYTES = 96 << 20
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_COMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_LEAVES = re.compile(r"^[/\\]|^[A-Za-z]:[/\\]|(^|[/\\])\.\.([/\\]|$)")
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


class _Refused(Exception):
    def __init__(self, rule: Rule, message: str) -> None:
        self.rule, self.message = rule, message


def reader_of_zip(source: Source) -> str | None:
    """Name the reader of a zip that is one document of a format that we read. A damaged zip has none."""
    try:
        with zipfile.ZipFile(io.BufferedReader(SourceStream(source))) as archive:
            names = archive.namelist()
    except StorageError:
        raise
    except _DAMAGE:
        return None
    if names and all(name.endswith(".npy") for name in names):
        return "npz"
    return "xlsx" if {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(names) else None


def document_in_zip(source: Source) -> str | None:
    """Name a zip that is one document, such as a spreadsheet. A damaged zip is none."""
    try:
        return zipped_document(io.BufferedReader(SourceStream(source)))
    except StorageError:
        raise
    except _DAMAGE:
        return None


def unpack(sources: Sequence[Source], job: Job) -> tuple[list[Source], list[Product]]:
    """Return the plain files, and a refused product for each archive that cannot be opened whole."""
    unpacker, files, refused = _Unpacker(job), [], []
    for source in sources:
        unpacker.allowed_bytes = unpacker.spare_bytes + job.limits.max_expansion * source.size
        unpacker.saved.clear()
        try:
            files += list(unpacker.open(source, 0))
        except _Refused as refusal:
            for file in unpacker.saved:
                file.unlink()
            refused.append(Product(None, source, findings=[refusal.rule.at(Location(source.name), refusal.message)]))
        unpacker.spare_bytes = max(0, min(unpacker.spare_bytes, unpacker.allowed_bytes))
    return files, refused


class _Unpacker:
    def __init__(self, job: Job) -> None:
        self.job, self.members, self.unpacked_bytes = job, 0, 0
        self.spare_bytes = self.allowed_bytes = ALWAYS_ALLOWED_BYTES
        self.lead_bytes = _LEAD_BYTES
        self.saved: list[Path] = []

    def open(self, source: Source, depth: int) -> Iterator[Source]:
        head = source.read(0, 512)
        opener = next((opener for magic, opener in _COMPRESSORS.items() if re.match(magic, head)), None)
        is_zip = head.startswith(ZIP_MAGIC)
        if is_zip:
            self._count_directory(source)
            is_zip = not (reader_of_zip(source) or document_in_zip(source))
        if not (opener or is_zip or head[257:262] == b"ustar"):
            yield source
            return
        if depth >= self.job.limits.max_archive_depth:
            raise _Refused(rules.LIMIT_ARCHIVE, f"Archives are nested more than {depth} deep.")
        stream = io.BufferedReader(SourceStream(source), CHUNK_BYTES)
        try:
            if opener:
                members = [self._decompress(source, opener(stream), stream)]
            else:
                members = list(self._zip(source, stream) if is_zip else self._tar(source, stream))
        except _DAMAGE as error:
            if isinstance(error, StorageError) or getattr(error, "errno", None):
                raise
            raise _Refused(rules.ARCHIVE_DAMAGED, f"{source.name} cannot be unpacked: {error}.") from error
        if not members:
            raise _Refused(rules.FILE_UNRECOGNIZED, f"{source.name} is an archive with no file in it.")
        for member in members:
            yield from self.open(member, depth + 1)

    def _decompress(self, source: Source, stream: IO[bytes], packed: IO[bytes]) -> Source:
        member = self._save(stream, packed, re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.path))
        member.wrapper, member.swept = source.wrapper or source, source.swept
        return member

    def _count_directory(self, source: Source) -> None:
        tail = source.read(max(0, source.size - (1 << 16) - 22), 1 << 17)
        record = tail[max(0, tail.rfind(b"PK\x05\x06")) :]
        # zipfile would load the whole directory before any member could be counted.
        if record.startswith(b"PK\x05\x06") and len(record) >= 22:
            self._count(0, int.from_bytes(record[10:12], "little"))

    def _zip(self, source: Source, stream: IO[bytes]) -> Iterator[Source]:
        with zipfile.ZipFile(stream) as archive:
            for entry in archive.infolist():
                path = self._path(source, entry.filename)
                if not entry.is_dir() and entry.external_attr >> 28 != 0xA:
                    self._require_room(entry.file_size)
                    with archive.open(entry) as member:
                        yield self._save(member, stream, path)

    def _tar(self, source: Source, stream: IO[bytes]) -> Iterator[Source]:
        with tarfile.open(fileobj=stream, mode="r:") as archive:
            for entry in archive:
                path = self._path(source, entry.name)
                if entry.isfile() and (member := archive.extractfile(entry)):
                    stream.seek(entry.offset_data)
                    yield self._save(member, stream, path)
            if source.read(archive.offset, 512) != bytes(512):
                raise EOFError("it ends, or is corrupt, before its closing block")

    def _count(self, seen: int, expected: int = 0) -> None:
        self.members += seen
        if self.members + expected > (limit := self.job.limits.max_archive_members):
            raise _Refused(rules.LIMIT_ARCHIVE, f"The archives hold more than {limit} members.")

    def _path(self, source: Source, name: str) -> str:
        self._count(1)
        if _LEAVES.search(name):
            raise _Refused(rules.ARCHIVE_PATH, f"The member {name[:100]!r} has a path that leaves the archive.")
        return safe_path(f"{source.path}/{name}")

    def _too_tight(self) -> _Refused:
        limit = self.job.limits.max_expansion
        return _Refused(rules.LIMIT_ARCHIVE, f"The archive expands to more than {limit} times its size.")

    def _require_room(self, size: int) -> None:
        if size > self.allowed_bytes:
            raise self._too_tight()
        if self.unpacked_bytes + size > (limit := self.job.limits.max_unpacked_bytes):
            raise _Refused(rules.LIMIT_ARCHIVE, f"The archives expand to more than {limit} bytes.")

    def _save(self, stream: IO[bytes], packed: IO[bytes], path: str) -> Source:
        """Copy a member to the scratch folder. `packed` is what `stream` reads, and tells the ratio so far."""
        start, size, lead = packed.tell(), 0, 0
        with tempfile.NamedTemporaryFile(dir=self.job.scratch, delete=False) as file:
            self.saved.append(Path(file.name))
            while chunk := stream.read(CHUNK_BYTES):
                size += len(chunk)
                ahead = max(lead, size - self.job.limits.max_expansion * (packed.tell() - start))
                self.lead_bytes -= ahead - lead
                if ahead > lead and self.lead_bytes < 0:
                    raise self._too_tight()
                lead = ahead
                self._require_room(len(chunk))
                self.allowed_bytes -= len(chunk)
                self.unpacked_bytes += len(chunk)
                file.write(chunk)
        member = FileSource(Path(file.name), path)
        member.swept = True
        return member
