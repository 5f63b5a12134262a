"""Preview and write repairs of a client's files. This runs in a child process."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.archive.intake.converter import Written
from sharchive.formats.facts.names import safe_id, stem
from sharchive.formats.reading.product import Job, Reading
from sharchive.formats.reading.read import read_all
from sharchive.formats.repair.changes import Change
from sharchive.formats.repair.product import repair
from sharchive.formats.source import FileSource, Source
from sharchive.formats.writing.streams import zip_stream
from sharchive.harmonics.errors import Impossible
from sharchive.validation.report import Severity

# A repair reads a product twice more. Up to this size that adds seconds to its validation.
_LARGEST_PREVIEWED = 128 << 20
_LARGEST_PLAIN_ZIP = 1 << 30
_NOTHING = "Nothing has a certain fix. Only counts, pointers, line ends and padding of SHADR and SHBDR are repaired."


@dataclass(frozen=True, slots=True)
class Offer:
    """What a repair would change, and how many findings of each severity would remain."""

    changes: list[Change]
    remaining: dict[Severity, int]


def offer_for(reading: Reading) -> Offer | None:
    repaired = repair(reading)
    return Offer(repaired.changes, repaired.report.counts) if repaired else None


def is_previewed(reading: Reading) -> bool:
    return sum(file.size for file in reading.product.files) <= _LARGEST_PREVIEWED


def first_offer(files: Sequence[FileSource], job: Job) -> Offer | None:
    return offer_for(next(read_all(files, job)))


def repair_files(files: Sequence[FileSource], job: Job) -> Written:
    """Write one zip of the products that could be repaired. With several, each has a folder."""
    readings = list(read_all(files, job))
    repairs = [(reading, repair(reading)) for reading in readings]
    fixed = [repaired for _, repaired in repairs if repaired]
    if not fixed:
        fatal = [f"{one.file}: {one.message}" for reading in readings for one in reading.report.fatal]
        raise Impossible(" ".join([_NOTHING, *fatal[:1]]))
    members: dict[str, Source] = {}
    for number, repaired in enumerate(fixed, 1):
        folder = f"{number}/" if len(fixed) > 1 else ""
        members |= {folder + file.name: file for file in repaired.files}
    path = job.scratch / "repaired"
    is_large = sum(file.size for file in members.values()) > _LARGEST_PLAIN_ZIP
    with path.open("wb") as stream:
        stream.writelines(zip_stream(((name, file.chunks()) for name, file in members.items()), is_large))
    notes = [f"{change.file}: {change.what}" for repaired in fixed for change in repaired.changes]
    notes += [f"{one.product.files[0].name} has no repair, and is left out." for one, done in repairs if not done]
    doubts = [one for repaired in fixed for one in repaired.report.findings if one.severity in ("error", "warning")]
    name = safe_id(stem(fixed[0].files[0].name)) if len(fixed) == 1 else "products"
    return Written(FileSource(path, f"{name}_repaired.zip"), "application/zip", notes, doubts)
