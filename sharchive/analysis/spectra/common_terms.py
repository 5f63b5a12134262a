"""Convert the spectra of one body's models to a common radius, normalization and unit, by one factor per degree."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sharchive.analysis.spectra.power import Spectrum, metres_per_unit, per_year
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo, Normalization
from sharchive.harmonics.normalization import factor_from_4pi
from sharchive.harmonics.tables import Floats, Integers


@dataclass(frozen=True, slots=True)
class Terms:
    """The conventions in which spectra are plotted. A constant is None if this kind of model does not depend on it."""

    normalization: Normalization
    unit: str
    radius_m: float | None
    gm_m3_s2: float | None


def own_terms(info: ModelInfo) -> Terms:
    """Return the usual conventions for a model's kind, at its own constants, or raise `Impossible`."""
    if info.normalization == "unknown":
        raise Impossible("Its normalization is unknown.")
    if info.coefficient_unit == "unknown":
        raise Impossible("The unit of its coefficients is unknown.")
    if info.kind == "topography":
        return Terms("4pi", per_year("m", info), None, None)
    normalization: Normalization = "schmidt" if info.kind == "magnetic" else "4pi"
    gm = info.gm_m3_s2 if info.kind == "gravity" else None
    return Terms(normalization, per_year(info.coefficient_unit, info), info.radius_m, gm)


def commonest(offered: Sequence[Terms]) -> Terms:
    """Return the first terms with the commonest unit and radius, so that the fewest models are changed."""
    counts = Counter((terms.unit, terms.radius_m) for terms in offered)
    return max(offered, key=lambda terms: counts[terms.unit, terms.radius_m])


def on_terms(found: Spectrum, info: ModelInfo, terms: Terms) -> Spectrum:
    """Convert a model's spectrum to the `terms` of another model of its kind, or raise `Impossible`.

    From R and GM to R' and GM', gravity is multiplied by (GM/GM') (R/R')^n, and a magnetic field, which is taken to
    be internal, by (R/R')^(n+2). Topography is in metres on any radius. Nothing else can change its radius.
    """
    own = own_terms(info)
    if own.unit != terms.unit:
        raise Impossible(f"Its unit is {own.unit}, and the chart's is {terms.unit}.")
    degree = found.degree
    zonal = np.zeros_like(degree)
    factor = factor_from_4pi(terms.normalization, degree, zonal) / factor_from_4pi(found.normalization, degree, zonal)
    with np.errstate(all="ignore"):
        factor = factor * _constants_factor(info, terms, degree)
        signal = found.signal_rms * factor
        error = None if found.error_rms is None else found.error_rms * factor
    is_lost = ~np.isfinite(signal) | ((signal == 0) & (found.signal_rms > 0))
    if is_lost.any():
        raise Impossible("On the chart's radius its values leave the range of float64.")
    return Spectrum(degree, signal, error, terms.unit, terms.normalization)


def _constants_factor(info: ModelInfo, terms: Terms, degree: Integers) -> Floats | float:
    if terms.radius_m is None:
        return metres_per_unit(info)
    radius_ratio = info.radius_m / terms.radius_m
    if info.kind == "magnetic":
        return radius_ratio ** (degree + 2.0)
    if info.kind == "gravity" and info.gm_m3_s2 and terms.gm_m3_s2:
        return info.gm_m3_s2 / terms.gm_m3_s2 * radius_ratio ** degree.astype(np.float64)
    if own_terms(info) != terms:
        raise Impossible("Its constants differ from the chart's, and there is no rule to convert it.")
    return 1.0
