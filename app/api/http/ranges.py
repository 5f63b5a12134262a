"""Single byte ranges (RFC 9110, 14), and what a server remembers so that downloads can resume."""

import hashlib
import re
import zlib
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from fastapi import Request
from starlette.exceptions import HTTPException

from app.api.http.conditions import listed
from app.api.http.shared_state import TABLE_BYTES, Shared

V = TypeVar("V")

# No real client sends more than 100 digits, and `int` raises on thousands of them.
_RANGE = re.compile(r"bytes=[ \t,]*(\d{0,100})-(\d{0,100})[ \t,]*", re.ASCII | re.IGNORECASE)
# This many entries take about a megabyte.
_MAX_RECENT = 4096
_HALF_BITS = 32
# For the OpenAPI description.
PARTIAL: dict[int | str, dict[str, Any]] = {206: {"description": "The range asked for."}}


@dataclass(frozen=True, slots=True)
class ByteRange:
    """`first-last`, both included. Without `first`, `last` counts bytes from the end."""

    first: int | None
    last: int | None

    @property
    def is_resumption(self) -> bool:
        return bool(self.first) and self.last is None

    def within(self, size: int) -> range:
        if self.first is None:
            return range(max(0, size - (self.last or 0)), size)
        return range(self.first, size if self.last is None else min(size, self.last + 1))


def unsatisfiable(request: Request, asked: ByteRange, size: int) -> HTTPException:
    detail = f"The range holds none of the file's {size} bytes. Ask for bytes 0 to {size - 1}."
    # `curl -f -C -` 7.88 forgets that it is resuming when it reads `*/size`, and so fails on a complete file.
    has_everything = asked == ByteRange(size, None)
    if has_everything and request.headers.get("user-agent", "").startswith("curl/"):
        return HTTPException(416, detail)
    return HTTPException(416, detail, {"Content-Range": f"bytes */{size}"})


def asked_range(request: Request, etag: str) -> ByteRange | None:
    """Return the range to serve, or None if it is invalid or multipart, on HEAD, or if If-Range does not match."""
    match = _RANGE.fullmatch(listed(request.headers, "range"))
    if not match or request.scope["head"] or request.headers.get("if-range", etag) != etag:
        return None
    first, last = (int(digits) if digits else None for digits in match.groups())
    is_empty = first is None and last is None
    is_reversed = first is not None and last is not None and last < first
    return None if is_empty or is_reversed else ByteRange(first, last)


class Recent(Generic[V]):
    """A dict of the `size` most recently stored items. Only the event loop uses it, so it needs no lock."""

    def __init__(self, size: int = _MAX_RECENT) -> None:
        self.size = size
        self.values: OrderedDict[object, V] = OrderedDict()

    def get(self, key: object) -> V | None:
        return self.values.get(key)

    def put(self, key: object, value: V) -> None:
        self.values[key] = value
        self.values.move_to_end(key)
        if len(self.values) > self.size:
            self.values.popitem(last=False)


class Downloads:
    """Remembers the lengths of generated bodies by ETag, and the ETag with which a client started each URL.

    `begun` is a hash table that the web processes share. Each 64-bit entry holds 32 bits of a hash of the client and
    URL, and a 32-bit hash of the ETag. On a collision, the later download overwrites the earlier one's entry.
    """

    def __init__(self, shared: Shared | None = None) -> None:
        self.lengths = Recent[int]()
        self.begun = (shared.table if shared else memoryview(bytearray(TABLE_BYTES))).cast("Q")

    def note_beginning(self, request: Request, etag: str) -> None:
        key = _client_and_url_hash(request)
        self.begun[key % len(self.begun)] = _table_entry(key, etag)

    def require_unchanged(self, request: Request, etag: str) -> None:
        """Raise 409 if a client that sends no ETag, such as `curl -C -`, resumes a download whose ETag has changed."""
        if "if-range" in request.headers or "if-match" in request.headers:
            return
        key = _client_and_url_hash(request)
        held = self.begun[key % len(self.begun)]
        if held >> _HALF_BITS == key >> _HALF_BITS and held != _table_entry(key, etag):
            raise HTTPException(
                409,
                "The model has changed since this download began, so the parts would not fit. "
                "Start again from the first byte, or add ?version= with the version that you began.",
            )


def _client_and_url_hash(request: Request) -> int:
    """Return a hash of 64 bits that is the same in every process."""
    parts = (request.client and request.client.host, request.scope["path"], request.scope["query_string"])
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest())


def _table_entry(key: int, etag: str) -> int:
    return key >> _HALF_BITS << _HALF_BITS | zlib.crc32(etag.encode())
