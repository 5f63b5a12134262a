"""A response's body, made one piece at a time, so that the work takes turns and can end between pieces."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from app.api.http import codings
from app.api.http.codings import Coding, Compressor

_PIECE_BYTES = 1 << 19


@dataclass(frozen=True, slots=True)
class Stored:
    """Bytes that are at hand: their number is known, and `between` reads from a start to a stop."""

    size: int
    between: Callable[[int, int], Iterable[bytes]]


@dataclass(frozen=True, slots=True)
class Payload:
    """A response that is settled but not yet written. With a `file_name` it is offered for saving.

    `array_bytes` is the size of the arrays that generated chunks are made from, which stay in memory until the last.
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
    """Cut up what was made whole, so that compressing and sending it take no second copy."""
    for chunk in chunks:
        for start in range(0, len(chunk), _PIECE_BYTES):
            yield chunk[start : start + _PIECE_BYTES]


class Body:
    """`piece` holds the bytes from `start` to `stop`. The methods block, so they run in threads."""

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
        """Make about half a megabyte more."""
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
        """Make the first piece, which settles the coding."""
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
