"""Convert two models to common conventions, subtract them, and compare their spectra."""

import re
from dataclasses import dataclass, replace

import numpy as np

from sharchive.analysis.spectra.power import by_degree, in_metres, per_year, rms_by_degree, static_field
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.evolution import missing_epoch_notes
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.permanent_tide import converts_to
from sharchive.harmonics.tables import Coefficients, Floats, Integers, LazyRows, degree_bands
from sharchive.harmonics.transform import change_constants, change_tide_system, cut, renormalize

# Frame names that identify no frame. Some labels give only a type of coordinates, which fixes no prime meridian.
_NO_FRAME = re.compile(r"unk|unknown|na|none|null|(?:planeto(?:centric|graphic)|body|fixed|rotating)*")


@dataclass(frozen=True, slots=True)
class Comparison:
    """RMS per 4-pi normalized coefficient by degree, in `unit`. A degree without power has no correlation: NaN."""

    degree: Integers
    a_rms: Floats
    b_rms: Floats
    difference_rms: Floats
    correlation: Floats
    unit: str


def align(a: Model, b: Model, max_degree: int | None = None) -> tuple[Model, Model, list[str]]:
    """Bring `b` to the radius, GM and tide system of `a`, and say what was done. Frames are not rotated.

    Both come back as `static_field` gives them, 4-pi normalized, topography in metres, and cut to
    `max_degree` or else to their common degree.
    """
    for name in ("target", "kind"):
        if getattr(a.info, name) != getattr(b.info, name):
            raise Impossible(
                f"{name} is {getattr(a.info, name)} for {a.info.id} and {getattr(b.info, name)} for {b.info.id}. "
                "Compare two models of one body and kind."
            )
    if a.info.rates_only != b.info.rates_only:
        raise Impossible(
            f"rates_only is {a.info.rates_only} for {a.info.id} and {b.info.rates_only} for {b.info.id}. "
            "Give an epoch, at which rates become a change."
        )
    degree = min(a.info.degree, b.info.degree)
    notes = []
    if a.info.degree != b.info.degree:
        notes.append(f"Both models are taken to degree {degree}, the highest that they share.")
    a, b = (cut(cut(model, max_degree=degree), max_degree=max_degree) for model in (a, b))
    about_time = missing_epoch_notes([a.info, b.info])
    a, b = (renormalize(static_field(model), "4pi").with_degree_zero() for model in (a, b))
    if a.info.kind == "topography":
        a, b = in_metres(a), in_metres(b)
    elif a.info.kind == "gravity":
        b, conversions = _on_the_terms_of(a, b)
        notes += conversions
    elif (a.info.radius_m, a.info.coefficient_unit) != (b.info.radius_m, b.info.coefficient_unit):
        raise Impossible(f"Models of kind {a.info.kind} are compared only with equal radius and unit.")
    return a, b, notes + frame_notes(a.info, b.info) + about_time


def frame_notes(a: ModelInfo, b: ModelInfo) -> list[str]:
    """Return a note unless both models are known to share a body-fixed frame. Case and punctuation are ignored."""
    names = [re.sub(r"[\W_]+", "", (info.frame or "").lower()) for info in (a, b)]
    unknown = dict.fromkeys(info.id for info, name in zip((a, b), names, strict=True) if _NO_FRAME.fullmatch(name))
    if unknown:
        subject = "The frames of {} and {} are" if len(unknown) == 2 else "The frame of {} is"
        return [
            f"{subject.format(*unknown)} unknown, and neither model is rotated. If their prime meridians or poles "
            "differ, features are misaligned, most of all at high degrees."
        ]
    return [f"The frames differ ({a.frame}; {b.frame}) and neither model is rotated."] if names[0] != names[1] else []


def _on_the_terms_of(a: Model, b: Model) -> tuple[Model, list[str]]:
    notes = []
    if (a.info.radius_m, a.info.gm_m3_s2) != (b.info.radius_m, b.info.gm_m3_s2):
        b = change_constants(b, a.info.radius_m, a.info.gm_m3_s2)
        notes.append(f"{b.info.id} is rescaled to the radius and GM of {a.info.id}.")
    if a.info.full_field and converts_to(b.info, a.info.tide_system):
        b = change_tide_system(b, a.info.tide_system)
        notes.append(f"{b.info.id} is converted to {a.info.tide_system}.")
    elif a.info.tide_system != b.info.tide_system or a.info.tide_system == "unknown":
        notes.append("The tide systems are unknown or not convertible, so C20 may differ by the permanent tide.")
    return b, notes


def side_by_side(a: Model, b: Model, first: int, last: int) -> tuple[Coefficients, Coefficients]:
    """Return the rows of two models in a range of degrees, with zeros where only the other has one."""
    left = a.coefficients.between(first, last)
    right = b.coefficients.between(first, last)
    if np.array_equal(left.position, right.position):
        return left, right
    return left.including(right.degree, right.order), right.including(left.degree, left.order)


def difference(a: Model, b: Model) -> Model:
    """Return `a` minus `b`, two aligned models. It has no sigmas, since their correlation is not known.

    It is a full field only if `a` is one and `b` is a correction.
    """

    def read(first: int, last: int) -> Coefficients:
        left, right = side_by_side(a, b, first, last)
        return Coefficients(left.degree, left.order, left.c - right.c, left.s - right.s, None, None)

    return replace(a, coefficients=LazyRows(read)).with_info(
        full_field=a.info.full_field and not b.info.full_field,
        order=max(a.info.order, b.info.order),
        has_sigmas=False,
        has_negative_sigmas=False,
    )


def compare(a: Model, b: Model) -> Comparison:
    """Return the spectra of two aligned models, that of their difference, and their correlation by degree.

    The correlation is the sum over order of Ca Cb + Sa Sb, divided by the roots of both powers.
    """
    size = a.info.degree + 1
    a_power, b_power, cross_power, difference_power = np.zeros((4, size))
    for first, last in degree_bands(0, a.info.degree):
        left, right = side_by_side(a, b, first, last)
        a_power += by_degree(left, left.c**2 + left.s**2, size)
        b_power += by_degree(left, right.c**2 + right.s**2, size)
        cross_power += by_degree(left, left.c * right.c + left.s * right.s, size)
        difference_power += by_degree(left, (left.c - right.c) ** 2 + (left.s - right.s) ** 2, size)
    with np.errstate(all="ignore"):
        correlation = np.clip(cross_power / (np.sqrt(a_power) * np.sqrt(b_power)), -1, 1)
    a_rms, b_rms, difference_rms = map(rms_by_degree, (a_power, b_power, difference_power))
    unit = per_year(a.info.coefficient_unit, a.info)
    return Comparison(np.arange(size), a_rms, b_rms, difference_rms, correlation, unit)
