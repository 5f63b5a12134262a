"""Evaluate a quantity of a model, on a sphere, at planetocentric latitude and east longitude."""

from dataclasses import dataclass, field

import numpy as np

from app.analysis import synthesis
from app.analysis.comparison import align, difference
from app.analysis.flattening import without_flattening
from app.analysis.quantities import LAST_LOVE_DEGREE, UNITS, Quantity, degree_weights, quantities_of
from app.analysis.smoothing import gaussian_weights
from app.analysis.spectra import in_metres, per_year, static_field
from app.harmonics.errors import Impossible
from app.harmonics.evolution import missing_epoch_notes
from app.harmonics.model import Model, ModelInfo
from app.harmonics.tables import Floats
from app.harmonics.transform import cut, renormalize

__all__ = ["Field", "FieldRequest", "Grid", "Quantity", "gaussian_weights", "prepare_field", "quantities_of"]

# The others begin at degree 2, above the body's mass and the place of its centre.
_FROM_DEGREE_ZERO = ("acceleration", "topography")
_METRES_PER_KM = 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class FieldRequest:
    """What to evaluate. `smoothing_km` is the distance on the reference sphere at which the kernel is one half."""

    quantity: Quantity | None = None
    min_degree: int | None = None
    max_degree: int | None = None
    smoothing_km: float | None = None
    remove_flattening: bool = False


@dataclass(frozen=True, slots=True)
class Field:
    """One quantity of a static, 4-pi normalized model. `remove_flattening` tells whether it has been removed."""

    model: Model
    quantity: Quantity
    min_degree: int
    smoothing_km: float | None = None
    remove_flattening: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def max_degree(self) -> int:
        """The last degree of the sum."""
        return self.model.info.degree

    @property
    def unit(self) -> str:
        """The unit of the values, such as `mGal`, or `mGal/yr` for rates."""
        return per_year(UNITS[self.quantity], self.model.info)

    @property
    def components(self) -> int:
        """The numbers in one value: up, north and east for an acceleration, else one."""
        return 3 if self.quantity == "acceleration" else 1

    def at_points(self, latitude_deg: Floats, longitude_deg: Floats, altitude_m: Floats) -> Floats:
        """Return one value a point, in `unit`; for an acceleration, a row of up, north and east.

        Altitudes count from the reference sphere.
        """
        alm = self._alm()
        values = np.empty((self.components, len(latitude_deg)))
        for altitude in np.unique(altitude_m):
            level = altitude_m == altitude
            values[:, level] = self._rings(alm, latitude_deg[level], longitude_deg[level], 1, float(altitude))[..., 0]
        return np.ascontiguousarray(values.T) if self.components > 1 else values[0]

    def on_grid(self, latitude_deg: Floats, first_longitude_deg: float, count: int, altitude_m: float = 0.0) -> Floats:
        """Return values in `unit` by latitude and by `count` equally spaced longitudes, eastward.

        An acceleration has up, north and east on a last axis.
        """
        first = np.full(len(latitude_deg), first_longitude_deg)
        values = self._rings(self._alm(), latitude_deg, first, count, altitude_m)
        return np.moveaxis(values, 0, -1) if self.components > 1 else values[0]

    def _alm(self) -> synthesis.Alm:
        alm = synthesis.empty_alm(self.max_degree)
        for rows in self.model.bands():
            synthesis.place(alm, rows, self.max_degree)
        return alm

    def _rings(self, alm: synthesis.Alm, latitude: Floats, longitude: Floats, count: int, altitude_m: float) -> Floats:
        def summed(weights: Floats, gradient: bool = False) -> Floats:
            weighted = synthesis.weighted(alm, weights)
            return synthesis.on_rings(weighted, self.max_degree, latitude, longitude, count, gradient)

        info = self.model.info
        degree = np.arange(self.max_degree + 1)
        weights = degree_weights(self.quantity, info, altitude_m) * (degree >= self.min_degree)
        if self.smoothing_km:
            weights = weights * gaussian_weights(self.max_degree, _METRES_PER_KM * self.smoothing_km / info.radius_m)
        if self.quantity != "acceleration":
            return summed(weights)
        return np.concatenate([summed(weights * -(degree + 1)), summed(weights, gradient=True)])


@dataclass(frozen=True, slots=True)
class Grid:
    """Values at nodes from pole to pole, north first, and eastward from longitude 0."""

    field: Field
    latitude_deg: Floats
    longitude_deg: Floats
    altitude_m: float
    values: Floats


def prepare_field(model: Model, request: FieldRequest, minus: Model | None = None) -> Field:
    """Check that the request makes sense for the model, and bring the model to the form that synthesis takes.

    With `minus`, the field is that of `model` less that of `minus`, on the radius and GM of `model`.
    """
    quantity = _chosen_quantity(model.info, request.quantity)
    if any(part and (part.info.reference_longitude_deg or part.info.reference_latitude_deg) for part in (model, minus)):
        raise Impossible("The reference longitude or latitude is not 0, and no specification says how to apply them.")
    if minus:
        *parts, notes = align(model, minus, request.max_degree)
    else:
        model = cut(model, max_degree=request.max_degree)
        notes = missing_epoch_notes([model.info])
        model = renormalize(static_field(model), "4pi").with_degree_zero()
        parts = [in_metres(model) if quantity == "topography" else model]

    # The flattenings of two full fields cancel.
    flattened = [at for at, part in enumerate(parts) if part.info.full_field]
    flatten = request.remove_flattening and len(flattened) == 1
    if flatten:
        parts[flattened[0]], more = without_flattening(parts[flattened[0]])
        notes += more
    elif request.remove_flattening:
        notes.append("A difference or correction holds no flattening, so none is removed.")
    model = difference(*parts) if minus else parts[0]

    min_degree = request.min_degree
    if min_degree is None:
        min_degree = 0 if quantity in _FROM_DEGREE_ZERO else 2
    if min_degree > model.info.degree:
        raise Impossible(f"min_degree is {min_degree}, but the sum ends at degree {model.info.degree}. Lower it.")
    if quantity == "water_height" and model.info.degree > LAST_LOVE_DEGREE:
        notes.append(
            f"Load Love numbers above degree {LAST_LOVE_DEGREE} are taken as that of degree {LAST_LOVE_DEGREE}."
        )
    return Field(model, quantity, min_degree, request.smoothing_km, flatten, notes)


def _chosen_quantity(info: ModelInfo, asked: Quantity | None) -> Quantity:
    offered = quantities_of(info)
    quantity = asked or next(iter(offered), None)
    if quantity is None or quantity not in offered:
        remedy = f"Ask for {', '.join(offered)}." if offered else "Such a model has no quantity; use its coefficients."
        raise Impossible(f"{quantity or 'A field'} makes no sense for a {info.kind} model of {info.target}. {remedy}")
    return quantity
