"""Bring two models to common terms, subtract them, and compare their spectra."""

from dataclasses import dataclass, replace

import numpy as np

from app.analysis.spectra import by_degree, in_metres, static_field
from app.harmonics.errors import Impossible
from app.harmonics.model import Model
from app.harmonics.tables import Coefficients, Floats, Integers, LazyRows, degree_bands
from app.harmonics.transform import change_constants, change_tide_system, cut, renormalize


@dataclass(frozen=True, slots=True)
class Comparison:
    degree: Integers
    a_rms: Floats
    b_rms: Floats
    difference_rms: Floats
    correlation: Floats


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
        aa += by_degree(left, left.c**2 + left.s**2, size)
        bb += by_degree(left, right.c**2 + right.s**2, size)
        ab += by_degree(left, left.c * right.c + left.s * right.s, size)
        dd += by_degree(left, (left.c - right.c) ** 2 + (left.s - right.s) ** 2, size)
    degree = np.arange(size)
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.clip(ab / (np.sqrt(aa) * np.sqrt(bb)), -1, 1)
    a_rms, b_rms, difference_rms = (np.sqrt(power / (2 * degree + 1)) for power in (aa, bb, dd))
    return Comparison(degree, a_rms, b_rms, difference_rms, correlation)
