"""Choose a content coding from `Accept-Encoding` (RFC 9110, 12.5.3), and apply it piece by piece."""

import re
import zlib
from functools import lru_cache
from typing import Literal, Protocol

import pyarrow as pa

from sharchive.formats.writing.streams import Sink

Coding = Literal["zstd", "gzip", "identity"]

# A body that fits in one packet arrives no sooner if it is compressed.
SMALLEST_BYTES = 1400
# On a fast network, higher levels cost more time than they save in transfer.
_LEVEL = 1
_GZIP_FRAMING = 16 + zlib.MAX_WBITS
_ZSTD = pa.Codec("zstd", _LEVEL)
_ACCEPT_ITEM = re.compile(r"([\w*-]+)(?:\s*;\s*q=([01](?:\.\d*)?))?", re.ASCII)
_TEXT_TYPES = (
    "text/",
    "application/xml",
    "application/atom+xml",
    "application/json",
    "application/problem+json",
    "application/javascript",
    "image/svg+xml",
)


def is_text(media_type: str) -> bool:
    return media_type.startswith(_TEXT_TYPES)


@lru_cache(maxsize=64)
def acceptable(header: str) -> tuple[Coding, ...]:
    """Return the codings that the client accepts, best first, or identity if it accepts none of ours."""
    matches = filter(None, (_ACCEPT_ITEM.fullmatch(item.strip()) for item in header.lower().split(",")))
    weights = {match[1].removeprefix("x-"): float(match[2] or 1) for match in matches}
    # Prefer zstd on a tie, but only if the client names it: fewer clients can decode zstd than gzip.
    ours: tuple[Coding, ...] = ("zstd", "gzip", "identity") if "zstd" in weights else ("gzip", "zstd", "identity")
    weight_of = {coding: weights.get(coding, weights.get("*", 0)) for coding in ours}
    taken = sorted((coding for coding in ours if weight_of[coding]), key=lambda coding: -weight_of[coding])
    identity_is_implied = "identity" not in weights and "*" not in weights
    if identity_is_implied or not taken:
        taken.append("identity")
    return tuple(taken)


def choose(codings: tuple[Coding, ...], media_type: str, size: int) -> Coding:
    """Return the coding for a body of at least `size` bytes."""
    is_small = size < SMALLEST_BYTES and "identity" in codings
    return codings[0] if is_text(media_type) and not is_small else "identity"


def compress(coding: Coding, body: bytes) -> bytes:
    if coding == "zstd":
        return _ZSTD.compress(body, asbytes=True)
    return zlib.compress(body, _LEVEL, _GZIP_FRAMING) if coding == "gzip" else body


class Compressor(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...

    def flush(self) -> bytes:
        """End the stream."""


class _ZstdCompressor:
    """One frame for the whole body, because some clients stop after the first. Arrow's streams use level 1."""

    def __init__(self) -> None:
        self.sink = Sink()
        self.stream = pa.CompressedOutputStream(self.sink, "zstd")

    def compress(self, data: bytes) -> bytes:
        self.stream.write(data)
        return self.sink.drain()

    def flush(self) -> bytes:
        self.stream.close()
        return self.sink.drain()


def compressor(coding: Coding) -> Compressor | None:
    if coding == "zstd":
        return _ZstdCompressor()
    return zlib.compressobj(_LEVEL, wbits=_GZIP_FRAMING) if coding == "gzip" else None
