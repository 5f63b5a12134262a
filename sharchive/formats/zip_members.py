"""Read a zip's members in bounded memory.

zipfile expands all of a bzip2 or LZMA member at once, whatever size it declares, so those two are decoded here.
"""

import bz2
import copy
import io
import lzma
import sys
import zipfile
import zlib
from typing import IO, Any

from sharchive.formats.source import CHUNK_BYTES

_LZMA_HEADER_BYTES = 9
_HAS_END_MARKER = 0x2


class Oversized(Exception):
    """A member expands to far more than its declared size."""


def open_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    """Return a stream that gives the declared number of bytes at most, and checks the size and CRC at its end."""
    return io.BufferedReader(_Checked(_decoded(archive, entry), entry))


def _decoded(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Any:
    # Without a declared size and a CRC, zipfile reads to the real end of the data.
    unchecked = copy.copy(entry)
    unchecked.file_size = sys.maxsize
    del unchecked.CRC
    if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return archive.open(unchecked)
    unchecked.compress_type = zipfile.ZIP_STORED
    packed = archive.open(unchecked)
    if entry.compress_type == zipfile.ZIP_BZIP2:
        return bz2.open(packed)
    if entry.compress_type != zipfile.ZIP_LZMA:
        raise NotImplementedError(f"compression method {entry.compress_type} is not supported")
    # Two bytes of version, two of length, one that holds three parameters, and four of the dictionary's size.
    header = packed.read(_LZMA_HEADER_BYTES).ljust(_LZMA_HEADER_BYTES, b"\0")
    options = {"id": lzma.FILTER_LZMA1, "lc": header[4] % 9, "lp": header[4] // 9 % 5, "pb": header[4] // 45}
    options["dict_size"] = min(int.from_bytes(header[5:], "little"), entry.file_size + 2 * CHUNK_BYTES)
    return lzma.open(packed, format=lzma.FORMAT_RAW, filters=[options])


class _Checked(io.RawIOBase):
    def __init__(self, stream: IO[bytes], entry: zipfile.ZipInfo) -> None:
        self.stream, self.entry = stream, entry
        self.position = self.crc = 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self.position

    def readinto(self, buffer: Any) -> int:
        data = self.stream.read(min(len(buffer), CHUNK_BYTES, self.entry.file_size - self.position))
        buffer[: len(data)] = data
        self.position += len(data)
        self.crc = zlib.crc32(data, self.crc)
        if not data or self.position == self.entry.file_size:
            self._check_end()
        return len(data)

    def _check_end(self) -> None:
        entry, name = self.entry, self.entry.filename[:100]
        # An LZMA stream without an end marker has only its declared size to say where it ends.
        has_end = entry.compress_type != zipfile.ZIP_LZMA or entry.flag_bits & _HAS_END_MARKER
        excess = len(self.stream.read(CHUNK_BYTES)) if has_end else 0
        # A small excess is reported as damage, and a large one as an oversized member.
        if excess == CHUNK_BYTES:
            raise Oversized(f"The member {name!r} declares {entry.file_size} bytes, and expands to far more.")
        if excess or self.crc != entry.CRC:
            raise zipfile.BadZipFile(f"Bad CRC-32 or size for file {name!r}")
