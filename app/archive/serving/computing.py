"""Evaluate catalogued models within the limits on work."""

from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.limits import Limits
from sharchive.analysis.fields import answers, cost, relief
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.spectra import comparison
from sharchive.analysis.summation.lattice import Lattice
from sharchive.analysis.summation.sites import Sites
from sharchive.formats.exports.rasters import Sources
from sharchive.harmonics.checkpoints import checkpoint
from sharchive.harmonics.covariance import Parameters, to_correlation
from sharchive.harmonics.errors import Impossible, TooMuch
from sharchive.harmonics.evolution import change_notes
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Floats
from sharchive.harmonics.transform import Transform

# Working arrays by ring and order do not count towards max_grid_values, so limit long thin boxes separately.
_LONGEST_SIDE = 20_000


@dataclass(frozen=True, slots=True)
class Evaluation:
    """A quantity of one model, of its difference from another, or of it with a topography.

    `notes` are about the request itself, and come first in every answer.
    """

    entry: Entry
    request: FieldRequest = field(default_factory=FieldRequest)
    minus: Entry | None = None
    topography: Entry | None = None
    notes: tuple[str, ...] = ()

    def digest(self, *more: object) -> str:
        others = (entry and entry.digest() for entry in (self.minus, self.topography))
        return self.entry.digest(self.request, *others, self.notes, *more)

    def sources(self) -> Sources:
        roles = (("", self.entry), (", minus ", self.minus), (", with the relief of ", self.topography))
        text = "".join(f"{role}{entry.origin}" for role, entry in roles if entry)
        return Sources(
            text, self.entry.info, *(entry.info if entry else None for entry in (self.minus, self.topography))
        )


def at_epoch(archive: Archive, entry: Entry, epoch: datetime | None) -> Model:
    return Transform(epoch=epoch).apply(entries.load(archive, entry))


def open_field(archive: Archive, evaluation: Evaluation) -> Field:
    others = (entries.load(archive, entry) if entry else None for entry in (evaluation.minus, evaluation.topography))
    found = prepare_field(entries.load(archive, evaluation.entry), evaluation.request, *others)
    return replace(found, notes=[*evaluation.notes, *found.notes])


def compare(
    archive: Archive, a: Entry, b: Entry, epoch: datetime | None, max_degree: int | None = None
) -> tuple[comparison.Comparison, list[str]]:
    """Return the comparison of two models by degree, and its notes."""
    first, second, notes = comparison.align(at_epoch(archive, a, epoch), at_epoch(archive, b, epoch), max_degree)
    return comparison.compare(first, second), notes + change_notes([a.info, b.info], epoch)


def admittance(
    archive: Archive, gravity: Entry, topography: Entry, epoch: datetime | None, max_degree: int | None = None
) -> tuple[relief.Admittance, list[str]]:
    """Return the admittance and correlation by degree, and their notes."""
    field, shape, notes = relief.paired(
        at_epoch(archive, gravity, epoch), at_epoch(archive, topography, epoch), max_degree
    )
    meaning = f"Gravity is the radial attraction at a radius of {gravity.info.radius_m:.10g} m, with nothing removed."
    return relief.admittance(field, shape), [meaning, *notes]


def require_work(limits: Limits, degree: int, needed: cost.Work) -> None:
    if degree > (highest := limits.max_synthesis_degree):
        raise TooMuch(f"The sum would reach degree {degree}, and the limit is {highest}. Ask for max_degree={highest}.")
    narrower = "Ask for a lower max_degree, a coarser step, a smaller bbox, or fewer points."
    if needed.units > limits.max_synthesis_work:
        raise TooMuch(
            f"The request is {needed.units} units of work, {needed.units / limits.max_synthesis_work:.2g} times the "
            f"limit of {limits.max_synthesis_work}. {narrower} "
            "The commands `sharchive points` and `grid` have no limit."
        )
    if needed.partials > limits.max_partials:
        raise TooMuch(
            f"The errors would take {needed.partials} partials, and the limit is {limits.max_partials}. {narrower}"
        )
    checkpoint(needed.units / cost.UNITS_A_SECOND)


def evaluate(limits: Limits, field: Field, sites: Sites) -> answers.Answer:
    require_work(limits, field.max_degree, cost.work_of(field, sites))
    return answers.answer(field, sites)


def require_points(limits: Limits, count: int) -> None:
    if count > (limit := limits.max_points):
        raise TooMuch(
            f"There are {count} points, and the limit is {limit}. Send them in several requests, or ask for a grid."
        )


def points(archive: Archive, evaluation: Evaluation, sites: Sites) -> answers.Answer:
    require_points(archive.limits, sites.shape[0])
    return evaluate(archive.limits, open_field(archive, evaluation), sites)


def require_nodes(limits: Limits, nodes: Lattice, components: int = 1) -> None:
    smaller = "Ask for a larger step_deg, or a smaller bbox."
    if (size := nodes.rows * nodes.columns * components) > limits.max_grid_values:
        raise TooMuch(f"The grid would have {size} values, and the limit is {limits.max_grid_values}. {smaller}")
    if not nodes.is_global and (side := max(nodes.rows, nodes.columns)) > _LONGEST_SIDE:
        raise TooMuch(f"The box would have {side} nodes on a side, and the limit is {_LONGEST_SIDE}. {smaller}")


def grid(archive: Archive, evaluation: Evaluation, nodes: Lattice, altitude_m: float = 0.0) -> answers.Answer:
    field = open_field(archive, evaluation)
    require_nodes(archive.limits, nodes, field.components)
    require_work(archive.limits, field.max_degree, cost.work_of(field, nodes.sites(altitude_m)))
    return answers.answer_on(field, nodes, altitude_m)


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
