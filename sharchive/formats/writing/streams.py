"""Stream the output of libraries that write to files."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

# A file of a zip: its name, and its bytes.
Member = tuple[str, Iterable[bytes]]


class Sink(io.RawIOBase):
    """A file that cannot seek, and keeps only what was written since it was last drained."""

    def __init__(self) -> None:
        self.parts: list[bytes] = []
        self.written = 0

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self.parts.append(bytes(data))
        self.written += len(self.parts[-1])
        return len(self.parts[-1])

    def tell(self) -> int:
        return self.written

    def drain(self) -> bytes:
        data, self.parts = b"".join(self.parts), []
        return data


def zip_stream(members: Iterable[Member], large: bool = False) -> Iterator[bytes]:
    """Yield an uncompressed zip. Its dates are fixed, so the same members give the same bytes."""
    sink = Sink()
    with zipfile.ZipFile(sink, "w") as archive:
        for name, chunks in members:
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            with archive.open(entry, "w", force_zip64=large) as member:
                for chunk in chunks:
                    member.write(chunk)
                    yield sink.drain()
    yield sink.drain()
