"""Series of monthly products, and a value of each member against time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from sqlalchemy import func, select

from app.analysis import preparing, work
from app.analysis.series import NO_MEMBER, Times, coefficient_of, less_mean, on_common_terms, timeline
from app.analysis.spectra import per_year
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.catalog.sameness import share_a_series
from app.archive.catalog.schema import listing, models
from app.archive.errors import NotFound
from app.archive.serving.science import require_work
from app.harmonics.errors import Impossible
from app.harmonics.model import UNKNOWN_TARGET, Model
from app.harmonics.tables import Floats

# A few megabytes of catalog rows.
_FETCHED_TOGETHER = 200


@dataclass(frozen=True, slots=True)
class Sample:
    """A member's value, or a gap, which has no model and no value. `time` is the middle of the span."""

    time: str
    start_time: str
    stop_time: str
    model_id: str | None
    value: float | None
    sigma: float | None


@dataclass(frozen=True, slots=True)
class TimeSeries:
    """One quantity of a series against time."""

    series: str
    quantity: str
    unit: str
    notes: list[str]
    rows: list[Sample]


def all_series(archive: Archive) -> list[dict[str, Any]]:
    """Summarise each series from the search index. It is of the body and kind that it first listed."""
    spans = func.count(), func.min(listing.c.start_time), func.max(listing.c.stop_time), func.max(listing.c.degree)
    found: dict[str, dict[str, Any]] = {}
    subjects: dict[str, tuple[str, str]] = {}
    with archive.database.read() as connection:
        sets = {id: facets for id, facets in archive.facet_sets.current(connection).items() if facets.series}
        groups = select(listing.c.facet_set, *spans).where(listing.c.facet_set.in_(sets)).group_by(listing.c.facet_set)
        for facet_set, count, start, stop, degree in connection.execute(groups.order_by(func.min(listing.c.pk))):
            facets = sets[facet_set]
            name = str(facets.series)
            target, kind = subjects.setdefault(name, (facets.target, facets.kind))
            # Where a body is unknown only the constants tell, and the index has none.
            may_be_one_body = target == facets.target or UNKNOWN_TARGET in (target, facets.target)
            if kind != facets.kind or not may_be_one_body:
                continue
            known = found.get(name, {"count": 0, "start_time": start, "stop_time": stop, "degree": 0})
            found[name] = {
                "id": name,
                "target": target,
                "institution": known.get("institution") or facets.institution,
                "missions": sorted({*known.get("missions", []), *facets.mission}),
                "count": known["count"] + count,
                "degree": max(known["degree"], degree),
                "start_time": min(known["start_time"], start),
                "stop_time": max(known["stop_time"], stop),
            }
    return [found[name] for name in sorted(found)]


def each_member(archive: Archive, series_id: str) -> Iterator[Entry]:
    """Yield a series' members in the order of time, holding a few at once.

    A catalog that awaits `reindex` may list other bodies or kinds under one series. They are no members.
    """
    name = series_id.lower()
    with archive.database.read() as connection:
        sets = [id for id, facets in archive.facet_sets.current(connection).items() if facets.series == name]
        query = select(listing.c.pk).where(listing.c.facet_set.in_(sets))
        pks = list(connection.scalars(query.order_by(listing.c.start_time, listing.c.id)))
    if not pks:
        raise NotFound(f"No series has the id {series_id[:130]!r}. GET /api/v1/series lists them.")
    first = next(entries_at(archive, [min(pks)])).info
    return (entry for entry in entries_at(archive, pks) if share_a_series(first, entry.info))


def entries_at(archive: Archive, pks: list[int]) -> Iterator[Entry]:
    """Yield these versions in this order. No connection is held between two of them."""
    for first in range(0, len(pks), _FETCHED_TOGETHER):
        batch = pks[first : first + _FETCHED_TOGETHER]
        with archive.database.read() as connection:
            rows = {row.pk: row for row in connection.execute(select(models).where(models.c.pk.in_(batch)))}
        yield from (Entry.of(rows[pk]) for pk in batch)


def find_series(archive: Archive, series_id: str) -> tuple[dict[str, Any], list[Entry]]:
    """Return a series' summary, and its members in the order of time."""
    members = list(each_member(archive, series_id))
    infos = [entry.info for entry in sorted(members, key=lambda entry: entry.pk)]
    summary = {
        "id": series_id.lower(),
        "target": infos[0].target,
        "institution": next((info.institution for info in infos if info.institution), None),
        "missions": sorted({mission for info in infos for mission in info.missions}),
        "count": len(infos),
        "degree": max(info.degree for info in infos),
        "start_time": min(info.start_time or "" for info in infos),
        "stop_time": max(info.stop_time or "" for info in infos),
    }
    return summary, members


def _measure_each(
    archive: Archive, members: list[Entry], degree: int, measure: Callable[[Model], tuple[float, float]]
) -> tuple[Floats, Floats, list[str]]:
    """Return each member's value and sigma on the terms of the first, and notes. One member is open at a time."""
    measured = []
    notes: set[str] = set()
    for entry in members:
        model, own_notes = on_common_terms(entries.load(archive, entry), members[0].info, degree)
        measured.append(measure(model))
        notes.update(own_notes)
    values, sigmas = np.array(measured).T
    return values, sigmas, sorted(notes)


def _samples(members: list[Entry], values: Floats, sigmas: Floats) -> list[Sample]:
    def texts(times: Times) -> list[str]:
        return np.datetime_as_string(times).tolist()

    def numbers(of_members: Floats) -> list[float | None]:
        return [None if math.isnan(value) else value for value in spans.spread(of_members).tolist()]

    start = np.array([entry.info.start_time for entry in members], dtype="datetime64[s]")
    stop = np.array([entry.info.stop_time for entry in members], dtype="datetime64[s]")
    spans = timeline(start, stop)
    ids = [None if member == NO_MEMBER else members[member].info.id for member in spans.member.tolist()]
    times = texts(spans.middle()), texts(spans.start), texts(spans.stop)
    return list(map(Sample, times[0], times[1], times[2], ids, numbers(values), numbers(sigmas)))


def coefficient_series(
    archive: Archive, series_id: str, term: Literal["c", "s"], degree: int, order: int
) -> TimeSeries:
    """Return one 4-pi normalized coefficient of each member."""
    summary, members = find_series(archive, series_id)
    if not order <= degree <= summary["degree"]:
        raise Impossible(
            f"The degree is {degree} and the order {order}; the series has order <= degree <= {summary['degree']}."
        )
    values, sigmas, notes = _measure_each(
        archive, members, degree, lambda model: coefficient_of(model, term, degree, order)
    )
    first = members[0].info
    quantity = f"{term.upper()}({degree},{order})"
    unit = per_year(first.coefficient_unit, first)
    return TimeSeries(summary["id"], quantity, unit, notes, _samples(members, values, sigmas))


def water_height_series(
    archive: Archive, series_id: str, latitude_deg: float, longitude_deg: float, request: preparing.FieldRequest
) -> TimeSeries:
    """Return the equivalent water height at a point, less its mean over the series."""
    summary, members = find_series(archive, series_id)
    shared = min(entry.info.degree for entry in members)
    degree = shared if request.max_degree is None else request.max_degree
    if degree > shared:
        raise Impossible(f"max_degree is {degree}, but some members end at degree {shared}. Ask for that or less.")
    require_work(archive.limits, degree, work.Work(work.synthesis_work(degree, len(members), len(members))))
    point = np.array([latitude_deg]), np.array([longitude_deg]), np.zeros(1)

    def measure(model: Model) -> tuple[float, float]:
        return float(preparing.prepare_field(model, request).at_points(*point)[0]), math.nan

    values, sigmas, notes = _measure_each(archive, members, degree, measure)
    notes = [f"Summed to degree {degree}, less the mean of the {len(members)} members.", *notes]
    samples = _samples(members, less_mean(values), sigmas)
    return TimeSeries(summary["id"], "water_height", per_year("m", members[0].info), notes, samples)
