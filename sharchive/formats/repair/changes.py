"""What a repair did to a file."""

from dataclasses import dataclass

from sharchive.validation.report import printable

# Enough of a line to show a whole record of SHADR.
_LONGEST_SHOWN = 250


@dataclass(frozen=True, slots=True)
class Change:
    """One kind of change, made `count` times. `before` and `after` show the first, at `line`."""

    file: str
    line: int | None
    what: str
    before: str
    after: str
    count: int = 1


def shown(line: bytes) -> str:
    """Make a line's padding and line end visible, since those are what a repair changes."""
    content = line.rstrip(b" \r\n")
    blanks = line.count(b" ", len(content))
    ends = line[len(content) :].replace(b" ", b"").replace(b"\r", b"<CR>").replace(b"\n", b"<LF>")[:40]
    text = printable(content[:_LONGEST_SHOWN].decode("ascii", "replace"))
    return text + (f"<{blanks} blanks>" if blanks else "") + ends.decode()


class Changes:
    """Collects the changes to one file, each kind once."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._first: dict[str, tuple[int | None, str, str]] = {}
        self._counts: dict[str, int] = {}

    def add(self, what: str, line: int | None, before: bytes, after: bytes) -> None:
        if what not in self._first:
            self._first[what] = (line, shown(before), shown(after))
        self._counts[what] = self._counts.get(what, 0) + 1

    def add_record(self, line: int, before: bytes, after: bytes) -> None:
        """Note how a record's line end and padding differ, if they do."""
        old, new = before.rstrip(b"\r\n"), after.rstrip(b"\r\n")
        if before[len(old) :] != after[len(new) :]:
            self.add("The line ends are as specified.", line, before, after)
        if old != new:
            self.add("The records are padded to their length.", line, before, after)

    def listed(self) -> list[Change]:
        return [
            Change(self._file, line, what, before, after, self._counts[what])
            for what, (line, before, after) in self._first.items()
        ]
