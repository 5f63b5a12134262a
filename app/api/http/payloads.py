"""Generate a response body piece by piece, so that requests can interleave and be cancelled between pieces."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from app.api.http import codings
from app.api.http.codings import Coding, Compressor

_PIECE_BYTES = 1 << 19


@dataclass(frozen=True, slots=True)
class Stored:
    """Bytes that already exist, and so have a known size. `between(start, stop)` reads a range of them."""

    size: int
    between: Callable[[int, int], Iterable[bytes]]


@dataclass(frozen=True, slots=True)
class Payload:
    """A response's content, before it is written. With a `file_name` it is sent as an attachment.

    `array_bytes` is the size of the arrays behind generated chunks. They stay in memory until the last chunk is sent.
    """

    media_type: str
    chunks: Iterable[bytes] | Stored
    file_name: str | None = None
    notes: Sequence[str] = ()
    array_bytes: int = 0

    @property
    def held_bytes(self) -> int:
        return self.array_bytes + (sum(map(len, self.chunks)) if isinstance(self.chunks, list) else 0)

    @property
    def size(self) -> int | None:
        return self.chunks.size if isinstance(self.chunks, Stored) else None


def _in_pieces(chunks: list[bytes]) -> Iterator[bytes]:
    """Split in-memory chunks into pieces, so that compressing and sending them needs no second full copy."""
    for chunk in chunks:
        for start in range(0, len(chunk), _PIECE_BYTES):
            yield chunk[start : start + _PIECE_BYTES]


class Body:
    """Reads a payload in pieces. `piece` holds bytes `start` to `stop`. The methods block, so they run in threads."""

    def __init__(self, payload: Payload, span: range | None = None) -> None:
        """Stored bytes are read only within `span`. Generated ones always begin at the first byte."""
        self.payload = payload
        self.piece = b""
        self.start = self.stop = 0
        self.ended = False
        self.coding: Coding = "identity"
        self._compressor: Compressor | None = None
        chunks = payload.chunks
        if isinstance(chunks, Stored):
            span = span or range(chunks.size)
            self.start = self.stop = span.start
            chunks = chunks.between(span.start, span.stop)
        self._chunks = _in_pieces(chunks) if isinstance(chunks, list) else iter(chunks)

    def advance(self) -> None:
        """Replace `piece` with the next half megabyte or so."""
        parts = []
        self.start = self.stop
        for chunk in self._chunks:
            parts.append(chunk)
            self.stop += len(chunk)
            if self.stop - self.start >= _PIECE_BYTES:
                break
        else:
            self.ended = True
        self.piece = b"".join(parts)

    def first_encoded(self, accepted: tuple[Coding, ...]) -> bytes:
        """Generate the first piece, choose the coding from its size and the media type, and return it encoded."""
        self.advance()
        self.coding = codings.choose(accepted, self.payload.media_type, self.stop)
        if self.ended:
            return codings.compress(self.coding, self.piece)
        self._compressor = codings.compressor(self.coding)
        return self._encoded()

    def next_encoded(self) -> bytes:
        self.advance()
        return self._encoded()

    def _encoded(self) -> bytes:
        if not self._compressor:
            return self.piece
        data = self._compressor.compress(self.piece)
        return data + self._compressor.flush() if self.ended else data

    def close(self) -> None:
        """Free the answer's memory now. A cancelled request's frames would keep it until the garbage collector runs."""
        self.payload = Payload(self.payload.media_type, [])
        self._chunks, self.piece, self._compressor = iter(()), b"", None

    def piece_within(self, span: range) -> bytes:
        return self.piece[max(0, span.start - self.start) : span.stop - self.start]
