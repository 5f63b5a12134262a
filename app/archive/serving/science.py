"""Evaluate catalogued models within the limits on work."""

from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from app.analysis import comparison, fields
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.limits import Limits
from app.harmonics.covariance import Parameters, packed_size, to_correlation
from app.harmonics.errors import Impossible, TooMuch
from app.harmonics.evolution import change_notes
from app.harmonics.model import Model
from app.harmonics.tables import Floats
from app.harmonics.transform import Transform

# Weighting the coefficients for one more altitude costs about as much as this many latitudes.
_LATITUDES_PER_ALTITUDE = 200


@dataclass(frozen=True, slots=True)
class Evaluation:
    """A quantity of one model, or of its difference from another."""

    entry: Entry
    request: fields.FieldRequest = field(default_factory=fields.FieldRequest)
    epoch: datetime | None = None
    minus: Entry | None = None

    def digest(self, *more: object) -> str:
        return self.entry.digest(self.request, self.epoch, self.minus and self.minus.digest(), *more)


def at_epoch(archive: Archive, entry: Entry, epoch: datetime | None) -> Model:
    return Transform(epoch=epoch).apply(entries.load(archive, entry))


def open_field(archive: Archive, evaluation: Evaluation) -> fields.Field:
    minus = at_epoch(archive, evaluation.minus, evaluation.epoch) if evaluation.minus else None
    found = fields.prepare_field(at_epoch(archive, evaluation.entry, evaluation.epoch), evaluation.request, minus)
    sources = [entry.info for entry in (evaluation.entry, evaluation.minus) if entry]
    return replace(found, notes=found.notes + change_notes(sources, evaluation.epoch))


def compare(
    archive: Archive, a: Entry, b: Entry, epoch: datetime | None, max_degree: int | None = None
) -> tuple[comparison.Comparison, list[str]]:
    """Return the comparison of two models by degree, and its notes."""
    first, second, notes = comparison.align(at_epoch(archive, a, epoch), at_epoch(archive, b, epoch), max_degree)
    return comparison.compare(first, second), notes + change_notes([a.info, b.info], epoch)


def require_work(limits: Limits, degree: int, latitudes: int, altitudes: int = 1) -> None:
    if degree > (highest := limits.max_synthesis_degree):
        raise TooMuch(f"The sum would reach degree {degree}, and the limit is {highest}. Ask for max_degree={highest}.")
    work = packed_size(degree + 1) * (latitudes + _LATITUDES_PER_ALTITUDE * altitudes)
    if work > limits.max_synthesis_work:
        raise TooMuch(
            f"The request is {work} units of work, and the limit is {limits.max_synthesis_work}. "
            "Ask for a lower max_degree, a coarser step, or fewer points and altitudes."
        )


def points(
    archive: Archive, evaluation: Evaluation, latitude: list[float], longitude: list[float], altitude: list[float]
) -> tuple[fields.Field, Floats]:
    count, limit = len(latitude), archive.limits.max_points
    if count != len(longitude) or len(altitude) not in (1, count):
        raise Impossible(
            f"There are {count} lat, {len(longitude)} lon and {len(altitude)} altitude_m. Give one of each a point."
        )
    if count > limit:
        raise TooMuch(
            f"There are {count} points, and the limit is {limit}. Send them in several requests, or ask for a grid."
        )
    field = open_field(archive, evaluation)
    require_work(archive.limits, field.max_degree, count * field.components, len(set(altitude)))
    return field, field.at_points(np.array(latitude), np.array(longitude), np.broadcast_to(altitude, count))


def grid(archive: Archive, evaluation: Evaluation, step_deg: float, altitude_m: float = 0.0) -> fields.Grid:
    intervals, limit = round(180 / step_deg), archive.limits.max_grid_values
    if intervals < 1 or abs(intervals * step_deg - 180) > 1e-4:
        raise Impossible(f"step_deg is {step_deg:g}, which does not divide 180. Try {180 / max(intervals, 1):.10g}.")
    field = open_field(archive, evaluation)
    if (size := (intervals + 1) * 2 * intervals * field.components) > limit:
        raise TooMuch(f"The grid would have {size} values, and the limit is {limit}. Ask for a larger step_deg.")
    require_work(archive.limits, field.max_degree, (intervals + 1) * field.components)
    latitude, longitude = 90 - np.arange(intervals + 1) * 180 / intervals, np.arange(2 * intervals) * 180 / intervals
    return fields.Grid(field, latitude, longitude, altitude_m, field.on_grid(latitude, 0.0, len(longitude), altitude_m))


def covariance_block(
    archive: Archive, model: Model, names: list[str] | None, degrees: tuple[int | None, int | None], correlation: bool
) -> tuple[Parameters, Floats]:
    """Return the parameters that are named, or those of a range of degrees, or all, and their matrix."""
    covariance, info = model.covariance, model.info
    if covariance is None:
        raise Impossible(f"{info.id} has no covariance. Search with has_covariance=true for models that do.")
    known, (low, high) = covariance.parameters, degrees
    if names is not None and degrees != (None, None):
        raise Impossible("Both parameters and a range of degrees are given. Give one of the two.")
    if max(low or 0, high or 0) > info.degree:
        raise Impossible(
            f"The range reaches degree {max(low or 0, high or 0)}, but the model ends at degree {info.degree}."
        )
    if names is not None:
        rows = known.find(names)
    elif degrees == (None, None):
        rows = np.arange(len(known))
    else:
        rows = np.flatnonzero((known.degree >= (low or 0)) & (known.degree <= (info.degree if high is None else high)))
    if not len(rows):
        raise Impossible(f"No parameter lies in that range; the covariance reaches degree {known.degree.max()}.")
    if len(rows) > (limit := archive.limits.max_covariance_parameters):
        raise TooMuch(
            f"The block would have {len(rows)} parameters, and the limit is {limit}. Name fewer parameters, narrow "
            f"min_degree and max_degree (from 0, up to {int(limit**0.5) - 1} fits), or download format=shbdr."
        )
    matrix = covariance.symmetric_block(rows)
    return known.take(rows), to_correlation(matrix, np.diag(matrix), np.diag(matrix)) if correlation else matrix
