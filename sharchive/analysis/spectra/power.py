"""Spectra by degree, and the conversion of a model to the static form that spectra and synthesis need."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sharchive.harmonics import epochs
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.evolution import require_not_piecewise
from sharchive.harmonics.flags import with_derived_flags
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.messages import UPLOAD_WITH
from sharchive.harmonics.model import Model, ModelInfo, Normalization
from sharchive.harmonics.tables import Coefficients, Floats, Integers, LazyRows
from sharchive.harmonics.transform import renormalize


@dataclass(frozen=True, slots=True)
class Spectrum:
    """sqrt(sum over m of (C^2 + S^2) / (2n+1)) for each degree that has rows, and the same of the sigmas."""

    degree: Integers
    signal_rms: Floats
    error_rms: Floats | None
    unit: str
    normalization: Normalization


def per_year(unit: str, info: ModelInfo) -> str:
    """Return `unit`, with `/yr` if the model's values are rates."""
    return f"{unit}/yr" if info.rates_only else unit


def static_field(model: Model) -> Model:
    """Return the coefficients to evaluate: reference values, or the rates of a model that has nothing else.

    `rates_only` then means that the coefficients are per year. `cut` would clear that flag, so cut before calling this.
    """
    holding_kind(model.info).evaluate.require(model.info)
    require_not_piecewise(model)
    variations = model.variations
    static = with_derived_flags(replace(model, variations=None, covariance=None))
    if not model.info.rates_only or variations is None:
        return static.with_info(rates_only=model.info.rates_only)

    def rates(first: int, last: int) -> Coefficients:
        return epochs.rates_beside(model.coefficients.between(first, last), variations.between(first, last))[0]

    return replace(static, coefficients=LazyRows(rates)).with_info(rates_only=True)


def metres_per_unit(info: ModelInfo) -> float:
    """Return the metres per unit of a topography coefficient. Dimensionless ones are in units of the radius."""
    factor = {"m": 1.0, "km": 1000.0, "1": info.radius_m}.get(info.coefficient_unit)
    if factor is None:
        raise Impossible.of("The unit of the coefficients is unknown. {} the `coefficient_unit` field.", UPLOAD_WITH)
    return factor


def in_metres(model: Model) -> Model:
    """Return a static topography model with coefficients in metres."""
    factor = metres_per_unit(model.info)
    rows = LazyRows(lambda first, last: model.coefficients.between(first, last).scaled(factor))
    return replace(model, coefficients=rows).with_info(coefficient_unit="m")


def by_degree(rows: Coefficients, values: Floats, size: int) -> Floats:
    """Sum per-row values over order, for each degree below `size`."""
    return np.bincount(rows.degree, values, size).astype(np.float64)


def power_by_degree(model: Model) -> Floats:
    """Return the sum over order of C^2 + S^2 for each degree from 0 of a static model."""
    size = model.info.degree + 1
    return sum((by_degree(rows, rows.c**2 + rows.s**2, size) for rows in model.bands()), np.zeros(size))


def rms_by_degree(power: Floats) -> Floats:
    """Return the RMS per coefficient, sqrt(power / (2n+1)), of sums of squares that begin at degree 0."""
    return np.sqrt(power / (2 * np.arange(len(power)) + 1))


def wavelength_m(degree: float, radius_m: float) -> float:
    """Return the full wavelength of a degree from 1 on a sphere, by Jeans's relation: 2 pi R / sqrt(n(n+1))."""
    return math.tau * radius_m / math.sqrt(degree * (degree + 1))


def spectrum(model: Model) -> Spectrum:
    """Return the spectrum in the model's own unit and normalization; an unnormalized one is 4-pi normalized."""
    model = static_field(model)
    if model.info.normalization == "unnormalized":
        # A sum over unnormalized orders means nothing.
        model = renormalize(model, "4pi")
    info = model.info
    size = info.degree + 1
    has_rows = np.zeros(size, dtype=bool)
    signal, error = np.zeros((2, size))
    for rows in model.bands():
        has_rows[rows.degree] = True
        signal += by_degree(rows, rows.c**2 + rows.s**2, size)
        for sigmas in rows.sigmas().values():
            error += by_degree(rows, sigmas**2, size)
    return Spectrum(
        degree=np.flatnonzero(has_rows),
        signal_rms=rms_by_degree(signal)[has_rows],
        error_rms=rms_by_degree(error)[has_rows] if info.has_sigmas else None,
        unit=per_year(info.coefficient_unit, info),
        normalization=info.normalization,
    )
