"""Check a field request against a model, and convert the model to the form that synthesis needs."""

from dataclasses import replace
from functools import cache

import numpy as np

from sharchive.analysis.fields import relief
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.flattening import without_flattening
from sharchive.analysis.fields.quantities import chosen_quantity
from sharchive.analysis.fields.quantity import Quantity
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.geodesy import normal_part
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.geodesy.standards import ellipsoid_for, parse_ellipsoid
from sharchive.analysis.spectra.comparison import align, difference
from sharchive.analysis.spectra.power import in_metres, metres_per_unit, static_field
from sharchive.analysis.summation.smoothing import gaussian_weights
from sharchive.analysis.uncertainty.budget import budget_of
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.evolution import change_notes, missing_epoch_notes
from sharchive.harmonics.messages import A_MODELS_ID, Note
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, Floats, LazyRows
from sharchive.harmonics.transform import Transform, change_tide_system, cut, renormalize

_METRES_PER_KM = 1000
# A W0 that differs from U0 by more than this fraction belongs to another body, or is in the wrong unit.
_FURTHEST_W0 = 0.1


def prepare_field(
    model: Model, request: FieldRequest, minus: Model | None = None, topography: Model | None = None
) -> Field:
    """Return the requested field. Nothing expensive is computed until it is evaluated.

    With `minus`, the result is the field of `model` minus that of `minus`, on the radius and GM of `model`.
    """
    epoch = request.epoch
    move = Transform(epoch=epoch).apply
    found = _prepared(move(model), request, minus and move(minus), topography and move(topography))
    notes = found.notes + change_notes([part.info for part in (model, minus) if part], epoch)
    varies = any(part.info.time_variable for part in (model, minus, topography) if part)
    if epoch and not varies:
        notes.append(Note.of("`epoch` is ignored, because the field does not vary in time."))
    return replace(found, notes=notes, is_time_variable=varies, epoch=epoch)


def _prepared(model: Model, request: FieldRequest, minus: Model | None, topography: Model | None) -> Field:
    """The models are already at the request's epoch."""
    quantity = chosen_quantity(model.info, request.quantity, "ellipsoid" if request.ellipsoid else "sphere")
    _require_sense(quantity, request, [part.info for part in (model, minus) if part], topography)
    ellipsoid = ellipsoid_for(model.info, parse_ellipsoid(request.ellipsoid)) if request.ellipsoid else None
    if request.tide_system:
        model = change_tide_system(model, request.tide_system)
    notes: list[str] = []
    max_degree = request.max_degree
    if topography:
        model, topography, notes = relief.paired(model, topography, max_degree)
    if minus:
        *parts, notes = align(model, minus, max_degree)
        parts = [_to_order(part, request.max_order) for part in parts]
    else:
        max_order = _within(model, request.max_order) if topography else request.max_order
        model = renormalize(cut(model, max_degree=max_degree, max_order=max_order), "4pi")
        notes += [note for note in missing_epoch_notes([model.info]) if note not in notes]
        static = static_field(model).with_degree_zero()
        parts = [in_metres(static) if model.info.kind == "topography" else static]
    if topography and request.density_kg_m3:
        masses = relief.Relief(topography, request.density_kg_m3)
        parts = [_to_order(_less_relief(parts[0], masses), request.max_order)]
        notes += masses.notes()

    min_degree = _first_degree(quantity, request, parts[0].info)
    by_degree = _filter(parts[0].info, min_degree, request.smoothing_km)
    field = Field(parts[0], quantity, min_degree, by_degree, request.smoothing_km, ellipsoid=ellipsoid, notes=notes)
    if ellipsoid and field.method.needs_whole_field:
        field = _of_functionals(field, ellipsoid, parts, request)
    else:
        field = _combined(field, parts, request.remove_flattening)
    if request.w0_m2_s2 is not None and field.w0_m2_s2 is None:
        notes.append(Note.of("`w0_m2_s2` plays no part in this {}.", quantity.name))
    notes += quantity.notes(field)
    if request.sigma or quantity.from_errors:
        unit = metres_per_unit(model.info) if model.info.kind == "topography" else 1.0
        field = replace(field, budget=budget_of(model, min_degree), error_by_degree=by_degree * unit)
    return field


def _require_sense(quantity: Quantity, request: FieldRequest, infos: list[ModelInfo], topography: Model | None) -> None:
    if any(info.reference_longitude_deg or info.reference_latitude_deg for info in infos):
        raise Impossible("The reference longitude or latitude is not 0, and no specification says how to apply them.")
    is_difference = len(infos) > 1
    if is_difference and (request.sigma or quantity.from_errors):
        raise Impossible.of(
            "A difference has no sigmas, since the models' correlation is not known. Leave out `minus`."
        )
    if quantity.from_errors and (request.sigma or request.smoothing_km):
        raise Impossible.of("{} has no sigma and is not smoothed. Leave out `sigma` and `smoothing_km`.", quantity.name)
    if request.sigma and not quantity.has_sigmas(request.ellipsoid):
        raise Impossible.of("Errors are not propagated to {}, which is not linear. Leave out `sigma`.", quantity.name)
    if request.w0_m2_s2 is not None and not request.ellipsoid:
        raise Impossible.of(
            "`w0_m2_s2` is the potential of a geoid above an ellipsoid. Add `ellipsoid`, or leave it out."
        )
    for info in infos:
        quantity.require(info)
    if not quantity.takes_topography:
        if topography or request.density_kg_m3:
            raise Impossible.of(
                "`topography` and `density_kg_m3` are for `quantity=bouguer_disturbance`. Ask for that."
            )
    elif not (topography and request.density_kg_m3):
        raise Impossible.of("{} needs `topography`, {}, and `density_kg_m3`, such as 2900.", quantity.name, A_MODELS_ID)
    elif is_difference or not infos[0].full_field:
        raise Impossible("The relief is subtracted from a full field, and this is a difference or a correction.")


def _within(model: Model, max_order: int | None) -> int | None:
    """Clamp `max_order` to the model's degree, which may have been cut below the requested order."""
    return None if max_order is None else min(max_order, model.info.degree)


def _to_order(model: Model, max_order: int | None) -> Model:
    # `cut` recomputes the flags and would clear `rates_only`, because a static field has no table of variations.
    return cut(model, max_order=_within(model, max_order)).with_info(rates_only=model.info.rates_only)


def _first_degree(quantity: Quantity, request: FieldRequest, info: ModelInfo) -> int:
    min_degree = request.min_degree
    if min_degree is None:
        min_degree = 0 if request.ellipsoid and info.kind == "gravity" else quantity.first_degree
    if min_degree > info.degree:
        raise Impossible.of("`min_degree` is {}, but the sum ends at degree {}. Lower it.", min_degree, info.degree)
    return min_degree


def _filter(info: ModelInfo, min_degree: int, smoothing_km: float | None) -> Floats:
    weights = (np.arange(info.degree + 1) >= min_degree).astype(np.float64)
    if smoothing_km:
        weights *= gaussian_weights(info.degree, _METRES_PER_KM * smoothing_km / info.radius_m)
    return weights


def _less_relief(gravity: Model, masses: relief.Relief) -> Model:
    @cache
    def whole() -> Model:
        return difference(gravity, masses.potential(gravity.info))

    def read(first: int, last: int) -> Coefficients:
        return whole().coefficients.between(first, last)

    return replace(gravity, coefficients=LazyRows(read)).with_info(order=gravity.info.degree, has_sigmas=False)


def _combined(field: Field, parts: list[Model], remove_flattening: bool) -> Field:
    # The flattenings of two full fields cancel.
    flattened = [at for at, part in enumerate(parts) if part.info.full_field]
    flatten = remove_flattening and len(flattened) == 1
    if remove_flattening and (field.model.info.kind == "magnetic" or field.definition.from_errors):
        field.notes.append(f"{field.quantity} holds no flattening, so none is removed.")
        flatten = False
    elif flatten and field.ellipsoid:
        parts[flattened[0]] = normal_part.without_zonals(parts[flattened[0]], field.ellipsoid)
    elif flatten:
        parts[flattened[0]], more = without_flattening(parts[flattened[0]])
        field.notes.extend(more)
    elif remove_flattening:
        field.notes.append("A difference or correction holds no flattening, so none is removed.")
    field = replace(field, model=parts[0], remove_flattening=flatten)
    if len(parts) == 1:
        return field
    if field.method.values:
        return replace(field, less=replace(field, model=parts[1]))
    return replace(field, model=difference(*parts))


def _of_functionals(field: Field, ellipsoid: Ellipsoid, parts: list[Model], request: FieldRequest) -> Field:
    """Build a field that needs the full normal field. Only the model's difference from that field is filtered."""
    is_full = [part.info.full_field for part in parts]
    if is_full == [False, True]:
        raise Impossible(f"A correction less a full field has no {field.quantity}. Swap the two models.")
    if is_full != [True, True] and len(parts) > 1:
        parts = [difference(*parts)]
    if request.remove_flattening and not field.definition.anomalous:
        field.notes.append(f"{field.quantity} is a magnitude and keeps the flattening; gravity_disturbance has none.")
    w0 = request.w0_m2_s2 if parts[0].info.full_field and field.method.takes_w0 else None
    if w0 is not None and not abs(w0 / ellipsoid.u0_m2_s2 - 1) < _FURTHEST_W0:
        raise Impossible.of(
            "`w0_m2_s2` is {:.10g}, far from the ellipsoid's {:.10g}. Give it in m2/s2.", w0, ellipsoid.u0_m2_s2
        )
    whole = replace(field, by_degree=np.ones_like(field.by_degree), w0_m2_s2=w0)
    first, *others = (replace(whole, model=normal_part.filtered(part, ellipsoid, field.by_degree)) for part in parts)
    return replace(first, less=others[0] if others else None)
