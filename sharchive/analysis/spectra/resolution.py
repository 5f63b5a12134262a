"""How far a model can be trusted: the degree at which its error reaches its signal."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sharchive.analysis.spectra.power import Spectrum, spectrum, static_field
from sharchive.harmonics.covariance import Covariance
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Coefficients, Floats, LazyRows, degree_bands

Status = Literal["reached", "not_reached", "no_sigmas", "unavailable"]
# Degrees 0 and 1 hold the body's mass or size and the frame's origin, which are often fixed and not estimated.
_FIRST_DEGREE = 2
# The two spectra cross several times where they meet: in GGM1025A error reaches signal at degree 65, and next at 68.
CONFIRMING_DEGREES = 5


@dataclass(frozen=True, slots=True)
class Resolution:
    """`degree` is given only if `status` is `reached`. `judged_to` is the last degree with both signal and error."""

    status: Status
    degree: int | None = None
    judged_to: int | None = None


def resolution(found: Spectrum) -> Resolution:
    """Find the lowest degree from 2 whose error RMS is at least its signal RMS.

    Degrees without signal or sigmas are skipped. A crossing may be chance, so it counts only at the last degree or if
    one of the next five crosses too. Scaling each degree, for example to a new radius, does not change the result.
    """
    if found.error_rms is None:
        return Resolution("no_sigmas")
    judged = (found.degree >= _FIRST_DEGREE) & (found.signal_rms > 0) & (found.error_rms > 0)
    if not judged.any():
        return Resolution("no_sigmas")
    degree = found.degree[judged]
    crosses = found.error_rms[judged] >= found.signal_rms[judged]
    for place in np.flatnonzero(crosses):
        following = crosses[place + 1 : place + 1 + CONFIRMING_DEGREES]
        if following.any() or not len(following):
            return Resolution("reached", int(degree[place]), int(degree[-1]))
    return Resolution("not_reached", None, int(degree[-1]))


def spectrum_with_errors(model: Model) -> Spectrum:
    """Return `spectrum(model)`, with the covariance's diagonal where the table gives no sigma.

    A negative sigma may be a typo or a marker for "unknown", so the error of its degree is NaN.
    """
    field = static_field(model)
    if model.covariance:
        field = _with_sigmas_from(model.covariance, field)
    with np.errstate(over="ignore"):
        found = spectrum(field)
    if found.error_rms is None or not model.info.has_negative_sigmas:
        return found
    is_unknown = np.isin(found.degree, _degrees_with_negative_sigmas(model))
    return replace(found, error_rms=np.where(is_unknown, np.nan, found.error_rms))


def _with_sigmas_from(covariance: Covariance, field: Model) -> Model:
    c_prefix, s_prefix = ("CD", "SD") if field.info.rates_only else ("C", "S")

    def completed(rows: Coefficients, stated: Floats | None, prefix: str) -> Floats:
        sigmas = np.zeros(len(rows)) if stated is None else stated.copy()
        parameters, places = covariance.parameters.match(rows, prefix)
        lacking = sigmas[places] == 0
        if lacking.any():
            sigmas[places[lacking]] = np.sqrt(np.maximum(covariance.diagonal(parameters[lacking]), 0.0))
        return sigmas

    def read(first: int, last: int) -> Coefficients:
        rows = field.coefficients.between(first, last)
        sigma_c = completed(rows, rows.sigma_c, c_prefix)
        sigma_s = completed(rows, rows.sigma_s, s_prefix)
        return replace(rows, sigma_c=sigma_c, sigma_s=sigma_s)

    return replace(field, coefficients=LazyRows(read))


def _degrees_with_negative_sigmas(model: Model) -> list[int]:
    degrees: set[int] = set()
    tables = [model.coefficients] if model.variations is None else [model.coefficients, model.variations]
    for table in tables:
        for first, last in degree_bands(0, model.info.degree):
            rows = table.between(first, last)
            for sigmas in rows.sigmas().values():
                degrees.update(rows.degree[sigmas < 0].tolist())
    return sorted(degrees)
