"""Match a technical note's rows to the members of a record."""

import re
from datetime import datetime

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving.monthly.record import Record
from sharchive.analysis.series import steps
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.permanent_tide import c20_shift
from sharchive.harmonics.tables import Mask
from sharchive.harmonics.technical_notes import Estimates, estimates_of, is_note

_NAMED_MEMBERS = 3


def replacements(
    archive: Archive, record: Record, parameter: str, entry: Entry, pairs: list[tuple[int, int]], start: datetime | None
) -> list[steps.Replacement]:
    """Return these pairs for each member from `start` on, on the record's radius, GM and tide system."""
    info, first = entry.info, record.first
    held = estimates_of(entries.load(archive, entry)) if is_note(info) else {}
    if not held.keys() >= set(pairs):
        note, what = ("TN-13", "degree 1") if parameter == "degree1" else ("TN-14", parameter.upper())
        raise Impossible(f"{info.id} is no technical note that holds {what}. Give the id of {note} as {parameter}.")
    is_wanted = record.epochs >= np.datetime64(start or datetime.min)
    found = []
    for degree, order in pairs:
        estimates = held[degree, order]
        rows = steps.nearest_rows(estimates, record.epochs)
        if (is_unmatched := is_wanted & (rows == steps.NO_ROW)).any():
            raise Impossible(_unmatched(record, is_unmatched, parameter, info, estimates))
        values = np.column_stack([estimates.c, estimates.s])[rows]
        sigmas = np.column_stack([estimates.sigma_c, estimates.sigma_s])[rows]
        if (degree, order) == (2, 0):
            values[:, 0] += c20_shift(info.tide_system, first.tide_system) or 0.0
        # Degree 1 is a place, worked out from these very solutions, and so is on their constants already.
        factor = _rescaling(info, first, degree) if degree > 1 else 1.0
        values = np.where(is_wanted[:, None], values * factor, np.nan)
        found.append(steps.Replacement(degree, order, values, sigmas * factor))
    return found


def has_rows(archive: Archive, record: Record, note: Entry, pairs: list[tuple[int, int]]) -> Mask:
    """Tell for each member whether a note has these pairs for it."""
    held = estimates_of(entries.load(archive, note))
    if not held.keys() >= set(pairs):
        return np.zeros(len(record.members), dtype=bool)
    return np.all([steps.nearest_rows(held[pair], record.epochs) != steps.NO_ROW for pair in pairs], axis=0)


def warnings(record: Record, parameter: str, entry: Entry) -> list[str]:
    """Say where a note was not made for these solutions."""
    info = entry.info
    if parameter == "c20" and c20_shift(info.tide_system, record.first.tide_system) is None:
        return [f"The tide system of {info.id} or of the series is unknown, so C20 is taken as it stands."]
    if parameter != "degree1" or (info.synthetic and record.first.synthetic):
        return []
    centre, centres = info.keywords.get("centre"), {member.centre or "another centre" for member in record.members}
    if centre is None:
        return [f"{info.id} does not say for which centre's solutions it was made. Each centre has its own TN-13."]
    if centres != {centre}:
        others = " and ".join(sorted(centres - {centre}))
        return [f"{info.id} was made for the solutions of {centre}, and these are of {others}. Take their own TN-13."]
    release, releases = _release(info.keywords.get("release")), {_release(name) for name in record.scope.series}
    if release and releases - {release, None}:
        return [f"{info.id} was made for release {release}, and these solutions are of another. Take their own TN-13."]
    return []


def _release(name: str | None) -> int | None:
    """Return the 6 of RL06.3, and of a series that ends in 0603 or 0006. Editions of one release agree."""
    found = re.search(r"(?:RL|_(?:00)?)(0[1-9])(?:[.\d]*)$", name or "")
    return int(found[1]) if found else None


def _rescaling(note: ModelInfo, first: ModelInfo, degree: int) -> float:
    assert first.gm_m3_s2
    return (note.gm_m3_s2 or first.gm_m3_s2) / first.gm_m3_s2 * (note.radius_m / first.radius_m) ** degree


def _unmatched(record: Record, is_unmatched: Mask, parameter: str, note: ModelInfo, estimates: Estimates) -> str:
    ids = [record.members[at].id for at in np.flatnonzero(is_unmatched)]
    more = f" and {len(ids) - _NAMED_MEMBERS} more" if len(ids) > _NAMED_MEMBERS else ""
    first, last = np.datetime_as_string(np.array([estimates.start.min(), estimates.stop.max()]), "D")
    later = " or a later c30_from," if parameter == "c30" else ""
    return (
        f"{note.id} has no row for {parameter} within {steps.FURTHEST_ROW} of the middle of "
        f"{', '.join(ids[:_NAMED_MEMBERS])}{more}. Its rows run from {first} to {last}. "
        f"Narrow the series with from and to,{later} or upload a later issue of the note."
    )
