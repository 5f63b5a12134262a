"""A series as one zip. Every member is settled before the first byte, and only a few are open at a time."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.serving import series, slices
from app.formats.writing.choosing import find_writer
from app.formats.writing.download import Download
from app.formats.writing.manifest import Manifest
from app.formats.writing.streams import Member, zip_stream
from app.formats.writing.writer import Options
from app.harmonics.epochs import iso
from app.harmonics.errors import Impossible, TooMuch
from app.harmonics.model import ModelInfo
from app.harmonics.transform import Transform

# So many members are settled in one turn among the heavy requests.
_CHECKED_TOGETHER = 25
# A member's size is only estimated, so zip64 begins well below the 2 GiB at which it is needed.
_LARGE_BYTES = 1 << 28


@dataclass(frozen=True, slots=True)
class Selection:
    """The members' versions in the order of time. `digest` changes with any of them."""

    series: str
    pks: list[int]
    digest: str


def _overlaps(info: ModelInfo, start: str | None, stop: str | None) -> bool:
    """As in a search, a span ends just before its stop time."""
    first, last = info.start_time or "", info.stop_time or ""
    ends_too_early = start is not None and last <= start and first < start
    begins_too_late = stop is not None and (not first or first > stop)
    return not (ends_too_early or begins_too_late)


def select_members(archive: Archive, series_id: str, start: datetime | None, stop: datetime | None) -> Selection:
    if start and stop and stop < start:
        raise Impossible(f"from is {iso(start)}, which is after to, {iso(stop)}. Exchange them.")
    pks = []
    digest = hashlib.sha256()
    for entry in series.each_member(archive, series_id):
        if _overlaps(entry.info, iso(start), iso(stop)):
            pks.append(entry.pk)
            digest.update(entry.digest().encode())
    if not pks:
        raise Impossible(
            f"No member of {series_id.lower()} lies between from and to. "
            f"Widen them; GET /api/v1/series/{series_id.lower()} gives each member's span."
        )
    return Selection(series_id.lower(), pks, digest.hexdigest())


class SeriesZip:
    """Run every step of `checks` before `chunks`."""

    def __init__(
        self, archive: Archive, chosen: Selection, format: str, transform: Transform, options: Options
    ) -> None:
        self.archive = archive
        self.chosen = chosen
        self.writer = find_writer(format)
        self.transform = transform
        self.options = options
        self.manifest = Manifest(chosen.series, self.writer.title)
        self.size = 0
        self.largest = 0

    @property
    def file_name(self) -> str:
        return f"{self.chosen.series}_{self.writer.name}.zip"

    def checks(self) -> Iterator[Callable[[], None]]:
        """Yield the work of settling the members in short steps, each of which may refuse."""
        for first in range(0, len(self.chosen.pks), _CHECKED_TOGETHER):
            yield partial(self._check, self.chosen.pks[first : first + _CHECKED_TOGETHER])

    def chunks(self) -> Iterator[bytes]:
        return zip_stream(self._files(), large=self.largest > _LARGE_BYTES)

    def _check(self, pks: list[int]) -> None:
        for entry in series.entries_at(self.archive, pks):
            download = self._download(entry)
            self.manifest.add(entry.info, download.export, download.notes)
            self.size += download.size
            self.largest = max(self.largest, download.size)
        limit = self.archive.limits.max_response_bytes
        if self.size > limit:
            raise TooMuch(
                f"The zip would have over {self.size} bytes, and the limit is {limit}. "
                "Take it in parts with from and to, or ask for a lower max_degree."
            )

    def _download(self, entry: Entry) -> Download:
        try:
            return slices.download(self.archive, entry, self.writer.name, self.transform, self.options)
        except Impossible as refusal:
            raise type(refusal)(f"The member {entry.info.id} cannot be written: {refusal}") from refusal

    def _files(self) -> Iterator[Member]:
        yield self.manifest.file()
        for entry in series.entries_at(self.archive, self.chosen.pks):
            yield from self._download(entry).as_member_of(self.chosen.series)
