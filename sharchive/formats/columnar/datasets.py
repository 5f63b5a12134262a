"""The variables and attributes of a netCDF-3 or netCDF-4 (HDF5) file. Values are read lazily.

netCDF-3 is big-endian, and pads names and values to four bytes:

    file      = "CDF" version records list(dimension) list(attribute) list(variable) data
    list(x)   = tag count x...
    dimension = name length
    attribute = name type count values
    variable  = name count dimension-index... list(attribute) type size offset
"""

import math
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sharchive.formats.columnar.document import refuse, require_room, stream_of
from sharchive.formats.source import CHUNK_BYTES, Source
from sharchive.formats.text.decoding import to_text
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location

_TYPES = dict(enumerate(("i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"), start=1))
# Deflate, shuffle and Fletcher's checksum. For any other filter, HDF5 would look for a plugin to run.
_BUILTIN_FILTERS = _DEFLATE, _SHUFFLE, _CHECKSUM = 1, 2, 3
_HIGHEST_DEFLATE_RATIO = 1032
# The memory that HDF5 uses for each chunk of a read, even for one that was never written.
_CHUNK_OVERHEAD_BYTES = 4096


@dataclass(frozen=True, slots=True)
class Variable:
    shape: tuple[int, ...]
    dimensions: tuple[str, ...]
    attributes: dict[str, Any]
    read: Callable[[], np.ndarray]


@dataclass(frozen=True, slots=True)
class Dataset:
    attributes: dict[str, Any]
    variables: dict[str, Variable]


def _to_python(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.item() if value.size == 1 else value.tolist()
    return to_text(value) if isinstance(value, bytes) else value


class _Netcdf3Parser:
    def __init__(self, source: Source, limits: ReadLimits) -> None:
        self.source = source
        self.header = source.read(0, limits.max_label_bytes)
        self.position = 4
        self.count_bytes = 8 if self.header[3] == 5 else 4
        self.offset_bytes = 4 if self.header[3] == 1 else 8

    def take(self, size: int) -> bytes:
        start = self.position
        self.position += size + -size % 4
        if self.position > len(self.header):
            refuse(rules.FILE_DAMAGED, Location(self.source.name, byte=start + 1), "The netCDF header is incomplete.")
        return self.header[start : start + size]

    def number(self, size: int | None = None) -> int:
        return int.from_bytes(self.take(size or self.count_bytes), "big")

    def names(self) -> Iterator[str]:
        self.take(4)
        for _ in range(self.number()):
            yield to_text(self.take(self.number()))

    def value(self) -> Any:
        dtype = np.dtype(_TYPES[self.number(4)])
        raw = self.take(self.number() * dtype.itemsize)
        return _to_python(raw.rstrip(b"\0") if dtype.kind == "S" else np.frombuffer(raw, dtype))

    def attributes(self) -> dict[str, Any]:
        return {name: self.value() for name in self.names()}

    def values(self, offset: int, dtype: np.dtype, shape: tuple[int, ...]) -> np.ndarray:
        size = math.prod(shape) * dtype.itemsize
        if offset + size > self.source.size:
            message = f"The file has {self.source.size} bytes, but an array reaches to byte {offset + size}."
            refuse(rules.DATA_TRUNCATED, Location(self.source.name, byte=self.source.size), message)
        return np.frombuffer(self.source.read(offset, size), dtype).reshape(shape)

    def dataset(self) -> Dataset:
        self.number()
        dimensions = [(name, self.number()) for name in self.names()]
        dataset = Dataset(self.attributes(), {})
        for name in self.names():
            own = [dimensions[self.number()] for _ in range(self.number())]
            shape = tuple(length for _, length in own)
            attributes = self.attributes()
            dtype = np.dtype(_TYPES[self.number(4)])
            self.number()
            read = partial(self.values, self.number(self.offset_bytes), dtype, shape)
            dataset.variables[name] = Variable(shape, tuple(name for name, _ in own), attributes, read)
        return dataset


def _hdf5_attributes(holder: Any) -> dict[str, Any]:
    names = (name for name in holder.attrs if name not in ("DIMENSION_LIST", "REFERENCE_LIST"))
    values = {name: holder.attrs[name] for name in names}
    return {name: _to_python(value) for name, value in values.items() if type(value).__name__ != "Empty"}


def _hdf5_values(array: Any, source: Source, limits: ReadLimits) -> np.ndarray:
    location, creation = Location(source.name, byte=1), array.id.get_create_plist()
    remedy = "Save the numbers in the file itself, plain or compressed with zlib."
    if array.is_virtual or creation.get_external_count():
        refuse(rules.FILE_UNSUPPORTED, location, f"The values of {array.name} lie in other files.", remedy)
    filters = [creation.get_filter(at)[0] for at in range(creation.get_nfilters())]
    if array.dtype.kind not in "fiu" or not set(filters) <= set(_BUILTIN_FILTERS):
        message = f"{array.name} holds no real numbers, or is compressed by a plugin."
        refuse(rules.FILE_UNSUPPORTED, location, message, remedy)
    require_room(source, 8 * max(math.prod(array.shape), math.prod(array.chunks or ())), limits)
    if array.chunks:
        count = math.prod(-(-length // chunk) for length, chunk in zip(array.shape, array.chunks, strict=True))
        require_room(source, _CHUNK_OVERHEAD_BYTES * count, limits)
    if _DEFLATE in filters:
        _check_chunks(array, source, filters)
    return array[()]


def _check_chunks(array: Any, source: Source, filters: list[int]) -> None:
    """Refuse a decompression bomb: HDF5 inflates a chunk fully, whatever chunk size the array declares."""
    declared, creation = math.prod(array.chunks) * array.dtype.itemsize, array.id.get_create_plist()
    bound = declared + CHUNK_BYTES

    def check(chunk: Any) -> None:
        if chunk.size * _HIGHEST_DEFLATE_RATIO ** filters.count(_DEFLATE) < bound:
            return
        location = Location(source.name, byte=chunk.byte_offset + 1)
        data = array.id.read_direct_chunk(chunk.chunk_offset)[1]
        # Undo the filters from the last back to the first deflation. A chunk may have skipped any of them.
        for at in reversed(range(filters.index(_DEFLATE), len(filters))):
            if chunk.filter_mask >> at & 1:
                continue
            if filters[at] == _CHECKSUM:
                data = data[:-4]
            elif filters[at] == _SHUFFLE:
                data = _unshuffled(data, width=creation.get_filter(at)[2][0])
            elif len(data := zlib.decompressobj().decompress(data, bound)) == bound:
                message = f"A chunk of {array.name} declares {declared} bytes, and expands to far more."
                refuse(rules.LIMIT_ARCHIVE, location, message, "Save the file again.")

    array.id.chunk_iter(check)


def _unshuffled(data: bytes, width: int) -> bytes:
    whole = len(data) - len(data) % width
    return np.frombuffer(data, np.uint8, whole).reshape(width, -1).T.tobytes() + data[whole:]


@contextmanager
def opened(source: Source, limits: ReadLimits) -> Iterator[Dataset]:
    if source.read(0, 3) == b"CDF":
        yield _Netcdf3Parser(source, limits).dataset()
        return
    import h5py

    with h5py.File(stream_of(source), "r") as file:
        members = {name: file[name] for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink)}
        if linked := [name for name in file if name not in members]:
            message = f"{linked[0][:40]} is a link, and links are not followed."
            refuse(rules.FILE_UNSUPPORTED, Location(source.name, byte=1), message, "Save the array in its place.")
        arrays = {name: member for name, member in members.items() if isinstance(member, h5py.Dataset)}
        names = {array.id: name for name, array in arrays.items()}
        variables = {}
        for name, array in arrays.items():
            scales = array.attrs.get("DIMENSION_LIST", ())
            dimensions = tuple(names.get(file[references[0]].id, "") for references in scales)
            read = partial(_hdf5_values, array, source, limits)
            variables[name] = Variable(array.shape or (), dimensions, _hdf5_attributes(array), read)
        yield Dataset(_hdf5_attributes(file), variables)
