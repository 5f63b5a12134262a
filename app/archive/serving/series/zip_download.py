"""A series as one zip. Every member is checked before the first byte is sent, and only a few are open at a time."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving import slices
from app.archive.serving.series.source import entries_of
from sharchive.analysis.series import CORRECTED, cautions
from sharchive.analysis.series.plan import plan_of
from sharchive.analysis.series.record import Record
from sharchive.analysis.series.request import Choices
from sharchive.analysis.series.stacks import Stacks
from sharchive.formats.writing.download import Download
from sharchive.formats.writing.fitting import prepare_download
from sharchive.formats.writing.format_choice import find_writer
from sharchive.formats.writing.manifest import Manifest
from sharchive.formats.writing.requests import DownloadRequest
from sharchive.formats.writing.streams import Member, zip_stream
from sharchive.formats.writing.writer import lines
from sharchive.harmonics.errors import Impossible, TooMuch

# How many members are checked each time the request gets a heavy-request slot.
_CHECKED_TOGETHER = 25
# A member's size is only estimated, so zip64 begins well below the 2 GiB at which it is needed.
_LARGE_BYTES = 1 << 28


class SeriesZip:
    """Run every step of `checks` before calling `chunks`. Without corrections, members are written as stored."""

    def __init__(self, archive: Archive, record: Record, choices: Choices, asked: DownloadRequest) -> None:
        self.archive = archive
        self.record = record
        self.writer = find_writer(asked.format)
        self.transform = asked.transform()
        self.options = asked.options()
        self.manifest = Manifest(" and ".join(record.scope.series), self.writer.title)
        self.size = 0
        self.largest = 0
        self.stacks = None
        self.cautions = cautions.as_notes(record, choices.max_degree)
        if choices.asked:
            self.stacks = Stacks(plan_of(record, choices, choices.wants_anomalies))

    @property
    def file_name(self) -> str:
        return "_".join([self.record.id, *[CORRECTED] * bool(self.stacks), self.writer.name]) + ".zip"

    @property
    def notes(self) -> list[str]:
        done = [*self.stacks.plan.sentences(), *self.stacks.notes] if self.stacks else self.cautions
        return [*done, *self.manifest.notes()]

    def checks(self) -> Iterator[Callable[[], None]]:
        """Yield short steps that each check a few members, and may raise Impossible."""
        for first in range(0, len(self.record.members), _CHECKED_TOGETHER):
            yield partial(self._check, first)

    def chunks(self) -> Iterator[bytes]:
        return zip_stream(self._files(), large=self.largest > _LARGE_BYTES)

    def _check(self, first: int) -> None:
        members = entries_of(self.archive, self.record, slice(first, first + _CHECKED_TOGETHER))
        for index, entry in enumerate(members, first):
            download = self._download(index, entry)
            self.manifest.add(entry.info, download.export, download.notes)
            self.size += download.size
            self.largest = max(self.largest, download.size)
        limit = self.archive.limits.max_response_bytes
        if self.size > limit:
            raise TooMuch(
                f"The zip would have over {self.size} bytes, and the limit is {limit}. "
                "Take it in parts with from and to, or ask for a lower max_degree."
            )

    def _download(self, index: int, entry: Entry) -> Download:
        format, limit = self.writer.name, self.archive.limits.max_response_bytes
        try:
            if self.stacks is None:
                return slices.download(self.archive, entry, format, self.transform, self.options)
            model = self.stacks.member(index, entries.load(self.archive, entry))
            done = self.stacks.corrections(entry.info)
            return prepare_download(model, entry.origin, format, self.transform, self.options, limit, done)
        except Impossible as refusal:
            raise type(refusal)(f"The member {entry.info.id} cannot be written: {refusal}") from refusal

    def _files(self) -> Iterator[Member]:
        name, readme = self.manifest.file()
        yield name, chain(readme, (lines(f"\n{caution}") for caution in self.cautions))
        for index, entry in enumerate(entries_of(self.archive, self.record)):
            yield from self._download(index, entry).as_member_of(self.record.members[index].series)
