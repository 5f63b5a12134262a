"""Transforms that scale each coefficient by a factor of its degree and order, without changing the physical field."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from sharchive.harmonics.covariance import CombinedCovariance, Covariance, Parameters
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import Model, Normalization
from sharchive.harmonics.normalization import factor_from_4pi
from sharchive.harmonics.tables import Floats, Harmonics, Integers, LazyRows, Rows

H = TypeVar("H", bound=Harmonics)
Factor = Callable[[Integers, Integers], Floats]

# Underflow margin for the off-diagonal covariances, which may be far smaller than the variances.
_SMALLEST_CORRELATION = 1e-16


def change_constants(model: Model, radius_m: float | None, gm_m3_s2: float | None) -> Model:
    """Express the same potential with radius R' and GM': each value is multiplied by (GM/GM') (R/R')^n.

    None keeps a constant. A parameter without a degree, such as GM, is unchanged.
    """
    info = model.info
    radius = radius_m or info.radius_m
    gm = gm_m3_s2 or info.gm_m3_s2
    if (radius, gm) == (info.radius_m, info.gm_m3_s2):
        return model
    if info.gm_m3_s2 is None or gm is None:
        raise Impossible.of(
            "Only a gravity model is rescaled, and this is {}. Leave out `radius_m` and `gm_m3_s2`.", info.kind
        )
    if gm != info.gm_m3_s2:
        # C00 is scaled too and will no longer have its implied value, so it needs an explicit row.
        model = model.with_degree_zero()
    gm_ratio = info.gm_m3_s2 / gm
    radius_ratio = info.radius_m / radius
    scaled = _scale(model, lambda degree, _: gm_ratio * radius_ratio**degree, "Rescaled")
    return scaled.with_info(radius_m=radius, gm_m3_s2=gm)


def renormalize(model: Model, normalization: Normalization) -> Model:
    """Express the same field in another normalization, by the factors of `factor_from_4pi`."""
    source = model.info.normalization
    if normalization == source:
        return model
    holding_kind(model.info).renormalize.require(model.info)
    if normalization == "unknown":
        raise Impossible("normalization is 'unknown'. Ask for 4pi, unnormalized, schmidt or orthonormal.")
    if normalization == "orthonormal":
        # Other software assumes that a missing C00 is 1, but an orthonormal one is sqrt(4 pi).
        model = model.with_degree_zero()

    def factor(degree: Integers, order: Integers) -> Floats:
        return factor_from_4pi(normalization, degree, order) / factor_from_4pi(source, degree, order)

    return _scale(model, factor, normalization.capitalize()).with_info(normalization=normalization)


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
    result.compute_all_rows()
    if model.variations is not None:
        result = replace(result, variations=scaled(model.variations).between(0, model.info.degree))
    if model.covariance:
        names = model.covariance.parameters
        summands = [(np.arange(len(names)), _weights(names, factor))]
        result = replace(result, covariance=CombinedCovariance(model.covariance, names, summands))
    values = model.info.parameters
    weights = _weights(Parameters(list(values)), factor).tolist()
    return result.with_info(parameters={name: values[name] * weights[row] for row, name in enumerate(values)})


def _weights(names: Parameters, factor: Factor) -> Floats:
    weights = np.ones(len(names))
    weights[names.is_harmonic] = factor(names.degree[names.is_harmonic], names.order[names.is_harmonic])
    return weights


def require_representable(covariance: Covariance) -> None:
    """Raise `Impossible` if scaled variances leave float64's range. They do so at half the degree that values do."""
    degree = covariance.parameters.degree
    rows: Integers = np.arange(len(degree))
    weights = np.ones(len(degree))
    with np.errstate(all="ignore"):
        while isinstance(covariance, CombinedCovariance) and len(covariance.summands) == 1:
            base_rows, base_weights = covariance.summands[0]
            weights = weights * base_weights[rows]
            rows = base_rows[rows]
            covariance = covariance.base
        if (weights != 1).any():
            before = covariance.diagonal(rows)
            after = before * weights * weights * _SMALLEST_CORRELATION
            _require_in_range(before, after, degree, "The scaled covariances")


def _require_in_range(before: Floats, after: Floats, degree: Integers, what: str) -> None:
    tiny = np.finfo(np.float64).tiny
    lost = ~np.isfinite(after) | ((np.abs(before) >= tiny) & (np.abs(after) < tiny))
    if lost.any():
        highest = int(degree[lost].min()) - 1
        raise Impossible.of(
            "{} leave the range of float64 at degree {}. The highest degree that works is {}: ask for `max_degree={}`.",
            what,
            highest + 1,
            highest,
            highest,
        )
