"""A time-variable model at an epoch, with its sigmas and covariance."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TypeVar

import numpy as np

from sharchive.harmonics import epochs
from sharchive.harmonics.covariance import CombinedCovariance, Covariance, Parameters, WidenedCovariance
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.flags import with_derived_flags
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.messages import AN_EPOCH
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import (
    Coefficients,
    Floats,
    Harmonics,
    LazyRows,
    Mask,
    Rows,
    Term,
    Variations,
    degree_bands,
)

H = TypeVar("H", bound=Harmonics)
# Both a model's span and the epoch in a link are given only to the second.
_SPAN_ROUNDING = timedelta(seconds=1)


def _includes_its_end(info: ModelInfo) -> bool:
    """A magnetic model has values at its last epoch. ICGEM's intervals exclude theirs."""
    return info.kind == "magnetic"


def require_not_piecewise(model: Model) -> None:
    """Raise `Impossible` for a piecewise model, which has no value until an epoch is chosen."""
    if model.info.valid_from:
        until = "to" if _includes_its_end(model.info) else "to before"
        raise Impossible(
            "The model is made of pieces in time and has no value without an epoch. Give ",
            AN_EPOCH,
            f" from {model.info.valid_from} {until} {model.info.valid_to}.",
        )


def without_steps(model: Model) -> Model:
    """Return the model as it is from its `step_epoch` on."""
    variations = model.variations
    assert variations is not None

    def read(first: int, last: int) -> Variations:
        terms = variations.between(first, last)
        return terms.take(terms.term != Term.STEP)

    return with_derived_flags(replace(model, variations=LazyRows(read)))


def missing_epoch_notes(infos: Iterable[ModelInfo]) -> list[str]:
    """Return notes, without duplicates, on which values are used for time-variable models when no epoch is given."""
    notes = (
        "These are the yearly rates." if info.rates_only else "No epoch was given: reference values."
        for info in infos
        if info.time_variable
    )
    return list(dict.fromkeys(notes))


def change_notes(sources: Iterable[ModelInfo], epoch: datetime | None) -> list[str]:
    """Return notes on the models that give only a change at `epoch`, or that are extrapolated beyond their span."""
    if epoch is None:
        return []
    notes = []
    for info in sources:
        if info.rates_only:
            notes.append(f"{info.id} holds only rates, and gives the change since its epoch.")
        elif _is_extrapolated(info, epoch):
            notes.append(f"{info.id} is meant for {info.start_time} to {info.stop_time}; its rates are extrapolated.")
    return notes


def _is_extrapolated(info: ModelInfo, epoch: datetime) -> bool:
    """Return whether `epoch` is outside the forecast span of a magnetic model with rates, such as WMM."""
    if info.kind != "magnetic" or not info.time_variable or info.valid_from or not (info.start_time and info.stop_time):
        return False
    return not info.start_time <= str(epochs.iso(epoch)) <= info.stop_time


def _years_in_span(info: ModelInfo, variations: Rows[Variations], epoch: datetime) -> float:
    """Return `epoch` as a decimal year. Raise `Impossible` if it is outside the span of a piecewise model."""
    years = epochs.decimal_year(epoch)
    if not (info.valid_from and info.valid_to):
        return years
    start, stop = datetime.fromisoformat(info.valid_from), datetime.fromisoformat(info.valid_to)
    if _includes_its_end(info) and min(abs(epoch - start), abs(epoch - stop)) <= _SPAN_ROUNDING:
        bands = (variations.between(*band) for band in degree_bands(0, info.degree))
        spans = np.array([(terms.epoch.min(), terms.end.max()) for terms in bands if len(terms)])
        return float(np.clip(years, spans.min(), np.nextafter(spans.max(), 0)))
    if not start <= epoch < stop:
        raise Impossible.of(
            "`epoch` is {}, but the model holds only from {} to {}.", epochs.iso(epoch), info.valid_from, info.valid_to
        )
    return years


def move_to_epoch(model: Model, epoch: datetime) -> Model:
    """Evaluate the terms at `epoch` (UTC), as `epochs.at_epoch` does. A static model is the same at every epoch.

    A model of rates only becomes the change since its epoch, no longer per year. In a covariance each rate
    is merged into its coefficient, and terms that are not in the matrix are treated as uncorrelated.
    """
    info = model.info
    variations = model.variations
    stamp = epochs.iso(epoch)
    holding_kind(model.info).move_to_epoch.require(model.info)
    if variations is None:
        return model
    years = _years_in_span(info, variations, epoch)
    covariance = None
    if model.covariance:
        last = int(model.covariance.parameters.degree.max())
        covered = model.coefficients.between(0, last), variations.between(0, last)
        covariance = _covariance_at(model.covariance, *covered, years)

    def read(first: int, last: int) -> Coefficients:
        rows = epochs.at_epoch(model.coefficients.between(first, last), variations.between(first, last), years)
        return _with_sigmas_of(covariance, rows) if covariance else rows

    moved = replace(model, coefficients=LazyRows(read), variations=None, covariance=covariance)
    moved.compute_all_rows()
    names = Parameters(list(info.parameters))
    static = {name: info.parameters[name] for name in names.take(np.flatnonzero(~names.is_rate)).names}
    return with_derived_flags(moved.with_info(epoch=stamp, parameters=static))


def _covariance_at(covariance: Covariance, rows: Coefficients, terms: Variations, years: float) -> Covariance:
    """Return the covariance of C + dt CD for each coefficient of which the matrix holds C, CD or both."""
    old = covariance.parameters
    coefficient_names = [
        name[0] + name[2:] if is_rate else name for name, is_rate in zip(old.names, old.is_rate, strict=True)
    ]
    new = Parameters(list(dict.fromkeys(coefficient_names)))
    new_row = new.find(coefficient_names)
    trends = terms.take(terms.term == Term.TREND)
    dt = years - trends.epoch
    weights = np.where(old.is_rate, old.pick(trends, "CD", dt) + old.pick(trends, "SD", dt), 1.0)
    summands = []
    for part in (~old.is_rate, old.is_rate):
        if part.any():
            source = np.zeros(len(new), dtype=np.int64)
            weight = np.zeros(len(new))
            source[new_row[part]] = np.flatnonzero(part)
            weight[new_row[part]] = weights[part]
            summands.append((source, weight))
    return WidenedCovariance(
        CombinedCovariance(covariance, new, summands), _variances_outside(old, new, rows, terms, years)
    )


def _variances_outside(old: Parameters, new: Parameters, rows: Coefficients, terms: Variations, years: float) -> Floats:
    """Return, for each new parameter, the variance of those of its summands that the old matrix does not hold."""
    is_trend = terms.term == Term.TREND
    rows = _without_sigmas(rows, old.covers(rows, "C"), old.covers(rows, "S"))
    terms = _without_sigmas(terms, is_trend & old.covers(terms, "CD"), is_trend & old.covers(terms, "SD"))
    rest = epochs.at_epoch(rows, terms, years)
    if rest.sigma_c is None or rest.sigma_s is None:
        return np.zeros(len(new))
    return new.pick(rest, "C", rest.sigma_c**2) + new.pick(rest, "S", rest.sigma_s**2)


def _without_sigmas(rows: H, of_c: Mask, of_s: Mask) -> H:
    if rows.sigma_c is None or rows.sigma_s is None:
        return rows
    return replace(rows, sigma_c=np.where(of_c, 0.0, rows.sigma_c), sigma_s=np.where(of_s, 0.0, rows.sigma_s))


def _with_sigmas_of(covariance: Covariance, rows: Coefficients) -> Coefficients:
    sigmas = {name: column.copy() for name, column in rows.sigmas().items()}
    for prefix, column in zip("CS", sigmas.values(), strict=False):
        parameters, row_indices = covariance.parameters.match(rows, prefix)
        column[row_indices] = np.sqrt(np.maximum(covariance.diagonal(parameters), 0.0))
    return rows.with_columns(sigmas)
