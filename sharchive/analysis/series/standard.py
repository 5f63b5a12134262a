"""The usual treatment of a GRACE series, from what its owner and the curators have put into the archive."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.search.searching import Query, search
from app.archive.serving import series
from app.archive.serving.monthly import low_degrees
from app.archive.serving.monthly.plan import C30_FROM, PAIRS
from app.archive.serving.monthly.provenance import is_corrected, is_filtered
from app.archive.serving.monthly.record import Record, Scope, open_record
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Mask

SMOOTHING_KM = 300
_DEGREE = 60
# That of JPL's and CSR's mascons, for a record that has most of its months.
_BASELINE, _BASELINE_MONTHS = ("2004-01-01", "2010-01-01"), 60
_MOST_OFFERED = 20
# More ids than this would not fit in an address.
_MOST_EXCLUDED = 20
_NOTES = {"c20": ("tn14", "tn11"), "c30": ("tn14",), "degree1": ("tn13",)}
_TN_14 = "TN-14, which NASA's PO.DAAC publishes with GRACE-FO's documents"
_PUBLISHED = {
    "c20": _TN_14,
    "c30": _TN_14,
    "degree1": "TN-13 for this centre and release, which NASA's PO.DAAC publishes with GRACE-FO's documents",
    "gia": "model of GIA as rates, such as ICE-6G_D, which GFZ's GravIS publishes with its Level-2B products",
}
# A GRACE series ends in its release: 0600 and 0603 are editions of release 6.
_EDITION = re.compile(r"(.*_\d\d)\d\d(.*)")


@dataclass(frozen=True, slots=True)
class Standard:
    """`parameters` are the API's. `offered` lists the ids that may serve each, and `missing` says why none does."""

    parameters: dict[str, Any] = field(default_factory=dict)
    offered: dict[str, list[str]] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    is_of_earth: bool = False


def standard(archive: Archive, series_id: str) -> Standard:
    """Other producers' members are left out of any series. Only whole fields of the Earth get steps."""
    record = open_record(archive, Scope((series_id.lower(),)))
    if any(member.is_trusted for member in record.members) and not all(member.is_trusted for member in record.members):
        record = open_record(archive, replace(record.scope, trusted_only=True))
    found = Standard(is_of_earth=record.is_of_earth)
    if record.is_of_earth:
        record = _joined(archive, record, found)
        _choose_steps(archive, record, found)
    if left_out := record.left_out:
        found.parameters.update(
            {"exclude": ",".join(left_out)} if len(left_out) <= _MOST_EXCLUDED else {"trusted_only": True}
        )
        found.remarks.append(f"It leaves out {len(left_out)} of the members, which other producers added.")
    return found


def _joined(archive: Archive, record: Record, found: Standard) -> Record:
    found.offered["join"] = _other_editions(archive, record.id)
    # If the series' owner has no member left, there is nothing to prefer.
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


def _choose_steps(archive: Archive, record: Record, found: Standard) -> None:
    if joined := record.scope.series[1:]:
        found.parameters["join"] = ",".join(joined)
    if any(map(is_corrected, record.members)):
        found.remarks.append("These members are corrected already, by their names, so no note or GIA model is taken.")
        epochs = record.epochs
    else:
        epochs = record.epochs[_choose_inputs(archive, record, found)]
    start, stop = np.array(_BASELINE, dtype="datetime64[s]")
    if np.count_nonzero((epochs >= start) & (epochs < stop)) >= _BASELINE_MONTHS:
        found.parameters["baseline"] = "/".join(_BASELINE)
    if not any(is_filtered(member) for member in record.members):
        found.parameters.update(destripe=True, smoothing_km=SMOOTHING_KM)
    if record.lowest_degree > _DEGREE:
        found.parameters["max_degree"] = _DEGREE


def _other_editions(archive: Archive, series_id: str) -> list[str]:
    """Return the other series of this centre, solution and release, the latest edition first."""
    kin = _EDITION.sub(r"\1..\2", series_id)
    names = (other["id"] for other in series.all_series(archive))
    return sorted((name for name in names if name != series_id and _EDITION.sub(r"\1..\2", name) == kin), reverse=True)


def _choose_inputs(archive: Archive, record: Record, found: Standard) -> Mask:
    """Return which members remain."""
    is_covered = np.ones(len(record.members), dtype=bool)
    for name, wanted in _PUBLISHED.items():
        held = _candidates(archive, record, name, record.owner)
        others = [] if held else _candidates(archive, record, name, None)
        found.offered[name] = [entry.info.id for entry in held or others]
        suited = [entry for entry in held if name != "degree1" or not low_degrees.warnings(record, name, entry)]
        if others:
            found.missing[name] = (
                f"{others[0].info.id} is not taken, since it belongs to {others[0].owner}, who is neither the series' "
                "owner nor a curator. A curator can change its owner."
            )
        elif not suited:
            found.missing[name] = f"The archive holds no {wanted}."
        elif name == "gia":
            found.parameters[name] = suited[0].info.id
        else:
            covers = [_covered(archive, record, name, entry) for entry in suited]
            best = max(range(len(suited)), key=lambda at: covers[at].sum())
            if _is_one_long_run(is_covered & covers[best]):
                is_covered &= covers[best]
                found.parameters[name] = suited[best].info.id
            else:
                lacking = np.count_nonzero(~covers[best])
                found.missing[name] = f"{suited[best].info.id} has no row for {lacking} of the members."
    _narrow(record, is_covered, found)
    return is_covered


def _candidates(archive: Archive, record: Record, name: str, trusted_by: str | None) -> list[Entry]:
    """The latest come first. Random numbers go only with random numbers."""
    latest = Query(sort="-created_at", limit=_MOST_OFFERED, trusted_by=trusted_by)
    if name == "gia":
        query = replace(latest, words="gia", facets={"target": "EARTH", "kind": "gravity", "time_variable": True})
        held = [entry for entry in search(archive, query).entries if entry.info.rates_only]
    else:
        queries = (replace(latest, facets={"format": format}) for format in _NOTES[name])
        held = [entry for query in queries for entry in search(archive, query).entries]
    return [entry for entry in held if entry.info.synthetic == record.first.synthetic]


def _covered(archive: Archive, record: Record, name: str, entry: Entry) -> Mask:
    is_exempt = record.epochs < np.datetime64(C30_FROM) if name == "c30" else False
    return low_degrees.has_rows(archive, record, entry, PAIRS[name]) | is_exempt


def _is_one_long_run(is_covered: Mask) -> bool:
    """Only then can `from` and `to` leave the others out, and most of the record remain."""
    places = np.flatnonzero(is_covered)
    return 2 * len(places) > len(is_covered) and bool(places[-1] - places[0] == len(places) - 1)


def _narrow(record: Record, is_covered: Mask, found: Standard) -> None:
    """A note is published some weeks after the solutions, so the newest months often have no row."""
    first, last = np.flatnonzero(is_covered)[[0, -1]]
    if first > 0:
        found.parameters["from"] = max(member.stop_time for member in record.members[:first])
    if last + 1 < len(is_covered):
        found.parameters["to"] = record.members[last].start_time.removesuffix("T00:00:00")
    if lacking := np.count_nonzero(~is_covered):
        found.remarks.append(f"The standard choice leaves out {lacking} of the members, for which a note has no row.")
