"""Spectra by degree."""

from dataclasses import dataclass, replace

import numpy as np

from app.harmonics import epochs
from app.harmonics.errors import Impossible
from app.harmonics.model import Model
from app.harmonics.tables import Coefficients, Floats, Integers, LazyRows
from app.harmonics.transform import renormalize, require_epoch_free


@dataclass(frozen=True, slots=True)
class Spectrum:
    """sqrt(sum over m of (C^2 + S^2) / (2n+1)) for each degree that has rows, and the same of the sigmas."""

    degree: Integers
    signal_rms: Floats
    error_rms: Floats | None


def static_field(model: Model) -> Model:
    """Return the coefficients to evaluate: reference values, or the rates of a model that has nothing else."""
    if model.tides is not None:
        raise Impossible("A tide model is no single field. Slice it with coefficients?wave=.")
    require_epoch_free(model)
    static, variations = replace(model, variations=None, covariance=None), model.variations
    if not model.info.rates_only or variations is None:
        return static

    def rates(first: int, last: int) -> Coefficients:
        return epochs.rates_beside(model.coefficients.between(first, last), variations.between(first, last))[0]

    return replace(static, coefficients=LazyRows(rates))


def in_metres(model: Model) -> Model:
    """Return a topography model whose coefficients are lengths in metres."""
    info = model.info
    factor = {"m": 1.0, "km": 1000.0, "1": info.radius_m}.get(info.coefficient_unit)
    if factor is None:
        raise Impossible("The unit of the coefficients is unknown. Upload the product with the coefficient_unit field.")
    rows = LazyRows(lambda first, last: model.coefficients.between(first, last).scaled(factor))
    return replace(model, coefficients=rows).with_info(coefficient_unit="m")


def by_degree(rows: Coefficients, values: Floats, size: int) -> Floats:
    return np.bincount(rows.degree, values, size).astype(np.float64)


def spectrum(model: Model) -> Spectrum:
    model = static_field(model)
    if model.info.normalization == "unnormalized":
        # A sum over unnormalized orders means nothing.
        model = renormalize(model, "4pi")
    size = model.info.degree + 1
    counts, signal, error = np.zeros((3, size))
    for rows in model.bands():
        counts += np.bincount(rows.degree, minlength=size)
        signal += by_degree(rows, rows.c**2 + rows.s**2, size)
        if rows.sigma_c is not None and rows.sigma_s is not None:
            error += by_degree(rows, rows.sigma_c**2 + rows.sigma_s**2, size)
    degree = np.flatnonzero(counts)
    error_rms = np.sqrt(error[degree] / (2 * degree + 1)) if model.info.has_sigmas else None
    return Spectrum(degree, np.sqrt(signal[degree] / (2 * degree + 1)), error_rms)
