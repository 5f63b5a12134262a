"""Unpack gz, bz2, xz, zip and tar files within limits. A member's path is only a name, and is never written to."""

import bz2
import contextlib
import gzip
import io
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import IO, Any

from sharchive.formats.facts.names import safe_path
from sharchive.formats.reading.non_products import zipped_document
from sharchive.formats.reading.product import Job, Product
from sharchive.formats.source import CHUNK_BYTES, FileSource, Source, SourceStream, StorageError
from sharchive.formats.zip_members import Oversized, open_member
from sharchive.validation import rules
from sharchive.validation.limits import ALWAYS_ALLOWED_BYTES
from sharchive.validation.report import Location, Rule

# A file's start may compress better than the whole, so an upload may briefly exceed its expansion ratio by this much.
_LEAD_BYTES = 96 << 20
# Limits on the headers of one tar member, and on a zip's directory per allowed member.
_HEADER_BYTES = 1 << 20
_DIRECTORY_ENTRY_BYTES = 512
# Real tables shrink to about a quarter, and reading one takes about this much memory for each row.
_HIGH_COMPRESSION_RATIO = 8
_ROW_BYTES = 100
# How many small gz files are decompressed in advance.
_INFLATED_AHEAD = 8
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_COMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_ESCAPING_PATH = re.compile(r"^[/\\]|^[A-Za-z]:[/\\]|(^|[/\\])\.\.([/\\]|$)")
_CORRUPTION_ERRORS = (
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


class _MeteredStream(io.BufferedReader):
    """A stream with a read budget, to stop a library from loading oversized archive headers into memory."""

    def __init__(self, source: Source) -> None:
        super().__init__(SourceStream(source), CHUNK_BYTES)
        self.size = source.size
        self.allowed: int | None = None
        self.message = ""

    @contextlib.contextmanager
    def limited(self, allowed: int, message: str) -> Iterator[None]:
        self.allowed, self.message = allowed, message
        yield
        self.allowed = None

    def read(self, size: int | None = -1) -> bytes:
        if self.allowed is not None:
            left = max(0, self.size - self.tell())
            size = left if size is None or size < 0 else min(size, left)
            self.allowed -= size
            if self.allowed < 0:
                raise _Refused(rules.LIMIT_ARCHIVE, self.message)
        return super().read(size)


def reader_of_zip(source: Source) -> str | None:
    """Return "npz" or "xlsx" if the zip is such a document. None for any other zip, or a damaged one."""
    try:
        with zipfile.ZipFile(io.BufferedReader(SourceStream(source))) as archive:
            names = archive.namelist()
    except StorageError:
        raise
    except _CORRUPTION_ERRORS:
        return None
    if names and all(name.endswith(".npy") for name in names):
        return "npz"
    return "xlsx" if {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(names) else None


def document_in_zip(source: Source) -> str | None:
    """Describe a zip that is really one document, such as a spreadsheet. None for any other zip, or a damaged one."""
    try:
        return zipped_document(io.BufferedReader(SourceStream(source)))
    except StorageError:
        raise
    except _CORRUPTION_ERRORS:
        return None


def unpack(sources: Sequence[Source], job: Job) -> tuple[list[Source], list[Product]]:
    """Return the unpacked files, and a refused product for each archive that cannot be unpacked completely."""
    unpacker, files, refused = _Unpacker(job), [], []
    for source, inflated in _inflating_ahead(sources):
        unpacker.allowed_bytes = unpacker.spare_bytes + job.limits.max_expansion * source.size
        unpacker.saved.clear()
        try:
            files += list(unpacker.open(source, 0, inflated))
        except _Refused as refusal:
            for file in unpacker.saved:
                file.unlink()
            refused.append(Product(None, source, findings=[refusal.rule.at(Location(source.name), refusal.message)]))
        unpacker.spare_bytes = max(0, min(unpacker.spare_bytes, unpacker.allowed_bytes))
    return files, refused


def _inflating_ahead(sources: Sequence[Source]) -> Iterator[tuple[Source, bytes | None]]:
    """A series comes as hundreds of small gz files. Another thread inflates the next ones while one is saved."""
    if len(sources) <= _INFLATED_AHEAD:
        yield from ((source, None) for source in sources)
        return
    with ThreadPoolExecutor(1) as pool:
        waiting = deque(pool.submit(_inflated, source) for source in sources[:_INFLATED_AHEAD])
        for ahead, source in enumerate(sources, _INFLATED_AHEAD):
            if ahead < len(sources):
                waiting.append(pool.submit(_inflated, sources[ahead]))
            yield source, waiting.popleft().result()


def _inflated(source: Source) -> bytes | None:
    """Return the content of a valid local gz file of at most one chunk. None leaves the file to the `gzip` module."""
    if not isinstance(source, FileSource) or source.size > CHUNK_BYTES:
        return None
    inflater = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)
    try:
        content = inflater.decompress(source.read(0, source.size), CHUNK_BYTES)
    except zlib.error:
        return None
    return content if inflater.eof and not inflater.unused_data else None


def _bytes_from_here(stream: IO[bytes]) -> Callable[[], int]:
    start = stream.tell()
    return lambda: stream.tell() - start


class _Unpacker:
    def __init__(self, job: Job) -> None:
        self.job, self.members, self.unpacked_bytes = job, 0, 0
        self.spare_bytes = self.allowed_bytes = ALWAYS_ALLOWED_BYTES
        self.lead_bytes = _LEAD_BYTES
        self.saved: list[Path] = []

    def open(self, source: Source, depth: int, inflated: bytes | None = None) -> Iterator[Source]:
        head = source.read(0, 512)
        opener = next((opener for magic, opener in _COMPRESSORS.items() if re.match(magic, head)), None)
        is_zip = head.startswith(ZIP_MAGIC)
        if is_zip:
            self._count_directory(source)
            is_zip = not (reader_of_zip(source) or document_in_zip(source))
        if not (opener or is_zip or head[257:262] == b"ustar"):
            self._count_lines(source)
            yield source
            return
        if depth >= self.job.limits.max_archive_depth:
            raise _Refused(rules.LIMIT_ARCHIVE, f"Archives are nested more than {depth} deep.")
        stream = _MeteredStream(source)
        try:
            if inflated is not None:
                members = [self._decompress(source, io.BytesIO(inflated), lambda: source.size)]
            elif opener:
                members = [self._decompress(source, opener(stream), _bytes_from_here(stream))]
            else:
                members = list(self._zip(source, stream) if is_zip else self._tar(source, stream))
        except Oversized as error:
            raise _Refused(rules.LIMIT_ARCHIVE, str(error)) from None
        except _CORRUPTION_ERRORS as error:
            if isinstance(error, StorageError) or getattr(error, "errno", None):
                raise
            raise _Refused(rules.ARCHIVE_DAMAGED, f"{source.name} cannot be unpacked: {error}.") from error
        if not members:
            raise _Refused(rules.FILE_UNRECOGNIZED, f"{source.name} is an archive with no file in it.")
        for member in members:
            member.archive_size = source.sent_size
            yield from self.open(member, depth + 1)

    def _decompress(self, source: Source, stream: IO[bytes], packed_bytes: Callable[[], int]) -> Source:
        member = self._save(stream, packed_bytes, re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.path))
        member.wrapper, member.swept = source.wrapper or source, source.swept
        return member

    def _count_directory(self, source: Source) -> None:
        """zipfile loads the whole directory, whatever number of members the zip declares."""
        stream, members = _MeteredStream(source), self.job.limits.max_archive_members
        allowed = _HEADER_BYTES + _DIRECTORY_ENTRY_BYTES * members
        message = f"The zip's directory is longer than {members} members need (SHARCHIVE_MAX_ARCHIVE_MEMBERS)."
        try:
            with stream.limited(allowed, message), zipfile.ZipFile(stream) as archive:
                self._count(0, len(archive.infolist()))
        except StorageError:
            raise
        except _CORRUPTION_ERRORS:
            # Unpacking it reports the damage.
            return

    def _count_lines(self, source: Source) -> None:
        """Limit the number of lines: millions of short rows compress to almost nothing, but each costs memory."""
        allowed = self.job.limits.max_memory_bytes
        if source.size > _HIGH_COMPRESSION_RATIO * source.sent_size and source.size * _ROW_BYTES > allowed:
            lines = source.line_count()
            if lines * _ROW_BYTES > max(allowed, _HIGH_COMPRESSION_RATIO * source.sent_size):
                message = f"{source.name} unpacks to {lines} lines, too many for {allowed} bytes of memory"
                raise _Refused(rules.LIMIT_ARCHIVE, f"{message} (SHARCHIVE_MAX_MEMORY_BYTES).")

    def _zip(self, source: Source, stream: IO[bytes]) -> Iterator[Source]:
        with zipfile.ZipFile(stream) as archive:
            for entry in archive.infolist():
                path = self._path(source, entry.filename)
                if not entry.is_dir() and entry.external_attr >> 28 != 0xA:
                    self._require_room(entry.file_size)
                    yield self._save(open_member(archive, entry), _bytes_from_here(stream), path)

    def _tar(self, source: Source, stream: _MeteredStream) -> Iterator[Source]:
        """tarfile loads pax headers, long names and sparse maps whole, and copies global headers into each member."""
        message = f"A member of the tar has over {_HEADER_BYTES} bytes of headers."
        with stream.limited(_HEADER_BYTES, message):
            archive = tarfile.TarFile(fileobj=stream)
        while True:
            with stream.limited(_HEADER_BYTES - sum(map(len, chain(*archive.pax_headers.items()))), message):
                entry = archive.next()
            if entry is None:
                break
            archive.members.clear()  # type: ignore[attr-defined]
            path = self._path(source, entry.name)
            if entry.isfile() and (member := archive.extractfile(entry)):
                stream.seek(entry.offset_data)
                yield self._save(member, _bytes_from_here(stream), path)
        if source.read(archive.offset, 512) != bytes(512):
            raise EOFError("it ends, or is corrupt, before its closing block")

    def _count(self, seen: int, expected: int = 0) -> None:
        self.members += seen
        if self.members + expected > (limit := self.job.limits.max_archive_members):
            raise _Refused(
                rules.LIMIT_ARCHIVE, f"The archives hold more than {limit} members (SHARCHIVE_MAX_ARCHIVE_MEMBERS)."
            )

    def _path(self, source: Source, name: str) -> str:
        self._count(1)
        if _ESCAPING_PATH.search(name):
            raise _Refused(rules.ARCHIVE_PATH, f"The member {name[:100]!r} has a path that leaves the archive.")
        return safe_path(f"{source.path}/{name}")

    def _expansion_refusal(self) -> _Refused:
        limit = self.job.limits.max_expansion
        message = f"The archive expands to more than {limit} times its size (SHARCHIVE_MAX_EXPANSION)."
        return _Refused(rules.LIMIT_ARCHIVE, message)

    def _require_room(self, size: int) -> None:
        if size > self.allowed_bytes:
            raise self._expansion_refusal()
        if self.unpacked_bytes + size > (limit := self.job.limits.max_unpacked_bytes):
            raise _Refused(rules.LIMIT_ARCHIVE, f"The archives expand to more than {limit} bytes.")

    def _save(self, stream: IO[bytes], packed_bytes: Callable[[], int], path: str) -> Source:
        """Copy a member to the scratch folder. `packed_bytes` returns the compressed bytes read for it so far."""
        size, lead = 0, 0
        with tempfile.NamedTemporaryFile(dir=self.job.scratch, delete=False) as file:
            self.saved.append(Path(file.name))
            while chunk := stream.read(CHUNK_BYTES):
                size += len(chunk)
                ahead = max(lead, size - self.job.limits.max_expansion * packed_bytes())
                self.lead_bytes -= ahead - lead
                if ahead > lead and self.lead_bytes < 0:
                    raise self._expansion_refusal()
                lead = ahead
                self._require_room(len(chunk))
                self.allowed_bytes -= len(chunk)
                self.unpacked_bytes += len(chunk)
                file.write(chunk)
        member = FileSource(Path(file.name), path)
        member.swept = True
        return member
