"""The error budget of a model: a covariance for some coefficients, and uncorrelated variances for the rest."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sharchive.analysis.spectra.power import static_field
from sharchive.analysis.uncertainty.partials import HIGHEST_DEGREE
from sharchive.harmonics.covariance import Covariance, packed_size, subset
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Floats, Integers, Mask, triangle_position

SigmaSource = Literal["covariance", "sigmas"]
# Degrees 0 and 1 are often fixed by the frame, and then rightly have no sigma.
_FIRST_ESTIMATED = 2


@dataclass(frozen=True, slots=True)
class Budget:
    """`lone` holds the uncorrelated variances of C and S, by degree and order, that `covariance` does not cover.

    `used` are the rows of `covariance` that are coefficients of the field.
    """

    lone: Floats
    covariance: Covariance | None
    used: Integers
    notes: list[str]

    @property
    def source(self) -> SigmaSource:
        """Whether the errors come from a covariance or only from sigmas."""
        return "sigmas" if self.covariance is None else "covariance"

    def lone_at(self, degree: int) -> Floats:
        """Return the uncorrelated variances of one degree, as (2, orders)."""
        return self.lone[:, packed_size(degree) : packed_size(degree + 1)]

    def of_degree(self, degree: int) -> Covariance | None:
        """Return the covariance among the coefficients of one degree, if it holds any."""
        if self.covariance is None:
            return None
        return subset(self.covariance, self.used[self.covariance.parameters.degree[self.used] == degree])


def is_sine(covariance: Covariance) -> Mask:
    """Return a mask of the parameters that are an S coefficient or its rate."""
    return np.isin(covariance.parameters.prefix, ["S", "SD"])


def budget_of(model: Model, min_degree: int) -> Budget:
    """Collect the errors of a 4-pi normalized model from `min_degree` on. Raise `Impossible` if it has none."""
    field = static_field(model)
    info = field.info
    if info.degree > HIGHEST_DEGREE:
        raise Impossible.of(
            "Errors are propagated to degree {}. Ask for `max_degree={}`.", HIGHEST_DEGREE, HIGHEST_DEGREE
        )
    sigmas = np.zeros((2, packed_size(info.degree + 1)))
    is_exact = np.zeros(sigmas.shape, dtype=bool)
    for rows in field.bands():
        rows = rows.take(rows.degree >= min_degree)
        is_exact[:, rows.position] = np.array([rows.c != 0, (rows.s != 0) & (rows.order > 0)])
        if rows.sigma_c is not None and rows.sigma_s is not None:
            sigmas[:, rows.position] = rows.sigma_c, rows.sigma_s * (rows.order > 0)
    is_exact &= sigmas == 0
    budget = Budget(sigmas**2, None, np.zeros(0, dtype=np.int64), [])
    if model.covariance and len(used := _coefficients_in(model.covariance, info.rates_only, min_degree, info.degree)):
        names = model.covariance.parameters
        covered = is_sine(model.covariance)[used].astype(int), triangle_position(names.degree, names.order)[used]
        budget.lone[covered] = sigmas[covered] = is_exact[covered] = 0
        budget = replace(budget, covariance=model.covariance, used=used)
    if (sigmas < 0).any():
        degree = _degrees(sigmas < 0)[0]
        raise Impossible(
            f"{info.id} has a negative sigma at degree {degree}, which may stand for an unknown one. "
            "Ask for degrees that have none, or leave out sigma."
        )
    if budget.covariance is None and not budget.lone.any():
        raise Impossible.of("{} has neither sigmas nor a covariance in these degrees. Leave out `sigma`.", info.id)
    is_exact[:, : packed_size(_FIRST_ESTIMATED)] = False
    return replace(budget, notes=_notes(budget, is_exact, info.sigma_kind))


def _coefficients_in(covariance: Covariance, are_rates: bool, first: int, last: int) -> Integers:
    """Return the covariance rows to use. One without a positive variance is skipped, and keeps the table's sigma."""
    names = covariance.parameters
    is_coefficient = np.isin(names.prefix, ["CD", "SD"] if are_rates else ["C", "S"]) & (names.order <= names.degree)
    rows = np.flatnonzero(is_coefficient & (names.degree >= first) & (names.degree <= last))
    return rows[covariance.diagonal(rows) > 0]


def _degrees(marked: Mask) -> tuple[int, int]:
    """Return the lowest and highest degree at which the mask is set, for C or S."""
    position = np.flatnonzero(marked.any(axis=0))[[0, -1]]
    first, last = ((np.sqrt(8 * position + 1) - 1) // 2).astype(int).tolist()
    return first, last


def _notes(budget: Budget, is_exact: Mask, sigma_kind: str | None) -> list[str]:
    if budget.covariance is None:
        notes = ["Sigmas are propagated from those of the coefficients, as uncorrelated: there is no covariance."]
    else:
        notes = [f"Sigmas are propagated from the full covariance of {len(budget.used)} coefficients."]
        if budget.lone.any():
            notes.append(f"The {np.count_nonzero(budget.lone)} coefficients outside it count as uncorrelated.")
    if is_exact.any():
        first, last = _degrees(is_exact)
        notes.append(f"{is_exact.sum()} coefficients of degrees {first} to {last} have no sigma, and count as exact.")
    kind = f" The producer's errors are {sigma_kind}." if sigma_kind else ""
    return [*notes, f"GM is held fixed, and the degrees that the sum leaves out add no error.{kind}"]
