"""Parse a GeoJSON text in bounded memory, since three bytes of JSON can become a hundred bytes of Python.

Arrays of coordinates are left out of the first parse, and only the chosen feature's are parsed later. Before either
parse the marks `[ { , :` are counted to bound the memory, because each begins at most one value.
"""

import json
import re
from typing import Any

import orjson

from sharchive.harmonics.errors import Impossible, TooMuch

TOO_DEEP = "is nested too deeply. Put the polygons in one MultiPolygon."
# Outside the coordinates: enough for 70,000 features with one property. Texts over 16 MB get more in proportion.
_MOST_MARKS = 1_000_000
_BYTES_PER_MARK = 16
# A position of four numbers has five marks, and its share of the ring's and polygon's marks is under one.
_MARKS_PER_VERTEX = 6
# If the coordinates are over the limit, this much is still parsed, so that a fault at their start can be reported.
_BEGINNING_BYTES = 4096
# The minimum length leaves room for the placeholder.
_COORDINATES = re.compile(
    rb'"coordinates"(?<!\\"coordinates")\s*+:\s*+(\[[-+.\deE,\s\[\]]{16,}\])(?=\s*+(?:\}|,\s*+"))'
)
_UP_TO_MARK = rb'(?:[^"\[{,:]++|"(?:[^"\\]++|\\.)*+")*+[\[{,:]'
_PLACEHOLDER = re.compile(r"@(\d{1,12})", re.ASCII)
_DIGITS_AS_ZERO = bytes.maketrans(b"-123456789", b"0" * 10)


class GeoJsonText:
    """`root` is the text's value, with a placeholder for each array of coordinates. `coordinates` parses one."""

    def __init__(self, data: bytes, max_vertices: int) -> None:
        self._data = _as_utf8(data)
        self._marks_left = _MARKS_PER_VERTEX * max_vertices + _BEGINNING_BYTES
        # The vertices of the arrays asked for so far, and whether the last of them was too long to parse whole.
        self.vertices = 0
        self.is_cut = False
        rest = self._without_coordinates()
        limit = max(_MOST_MARKS, len(data) // _BYTES_PER_MARK)
        if re.match(rb"(?s)(?:%b){%d}+" % (_UP_TO_MARK, limit), rest):
            raise TooMuch(
                f"The region has over {limit:,} names and values beside its coordinates. "
                "Send only the feature that you want, without large properties."
            )
        self.root = self._parsed(rest, 0)

    def _without_coordinates(self) -> bytearray:
        """Overwrite each array with its offset and blanks, so that everything else keeps its offset."""
        rest = bytearray(self._data)
        for found in _COORDINATES.finditer(self._data):
            start, stop = found.span(1)
            if rest.count(b"[", start, stop) == rest.count(b"]", start, stop):
                rest[start:stop] = (b'"@%d"' % found.start()).ljust(stop - start)
        return rest

    def coordinates(self, value: Any) -> Any:
        """Return the array that a placeholder stands for, or only its beginning. Any other value is returned as is."""
        placeholder = _PLACEHOLDER.fullmatch(value) if isinstance(value, str) else None
        found = _COORDINATES.match(self._data, int(placeholder[1])) if placeholder else None
        if not found:
            return value
        array = found[1]
        self.vertices += array.translate(_DIGITS_AS_ZERO, b" \t\r\n").count(b"[0")
        self._marks_left -= array.count(b"[") + array.count(b",")
        if self._marks_left < 0:
            self.is_cut = True
            array = array[: array.rfind(b"]", 0, _BEGINNING_BYTES) + 1] or b"[[[]]]"
            array += b"]" * (array.count(b"[") - array.count(b"]"))
        return self._parsed(array, found.start(1))

    def _parsed(self, text: bytes | bytearray, offset: int) -> Any:
        try:
            return orjson.loads(text)
        except orjson.JSONDecodeError as error:
            before = self._data[:offset].decode() + self._data[offset:].decode()[: error.pos]
            line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
            where = f"line {line}, column {column}"
            if "depth" in error.msg or "recursion" in error.msg:
                raise Impossible(f"The region, at {where}, {TOO_DEEP}") from None
            raise Impossible(f"The region is not JSON at {where}: {error.msg}. Send GeoJSON as the body.") from None


def _as_utf8(data: bytes) -> bytes:
    try:
        return data.decode(json.detect_encoding(data)).encode()
    except UnicodeDecodeError as error:
        raise Impossible(
            f"The region is not JSON: byte {error.start} is not text. Send GeoJSON in UTF-8; "
            "unpack an archive, and convert a shapefile with ogr2ogr -f GeoJSON."
        ) from None
