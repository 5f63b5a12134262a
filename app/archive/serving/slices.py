"""Slices and downloads of catalogued models. A request is validated before any table is read."""

from dataclasses import dataclass
from typing import Any

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from sharchive.formats.writing.download import Download
from sharchive.formats.writing.fitting import prepare_download
from sharchive.formats.writing.sizes import row_estimate
from sharchive.formats.writing.writer import Options
from sharchive.harmonics.errors import Impossible, TooMuch
from sharchive.harmonics.evolution import change_notes, require_not_piecewise
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import Model
from sharchive.harmonics.tides import WaveChoice
from sharchive.harmonics.transform import Transform

_TEXT_BYTES_PER_ROW = 110


@dataclass(frozen=True, slots=True)
class Slice:
    model: Model
    wave: dict[str, Any] | None
    notes: list[str]


def take_slice(archive: Archive, entry: Entry, transform: Transform, choice: WaveChoice) -> Slice:
    holding = holding_kind(entry.info)
    if not holding.transform and (transform, choice) == (Transform(), WaveChoice()):
        return Slice(entries.load(archive, entry), None, [])
    model = transform.apply(entries.load(archive, entry))
    info = model.info
    limit = archive.limits.max_response_bytes
    require_not_piecewise(model)
    if holding.rows_by != "wave" and choice != WaveChoice():
        raise Impossible(
            f"wave, direction, source and form are for tide models, and this is {info.kind}. Leave them out."
        )
    rows = min(row_estimate(info), (info.degree - (transform.min_degree or 0) + 1) * (info.order + 1))
    if rows * _TEXT_BYTES_PER_ROW > limit:
        raise TooMuch(
            f"The slice would have about {rows * _TEXT_BYTES_PER_ROW} bytes, and the limit is {limit}. "
            "Narrow it with min_degree and max_degree, or take the original file."
        )
    notes = change_notes([entry.info], transform.epoch)
    if info.periodic:
        notes.append("The periodic terms are left out. Give an epoch to include them.")
    if info.step_epoch:
        notes.append(f"The step of {info.step_epoch[:10]} is left out. For an earlier time, give an epoch.")
    return Slice(model, choice.among(info.waves) if holding.rows_by == "wave" else None, notes)


def download(archive: Archive, entry: Entry, format: str, transform: Transform, options: Options) -> Download:
    model = entries.load(archive, entry)
    return prepare_download(model, entry.origin, format, transform, options, archive.limits.max_response_bytes)
