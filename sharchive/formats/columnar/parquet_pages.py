"""Sum the sizes that a Parquet column's page headers declare. Arrow allocates these, whatever the footer says.

A page's header is a struct in Thrift's compact protocol:

    struct = field... 0
    field  = one byte, with the step from the last field's id and the type; the id if that step is 0; the value
"""

import io
from typing import IO, Any

_TRUE, _FALSE, _I16, _I32, _I64, _BINARY, _STRUCT = 1, 2, 4, 5, 6, 8, 12
_UNCOMPRESSED_SIZE, _COMPRESSED_SIZE, _DICTIONARY_HEADER = 2, 3, 7
_VALUE_COUNT = 1
_DICTIONARY_ENTRY_BYTES = 16


def _varint(stream: IO[bytes]) -> int:
    value = 0
    for shift in range(0, 70, 7):
        (byte,) = stream.read(1)
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise ValueError("a page's header holds an endless number")


def _signed(stream: IO[bytes]) -> int:
    zigzag = _varint(stream)
    return (zigzag >> 1) ^ -(zigzag & 1)


def _struct(stream: IO[bytes]) -> dict[int, Any]:
    """Return the integers and structs by their fields' ids."""
    fields: dict[int, Any] = {}
    number = 0
    while byte := stream.read(1)[0]:
        step, kind = divmod(byte, 16)
        number = number + step if step else _signed(stream)
        if kind in (_I16, _I32, _I64):
            fields[number] = _signed(stream)
        elif kind == _STRUCT:
            fields[number] = _struct(stream)
        elif kind == _BINARY:
            stream.seek(_varint(stream), io.SEEK_CUR)
        elif kind not in (_TRUE, _FALSE):
            raise ValueError("a page's header holds an unknown field")
    return fields


def expanded_bytes(stream: IO[bytes], chunk: Any) -> int:
    """`chunk` is pyarrow's metadata of one column in one row group."""
    start = min(chunk.data_page_offset, chunk.dictionary_page_offset or chunk.data_page_offset)
    stream.seek(start)
    size = 0
    while chunk.num_values and stream.tell() < start + chunk.total_compressed_size:
        header = _struct(stream)
        entries = header.get(_DICTIONARY_HEADER, {}).get(_VALUE_COUNT, 0)
        if min(header[_UNCOMPRESSED_SIZE], header[_COMPRESSED_SIZE], entries) < 0:
            raise ValueError("a page has a negative size")
        size += max(header[_UNCOMPRESSED_SIZE], _DICTIONARY_ENTRY_BYTES * entries)
        stream.seek(header[_COMPRESSED_SIZE], io.SEEK_CUR)
    return size
