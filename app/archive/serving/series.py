"""Series of monthly products, and a value of each member against time."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from sqlalchemy import func, select

from app.analysis import fields
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.catalog.sameness import share_a_series
from app.archive.catalog.schema import listing, models
from app.archive.errors import NotFound
from app.archive.serving.science import require_work
from app.harmonics.epochs import iso
from app.harmonics.errors import Impossible
from app.harmonics.model import UNKNOWN_TARGET, Model
from app.harmonics.transform import Transform

# Members may leave out a few days between them; more is a missing month.
_SHORTEST_GAP = timedelta(days=25)


@dataclass(frozen=True, slots=True)
class TimeSeries:
    """Rows of time (a span's middle), start_time, stop_time, model_id, value and sigma. A gap has no value."""

    series: str
    quantity: str
    unit: str
    notes: list[str]
    rows: list[dict[str, Any]]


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


def find_series(archive: Archive, series_id: str) -> tuple[dict[str, Any], list[Entry]]:
    """Return a series' summary, and its members in the order of time.

    A catalog that awaits `reindex` may list other bodies or kinds under one series. They are no members.
    """
    name = series_id.lower()
    with archive.database.read() as connection:
        sets = [id for id, facets in archive.facet_sets.current(connection).items() if facets.series == name]
        query = select(models).join(listing, listing.c.pk == models.c.pk).where(listing.c.facet_set.in_(sets))
        listed = [Entry.of(row) for row in connection.execute(query.order_by(listing.c.start_time, listing.c.id))]
    if not listed:
        raise NotFound(f"No series has the id {series_id[:130]!r}. GET /api/v1/series lists them.")
    first = min(listed, key=lambda entry: entry.pk).info
    members = [entry for entry in listed if share_a_series(first, entry.info)]
    infos = [entry.info for entry in sorted(members, key=lambda entry: entry.pk)]
    summary = {
        "id": name,
        "target": first.target,
        "institution": next((info.institution for info in infos if info.institution), None),
        "missions": sorted({mission for info in infos for mission in info.missions}),
        "count": len(infos),
        "degree": max(info.degree for info in infos),
        "start_time": min(info.start_time or "" for info in infos),
        "stop_time": max(info.stop_time or "" for info in infos),
    }
    return summary, members


def _row(start: datetime, stop: datetime, model_id: str | None = None, value: Any = None, sigma: Any = None) -> dict:
    times = {"time": iso(start + (stop - start) / 2), "start_time": iso(start), "stop_time": iso(stop)}
    return times | {"model_id": model_id, "value": value, "sigma": sigma}


def _rows(
    archive: Archive, members: list[Entry], degree: int, measure: Callable[[Model], tuple[float | None, float | None]]
) -> tuple[list[dict[str, Any]], list[str]]:
    """Measure each member on the radius, GM and tide system of the first."""
    first, rows, reached, notes = members[0].info, [], None, set()
    for entry in members:
        info = entry.info
        start, stop = (datetime.fromisoformat(time or "") for time in (info.start_time, info.stop_time))
        if reached and start - reached > _SHORTEST_GAP:
            rows.append(_row(reached, start))
        reached = max(reached or stop, stop)
        convertible = {info.tide_system, first.tide_system} == {"zero_tide", "tide_free"}
        common = Transform(
            max_degree=min(degree, info.degree),
            normalization="4pi",
            radius_m=first.radius_m,
            gm_m3_s2=first.gm_m3_s2,
            tide_system=first.tide_system if convertible else None,
        )
        if (info.radius_m, info.gm_m3_s2) != (first.radius_m, first.gm_m3_s2) or convertible:
            notes.add(f"Some members are converted to the radius, GM and tide system of {first.id}.")
        elif info.tide_system != first.tide_system:
            notes.add("The members' tide systems differ and cannot be converted, so C20 may jump.")
        rows.append(_row(start, stop, info.id, *measure(common.apply(entries.load(archive, entry)))))
    return rows, sorted(notes)


def coefficient_series(archive: Archive, series_id: str, term: str, degree: int, order: int) -> TimeSeries:
    summary, members = find_series(archive, series_id)
    if not order <= degree <= summary["degree"]:
        raise Impossible(
            f"The degree is {degree} and the order {order}; the series has order <= degree <= {summary['degree']}."
        )

    def measure(model: Model) -> tuple[float | None, float | None]:
        rows = model.coefficients.between(degree, degree)
        rows = rows.take(rows.order == order)
        if not len(rows):
            return None, None
        sigmas = getattr(rows, f"sigma_{term}")
        return float(getattr(rows, term)[0]), None if sigmas is None else float(sigmas[0])

    rows, notes = _rows(archive, members, degree, measure)
    return TimeSeries(summary["id"], f"{term.upper()}({degree},{order})", "1", notes, rows)


def water_height_series(
    archive: Archive, series_id: str, latitude_deg: float, longitude_deg: float, request: fields.FieldRequest
) -> TimeSeries:
    """Return the equivalent water height at a point, less its mean over the series."""
    summary, members = find_series(archive, series_id)
    shared = min(entry.info.degree for entry in members)
    degree = shared if request.max_degree is None else request.max_degree
    if degree > shared:
        raise Impossible(f"max_degree is {degree}, but some members end at degree {shared}. Ask for that or less.")
    require_work(archive.limits, degree, len(members), len(members))
    point = np.array([latitude_deg]), np.array([longitude_deg]), np.zeros(1)
    rows, notes = _rows(
        archive, members, degree, lambda m: (float(fields.prepare_field(m, request).at_points(*point)[0]), None)
    )
    mean = np.mean([row["value"] for row in rows if row["model_id"]])
    rows = [row | {"value": float(row["value"] - mean)} if row["model_id"] else row for row in rows]
    notes = [f"Summed to degree {degree}, less the mean of the {len(members)} members.", *notes]
    return TimeSeries(summary["id"], "water_height", "m", notes, rows)
