"""Spectra by degree, of one model and between two."""

from dataclasses import dataclass, replace

import numpy as np

from app.harmonics import epochs
from app.harmonics.errors import Impossible
from app.harmonics.model import Model
from app.harmonics.tables import Coefficients, Floats, Integers, LazyRows, degree_bands
from app.harmonics.transform import change_constants, change_tide_system, cut, renormalize, require_epoch_free


@dataclass(frozen=True, slots=True)
class Spectrum:
    """sqrt(sum over m of (C^2 + S^2) / (2n+1)) for each degree that has rows, and the same of the sigmas."""

    degree: Integers
    signal_rms: Floats
    error_rms: Floats | None


@dataclass(frozen=True, slots=True)
class Comparison:
    degree: Integers
    a_rms: Floats
    b_rms: Floats
    difference_rms: Floats
    correlation: Floats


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


def _by_degree(rows: Coefficients, values: Floats, size: int) -> Floats:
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
        signal += _by_degree(rows, rows.c**2 + rows.s**2, size)
        if rows.sigma_c is not None and rows.sigma_s is not None:
            error += _by_degree(rows, rows.sigma_c**2 + rows.sigma_s**2, size)
    degree = np.flatnonzero(counts)
    error_rms = np.sqrt(error[degree] / (2 * degree + 1)) if model.info.has_sigmas else None
    return Spectrum(degree, np.sqrt(signal[degree] / (2 * degree + 1)), error_rms)


def align(a: Model, b: Model) -> tuple[Model, Model, list[str]]:
    """Bring `b` to the radius, GM and tide system of `a`, both 4-pi normalized and cut to their common degree."""
    for name in ("target", "kind", "rates_only"):
        if getattr(a.info, name) != getattr(b.info, name):
            raise Impossible(
                f"{name} is {getattr(a.info, name)} for {a.info.id} and {getattr(b.info, name)} for {b.info.id}. "
                "Compare two models of one body and kind."
            )
    degree, notes = min(a.info.degree, b.info.degree), []
    if a.info.degree != b.info.degree:
        notes.append(f"Both models are taken to degree {degree}, the highest that they share.")
    a, b = (renormalize(static_field(cut(model, max_degree=degree)).with_degree_zero(), "4pi") for model in (a, b))
    if a.info.kind == "topography":
        a, b = in_metres(a), in_metres(b)
    elif a.info.kind != "gravity":
        if (a.info.radius_m, a.info.coefficient_unit) != (b.info.radius_m, b.info.coefficient_unit):
            raise Impossible(f"Models of kind {a.info.kind} are compared only with equal radius and unit.")
    else:
        if (a.info.radius_m, a.info.gm_m3_s2) != (b.info.radius_m, b.info.gm_m3_s2):
            b = change_constants(b, a.info.radius_m, a.info.gm_m3_s2)
            notes.append(f"{b.info.id} is rescaled to the radius and GM of {a.info.id}.")
        systems = {a.info.tide_system, b.info.tide_system}
        if systems == {"zero_tide", "tide_free"} and a.info.target == "EARTH" and a.info.full_field & b.info.full_field:
            b = change_tide_system(b, a.info.tide_system)
            notes.append(f"{b.info.id} is converted to {a.info.tide_system}.")
        elif len(systems) > 1 or "unknown" in systems:
            notes.append("The tide systems are unknown or not convertible, so C20 may differ by the permanent tide.")
    if a.info.frame and b.info.frame and a.info.frame != b.info.frame:
        notes.append(f"The frames differ ({a.info.frame}; {b.info.frame}) and neither model is rotated.")
    return a, b, notes


def _side_by_side(a: Model, b: Model, first: int, last: int) -> tuple[Coefficients, Coefficients]:
    left, right = a.coefficients.between(first, last), b.coefficients.between(first, last)
    if np.array_equal(left.position, right.position):
        return left, right
    return left.including(right.degree, right.order), right.including(left.degree, left.order)


def difference(a: Model, b: Model) -> Model:
    """Return `a` minus `b`, two aligned models."""

    def read(first: int, last: int) -> Coefficients:
        left, right = _side_by_side(a, b, first, last)
        return Coefficients(left.degree, left.order, left.c - right.c, left.s - right.s, None, None)

    return replace(a, coefficients=LazyRows(read)).with_info(full_field=False, has_sigmas=False)


def compare(a: Model, b: Model) -> Comparison:
    """Return the spectra of two aligned models, that of their difference, and their correlation by degree."""
    size = a.info.degree + 1
    aa, bb, ab, dd = np.zeros((4, size))
    for first, last in degree_bands(0, a.info.degree):
        left, right = _side_by_side(a, b, first, last)
        aa += _by_degree(left, left.c**2 + left.s**2, size)
        bb += _by_degree(left, right.c**2 + right.s**2, size)
        ab += _by_degree(left, left.c * right.c + left.s * right.s, size)
        dd += _by_degree(left, (left.c - right.c) ** 2 + (left.s - right.s) ** 2, size)
    degree = np.arange(size)
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.clip(ab / (np.sqrt(aa) * np.sqrt(bb)), -1, 1)
    a_rms, b_rms, difference_rms = (np.sqrt(power / (2 * degree + 1)) for power in (aa, bb, dd))
    return Comparison(degree, a_rms, b_rms, difference_rms, correlation)
