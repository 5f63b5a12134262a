"""The standard processing of a series, chosen from the inputs that its owner and the curators have uploaded."""

import re
from dataclasses import replace
from functools import partial

from app.archive.archive import Archive
from app.archive.search.searching import Query, search
from app.archive.serving.series import series_members
from app.archive.serving.series.source import input_of, open_record
from sharchive.analysis.series.record import Record, Scope
from sharchive.analysis.series.source import Input
from sharchive.analysis.series.standard import Offer, Standard, choose_steps
from sharchive.analysis.series.steps.step import InputStep
from sharchive.harmonics.errors import Impossible

_MOST_OFFERED = 20
# More ids than this would not fit in a URL.
_MOST_EXCLUDED = 20
# A GRACE series ends in its release: 0600 and 0603 are editions of release 6.
_EDITION = re.compile(r"(.*_\d\d)\d\d(.*)")


def standard(archive: Archive, series_id: str) -> Standard:
    """Always exclude other producers' members. Choose correction steps only for full gravity fields of the Earth."""
    record = open_record(archive, Scope((series_id.lower(),)))
    if any(member.is_trusted for member in record.members) and not all(member.is_trusted for member in record.members):
        record = open_record(archive, replace(record.scope, trusted_only=True))
    found = Standard(is_of_earth=record.is_of_earth)
    if record.is_of_earth:
        record = _joined(archive, record, found)
        choose_steps(record, partial(_offer, archive, record), found)
    if left_out := record.left_out:
        found.parameters.update(
            {"exclude": ",".join(left_out)} if len(left_out) <= _MOST_EXCLUDED else {"trusted_only": True}
        )
        found.remarks.append(f"It leaves out {len(left_out)} of the members, which other producers added.")
    return found


def _joined(archive: Archive, record: Record, found: Standard) -> Record:
    found.offered["join"] = _other_editions(archive, record.id)
    # If the series' owner has no member left, do not filter by trust.
    trusted_only = all(member.is_trusted for member in record.members)
    for other in found.offered["join"]:
        try:
            longer = open_record(archive, Scope((*record.scope.series, other), trusted_only=trusted_only))
        except Impossible:
            found.remarks.append(f"{other} is not joined, since it repeats some of these months or is of another kind.")
            continue
        if other in longer.foreign_series:
            found.remarks.append(f"{other} is not joined, since it belongs to {longer.foreign_series[other]}.")
        else:
            record = longer
    return record


def _other_editions(archive: Archive, series_id: str) -> list[str]:
    """Return the other series of this centre, solution and release, the latest edition first."""
    release = _EDITION.sub(r"\1..\2", series_id)
    names = (other["id"] for other in series_members.all_series(archive))
    return sorted(
        (name for name in names if name != series_id and _EDITION.sub(r"\1..\2", name) == release), reverse=True
    )


def _offer(archive: Archive, record: Record, step: type[InputStep]) -> Offer:
    """Other producers' inputs are listed only if there is no trusted one, and are never chosen automatically."""
    if trusted := _candidates(archive, record, step, record.owner):
        return Offer(trusted)
    if not (others := _candidates(archive, record, step, None)):
        return Offer([])
    return Offer(
        others,
        f"{others[0].info.id} is not taken, since it belongs to {others[0].owner}, who is neither the series' "
        "owner nor a curator. A curator can change its owner.",
    )


def _candidates(archive: Archive, record: Record, step: type[InputStep], trusted_by: str | None) -> list[Input]:
    """The latest come first. Synthetic inputs go only with synthetic members, and real ones with real ones."""
    latest = Query(sort="-created_at", limit=_MOST_OFFERED, trusted_by=trusted_by)
    queries = (replace(latest, words=one.words, facets=one.facets) for one in step.searches)
    found = (entry for query in queries for entry in search(archive, query).entries if step.is_offered(entry.info))
    return [input_of(entry) for entry in found if entry.info.synthetic == record.first.synthetic]
