"""The README of a series' zip: its members, their credit, and what was changed or lost."""

from collections import defaultdict
from collections.abc import Iterator

from sharchive.formats.writing.credit import credit_fields
from sharchive.formats.writing.streams import Member
from sharchive.formats.writing.writer import Export, lines
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import one_line


class Manifest:
    """Most notes apply to all members, so each is stored once, with the ids that it applies to."""

    def __init__(self, series: str, format_title: str) -> None:
        self.heading = f"The series {series} from SHArchive, as {format_title}."
        self.members: list[str] = []
        self.credit: dict[str, list[str]] = defaultdict(list)
        self.changes: dict[str, list[str]] = defaultdict(list)
        self.losses: dict[str, list[str]] = defaultdict(list)

    def add(self, info: ModelInfo, export: Export, notes: list[str]) -> None:
        self.members.append(one_line(f"{export.origin}, from {info.start_time} to {info.stop_time}"))
        credit = [f"{name}: {text}" for name, text in credit_fields(info).items()]
        for holders, sentences in ((self.credit, credit), (self.changes, export.changes), (self.losses, notes)):
            for sentence in sentences:
                holders[one_line(sentence)].append(info.id)

    def notes(self) -> list[str]:
        """Return the losses for an HTTP header, which has no room to name members."""
        total = len(self.members)
        return [
            note if len(ids) == total else f"In {len(ids)} of {total} members: {note}"
            for note, ids in self.losses.items()
        ]

    def file(self) -> Member:
        return "README.txt", map(lines, self._lines())

    def _lines(self) -> Iterator[str]:
        yield self.heading
        for title, holders in (("Credit", self.credit), ("Changes", self.changes), ("Losses", self.losses)):
            if holders:
                yield f"\n{title}"
            for sentence, ids in holders.items():
                yield f"- {sentence}"
                if len(ids) < len(self.members):
                    yield f"  Only in: {', '.join(ids)}"
        yield "\nMembers"
        yield from (f"- {member}" for member in self.members)
