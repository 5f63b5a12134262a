"""Cut a model, move it in time, or change its conventions. Sigmas, rates and covariance follow.

Every step is lazy and works on any range of degrees, so a download streams. A step that can fail on
particular rows tries them all first, so that a refusal never comes in the middle of a response.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, TypeVar

import numpy as np

from app.harmonics import epochs
from app.harmonics.covariance import CombinedCovariance, Covariance, subset
from app.harmonics.errors import Impossible
from app.harmonics.model import Model, Normalization, TideSystem
from app.harmonics.normalization import factor_from_4pi
from app.harmonics.tables import Coefficients, Floats, Harmonics, Integers, LazyRows, Rows, triangle_position

# C20(zero_tide) - C20(tide_free) for the Earth, 4-pi normalized (IERS Conventions 2010, section 6.2.2).
PERMANENT_TIDE_C20 = -4.1736e-9

H = TypeVar("H", bound=Harmonics)
Factor = Callable[[Integers, Integers], Floats]


@dataclass(frozen=True, slots=True, kw_only=True)
class Transform:
    """What a slice or download asks for. None leaves a thing as it is."""

    min_degree: int | None = None
    max_degree: int | None = None
    min_order: int | None = None
    max_order: int | None = None
    normalization: Normalization | None = None
    epoch: datetime | None = None
    tide_system: TideSystem | None = None
    radius_m: float | None = None
    gm_m3_s2: float | None = None

    def apply(self, model: Model) -> Model:
        if self.gm_m3_s2 not in (None, model.info.gm_m3_s2):
            # The implied C00 = 1 becomes GM/GM', which must be spelled out.
            model = model.with_degree_zero()
        model = cut(model, self.min_degree, self.max_degree, self.min_order, self.max_order)
        if self.epoch:
            model = move_to_epoch(model, self.epoch)
        if self.tide_system:
            model = change_tide_system(model, self.tide_system)
        if self.radius_m or self.gm_m3_s2:
            model = change_constants(model, self.radius_m, self.gm_m3_s2)
        return renormalize(model, self.normalization) if self.normalization else model


def cut(
    model: Model,
    min_degree: int | None = None,
    max_degree: int | None = None,
    min_order: int | None = None,
    max_order: int | None = None,
) -> Model:
    """Keep a range of degrees and orders."""
    info = model.info
    if min_degree is max_degree is min_order is max_order is None:
        return model
    asked = {"min_degree": min_degree, "max_degree": max_degree, "min_order": min_order, "max_order": max_order}
    for name, value in asked.items():
        if value is not None and value > info.degree:
            raise Impossible(f"{name} is {value}, but the model ends at degree {info.degree}. Ask for that or less.")
    low, high = min_degree or 0, info.degree if max_degree is None else max_degree
    left, right = min_order or 0, high if max_order is None else min(max_order, high)
    if low > high or left > right:
        raise Impossible(f"Degrees {low} to {high} with orders {left} to {right} hold nothing. Lower the minimum.")

    def within(rows: Rows[H]) -> Rows[H]:
        def read(first: int, last: int) -> H:
            found = rows.between(max(first, low), min(last, high))
            return found if left == 0 and right == high else found.take((found.order >= left) & (found.order <= right))

        return LazyRows(read)

    covariance = model.covariance
    if covariance:
        n, m = covariance.parameters.degree, covariance.parameters.order
        inside = (n >= low) & (n <= high) & (m >= left) & (m <= right)
        covariance = subset(covariance, np.flatnonzero(inside | (n < 0)))
    model = _with_each_table(model, within)
    return with_covariance(model, covariance).with_info(degree=high, order=min(right, info.order))


def with_covariance(model: Model, covariance: Covariance | None) -> Model:
    size = len(covariance.parameters) if covariance else 0
    return replace(model, covariance=covariance).with_info(has_covariance=size > 0, covariance_parameters=size)


def require_epoch_free(model: Model) -> None:
    """Refuse a model that has no value until an epoch is chosen."""
    if model.info.valid_from:
        raise Impossible(
            f"The model is made of pieces in time and has no value without an epoch. "
            f"Give an epoch from {model.info.valid_from} to before {model.info.valid_to}."
        )


def move_to_epoch(model: Model, epoch: datetime) -> Model:
    """Evaluate the time-variable terms. A static model is the same at every epoch."""
    info, variations, stamp = model.info, model.variations, epochs.iso(epoch)
    if model.tides is not None:
        raise Impossible("A tide model's phase convention is not specified, so it has no value at an epoch.")
    if variations is None:
        return model
    if stamp and info.valid_from and info.valid_to and not info.valid_from <= stamp < info.valid_to:
        raise Impossible(f"epoch is {stamp}, but the model holds only from {info.valid_from} to {info.valid_to}.")
    years = epochs.decimal_year(epoch)
    covariance = _covariance_at(model, years)

    def read(first: int, last: int) -> Coefficients:
        rows = epochs.at_epoch(model.coefficients.between(first, last), variations.between(first, last), years)
        return _sigmas_from(rows, covariance) if covariance and covariance is not model.covariance else rows

    moved = with_covariance(replace(model, coefficients=LazyRows(read), variations=None), covariance)
    for _ in moved.bands():
        pass
    return moved.with_info(time_variable=False, periodic=False, valid_from=None, valid_to=None, epoch=stamp)


def _covariance_at(model: Model, years: float) -> Covariance | None:
    """Fold rate parameters such as CD002000 into their coefficients: C + dt CD."""
    covariance = model.covariance
    if not covariance or model.variations is None:
        return covariance
    names = covariance.parameters
    is_rate = np.isin(names.prefix, ["CD", "SD"])
    if not is_rate.any():
        return covariance
    terms = model.variations.between(0, model.info.degree)
    elapsed = dict(zip(terms.position.tolist(), (years - terms.epoch).tolist(), strict=True))
    kept = np.flatnonzero(~is_rate)
    rate = np.array([names.index.get(f"{names.names[row][0]}D{names.names[row][1:]}", row) for row in kept], int)
    positions = triangle_position(names.degree[kept], names.order[kept]).tolist()
    weight = np.where(rate != kept, [elapsed.get(position, 0.0) for position in positions], 0.0)
    return CombinedCovariance(covariance, names.take(kept), [(kept, np.ones(len(kept))), (rate, weight)])


def _sigmas_from(rows: Coefficients, covariance: Covariance) -> Coefficients:
    names = covariance.parameters
    positions = triangle_position(names.degree, names.order)
    for prefix, sigmas in (("C", rows.sigma_c), ("S", rows.sigma_s)):
        if sigmas is not None:
            chosen = np.flatnonzero((names.prefix == prefix) & np.isin(positions, rows.position))
            variances = np.maximum(covariance.diagonal(chosen), 0.0)
            sigmas[np.searchsorted(rows.position, positions[chosen])] = np.sqrt(variances)
    return rows


def change_tide_system(model: Model, tide_system: TideSystem) -> Model:
    info = model.info
    if tide_system == info.tide_system:
        return model
    if info.target != "EARTH" or info.kind != "gravity" or not info.full_field:
        raise Impossible(
            f"Tide systems are converted only for full gravity fields of the Earth; this is a {info.kind} model "
            f"of {info.target}{'' if info.full_field else ' and no full field'}. Leave out tide_system."
        )
    if {tide_system, info.tide_system} != {"zero_tide", "tide_free"}:
        raise Impossible(
            f"The model's tide system is {info.tide_system}, and {tide_system} was asked for. Only zero_tide and "
            "tide_free convert to each other. Leave out tide_system, or upload the product with that field."
        )
    scale = factor_from_4pi(info.normalization, np.array([2]), np.array([0]))[0]
    shift = PERMANENT_TIDE_C20 * scale * (1 if tide_system == "zero_tide" else -1)

    def read(first: int, last: int) -> Coefficients:
        rows = model.coefficients.between(first, last)
        return replace(rows, c=np.where((rows.degree == 2) & (rows.order == 0), rows.c + shift, rows.c))

    return replace(model, coefficients=LazyRows(read)).with_info(tide_system=tide_system)


def change_constants(model: Model, radius_m: float | None, gm_m3_s2: float | None) -> Model:
    """Express the same field with another reference radius and GM."""
    info = model.info
    radius, gm = radius_m or info.radius_m, gm_m3_s2 or info.gm_m3_s2
    if (radius, gm) == (info.radius_m, info.gm_m3_s2):
        return model
    if info.gm_m3_s2 is None or gm is None:
        raise Impossible(f"Only a gravity model is rescaled, and this is {info.kind}. Leave out radius_m and gm_m3_s2.")
    gm_ratio, radius_ratio = info.gm_m3_s2 / gm, info.radius_m / radius
    scaled = _scale(model, lambda degree, _: gm_ratio * radius_ratio ** degree.astype(float), "Rescaled")
    return scaled.with_info(radius_m=radius, gm_m3_s2=gm)


def renormalize(model: Model, normalization: Normalization) -> Model:
    source = model.info.normalization
    if normalization == source:
        return model
    if model.tides is not None:
        raise Impossible("A tide model is served as written. Leave out normalization.")
    if normalization == "unknown":
        raise Impossible("normalization is 'unknown'. Ask for 4pi, unnormalized, schmidt or orthonormal.")
    if normalization == "orthonormal":
        model = model.with_degree_zero()

    def factor(degree: Integers, order: Integers) -> Floats:
        return factor_from_4pi(normalization, degree, order) / factor_from_4pi(source, degree, order)

    return _scale(model, factor, normalization.capitalize()).with_info(normalization=normalization)


def without_negative_sigmas(model: Model) -> Model:
    def unsigned(rows: Rows[H]) -> Rows[H]:
        def read(first: int, last: int) -> H:
            found = rows.between(first, last)
            sigmas: dict[str, Any] = {name: abs(column) for name, column in found.values().items() if "sigma" in name}
            return replace(found, **sigmas)

        return LazyRows(read)

    return _with_each_table(model, unsigned)


def _with_each_table(model: Model, change: Callable[[Any], Any]) -> Model:
    tables = {name: getattr(model, name) for name in ("coefficients", "variations", "tides")}
    return replace(model, **{name: change(rows) for name, rows in tables.items() if rows is not None})


def _scale(model: Model, factor: Factor, adjective: str) -> Model:
    def scaled(rows: Rows[H]) -> Rows[H]:
        def read(first: int, last: int) -> H:
            before = rows.between(first, last)
            with np.errstate(all="ignore"):
                after = before.scaled(factor(before.degree, before.order))
            old, new = (np.array(list(table.values().values())) for table in (before, after))
            _require_in_range(old, new, np.broadcast_to(before.degree, old.shape), f"{adjective} values")
            return after

        return LazyRows(read)

    result = replace(model, coefficients=scaled(model.coefficients))
    for _ in result.bands():
        pass
    if model.variations is not None:
        result = replace(result, variations=scaled(model.variations).between(0, model.info.degree))
    if model.covariance:
        names = model.covariance.parameters
        weights, is_coefficient = np.ones(len(names)), names.degree >= 0
        weights[is_coefficient] = factor(names.degree[is_coefficient], names.order[is_coefficient])
        summands = [(np.arange(len(names)), weights)]
        result = replace(result, covariance=CombinedCovariance(model.covariance, names, summands))
    return result


def require_representable(covariance: Covariance) -> None:
    """Refuse a scaled covariance whose variances leave float64, which happens at half the degree."""
    if isinstance(covariance, CombinedCovariance) and len(covariance.summands) == 1:
        rows, weights = covariance.summands[0]
        if (weights != 1).any():
            before = covariance.base.diagonal(rows)
            with np.errstate(all="ignore"):
                # The margin leaves room for covariances that are far smaller than the variances.
                after = before * weights * weights * 1e-16
            _require_in_range(before, after, covariance.parameters.degree, "The scaled covariances")


def _require_in_range(before: Floats, after: Floats, degree: Integers, what: str) -> None:
    tiny = np.finfo(np.float64).tiny
    lost = ~np.isfinite(after) | ((np.abs(before) >= tiny) & (np.abs(after) < tiny))
    if lost.any():
        highest = int(degree[lost].min()) - 1
        raise Impossible(
            f"{what} leave the range of float64 at degree {highest + 1}. "
            f"The highest degree that works is {highest}: ask for max_degree={highest}."
        )
