"""Recompute the `ModelInfo` flags that depend on a model's tables."""

import numpy as np

from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Harmonics, Rows, Term, degree_bands


def with_derived_flags(model: Model) -> Model:
    """Return the model with flags that describe its current tables. Call it after removing rows or tables."""
    info = model.info
    has_terms = is_periodic = has_pieces = has_steps = False
    if model.variations is not None:
        for first, last in degree_bands(0, info.degree):
            terms = model.variations.between(first, last)
            has_terms |= len(terms) > 0
            is_periodic |= bool(terms.is_periodic.any())
            has_steps |= bool((terms.term == Term.STEP).any())
            has_pieces |= bool(np.isfinite(terms.end).any())
    # `rates_only` cannot be recomputed: only the source file shows whether zero coefficients are real or placeholders.
    rates_only = info.rates_only and model.variations is not None
    main_table: Rows[Harmonics] = model.coefficients if model.tides is None else model.tides
    parameters = len(model.covariance.parameters) if model.covariance else 0
    return model.with_info(
        time_variable=has_terms or rates_only,
        periodic=is_periodic,
        step_epoch=info.step_epoch if has_steps else None,
        rates_only=rates_only,
        valid_from=info.valid_from if has_pieces else None,
        valid_to=info.valid_to if has_pieces else None,
        has_sigmas=main_table.between(0, 0).sigma_c is not None,
        # No transform makes a sigma negative, so a model that had none is not searched.
        has_negative_sigmas=info.has_negative_sigmas and _has_negative_sigmas(model),
        has_covariance=parameters > 0,
        covariance_parameters=parameters,
    )


def _has_negative_sigmas(model: Model) -> bool:
    tables: list[Rows[Harmonics] | None] = [model.coefficients, model.variations, model.tides]
    return any(
        (sigmas < 0).any()
        for table in tables
        if table is not None
        for first, last in degree_bands(0, model.info.degree)
        for sigmas in table.between(first, last).sigmas().values()
    )
