"""Evaluate one quantity of a model, or its sigmas, at any sites."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from sharchive.analysis.fields import derivatives
from sharchive.analysis.fields.quantity import Method, Quantity
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.spectra.power import per_year
from sharchive.analysis.summation.exterior import Exterior
from sharchive.analysis.summation.sites import Places, Sites
from sharchive.analysis.uncertainty import propagation
from sharchive.analysis.uncertainty.budget import Budget
from sharchive.analysis.uncertainty.partials import Linear
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Floats

# Continuing downward multiplies by (R/r)^n. Up to this power of ten, sums and their squares stay in float64.
_LARGEST_GAIN_DIGITS = 100
# A grid is computed in bands of rings, to keep the temporary arrays small.
_BAND_VALUES = 1_100_000
_LEVEL_SHEETS = 4
_VECTOR_PARTS = 3


@dataclass(frozen=True)
class Field:
    """A quantity of a static, 4-pi normalized model, on its sphere or on `ellipsoid`. `prepare_field` makes one.

    `by_degree` and `error_by_degree` weight each degree of the model and of its errors. For a difference of a
    nonlinear quantity, `less` is the field to subtract. `remove_flattening` is true if the flattening was removed.
    `is_time_variable` is true if any input model varies in time, and `epoch` is the requested epoch.
    """

    model: Model
    definition: Quantity
    min_degree: int
    by_degree: Floats
    smoothing_km: float | None = None
    remove_flattening: bool = False
    ellipsoid: Ellipsoid | None = None
    w0_m2_s2: float | None = None
    less: "Field | None" = None
    budget: Budget | None = None
    error_by_degree: Floats | None = None
    notes: list[str] = field(default_factory=list)
    is_time_variable: bool = False
    epoch: datetime | None = None

    @property
    def quantity(self) -> str:
        """The quantity's name."""
        return self.definition.name

    @property
    def method(self) -> Method:
        """How the quantity is computed on this field's sphere or ellipsoid."""
        method = self.definition.method_on(self.ellipsoid)
        assert method
        return method

    @property
    def max_degree(self) -> int:
        """The last degree of the sum."""
        return self.model.info.degree

    @property
    def unit(self) -> str:
        """The unit of the values, such as `mGal`, or `mGal/yr` for rates."""
        return self.definition.unit if self.definition.from_errors else per_year(self.definition.unit, self.model.info)

    @property
    def components(self) -> int:
        """The number of components of each value."""
        return len(self.definition.parts) or 1

    def values(self, sites: Sites) -> Floats:
        """Return the values in `unit`, per point or by latitude and longitude. Components are on the last axis."""
        sites = self.at_valid_heights(sites)
        found = np.empty((self.components, *sites.shape))
        for rings in sites.blocks(self.band_rings(sites)):
            found[:, rings] = self._in_si(sites.take(rings))
        found *= self.definition.per_si_unit
        if self.less and self.definition.cycle_from is not None:
            # Wrap a difference of two angles into -180 to 180 degrees.
            found = (found + 180) % 360 - 180
        if not np.isfinite(found).all():
            raise Impossible.of(
                "The values leave the range of float64. Ask for a lower `max_degree`, or another `altitude_m`."
            )
        return _arranged(found, sites)

    def sigmas(self, sites: Sites) -> Floats:
        """Return the standard deviations of `values`. The field must have been prepared with `sigma`."""
        assert self.budget
        found = propagation.sigmas(self.linearized(self.at_valid_heights(sites)), self.budget)
        return _arranged(found * self.definition.per_si_unit, sites)

    def at_points(self, latitude_deg: Floats, longitude_deg: Floats, altitude_m: Floats) -> Floats:
        """Return the `values` at scattered points."""
        return self.values(Sites.points(latitude_deg, longitude_deg, altitude_m))

    def on_grid(self, latitude_deg: Floats, first_longitude_deg: float, count: int, altitude_m: float = 0.0) -> Floats:
        """Return the `values` at `count` equally spaced longitudes around each ring, going east."""
        return self.values(Sites.rings(latitude_deg, first_longitude_deg, count, altitude_m))

    def places(self, sites: Sites) -> Places:
        """Return the sites' planetocentric latitudes and radii."""
        return self.ellipsoid.places(sites) if self.ellipsoid else sites.on_sphere(self.model.info.radius_m)

    def at_valid_heights(self, sites: Sites) -> Sites:
        """Return the sites, at height 0 for a surface quantity. Raise `Impossible` where a height has no value."""
        if self.definition.on_surface and sites.height_m.any():
            if self.ellipsoid is None:
                raise Impossible.of("{} is defined on the reference sphere. Leave out `altitude_m`.", self.quantity)
            sites = sites.at_height(0.0)
        deepest = float(sites.height_m.min())
        floor = self.ellipsoid.lowest_height_m if self.ellipsoid else -self.model.info.radius_m
        if deepest <= floor or self.gain_digits(sites) > _LARGEST_GAIN_DIGITS:
            raise Impossible.of("`altitude_m` is {:g}, so deep that the series diverges. Give a higher one.", deepest)
        if self.ellipsoid and self.method.needs_plumb_line:
            is_weightless = self.ellipsoid.gravity(sites.latitude_deg, sites.height_m)[0] >= 0
            if is_weightless.any():
                raise Impossible.of(
                    "At `altitude_m` {:g} rotation outweighs attraction, so there "
                    "is no {}. Give a lower one, or ask for acceleration.",
                    sites.height_m[is_weightless].min(),
                    self.quantity,
                )
        return sites

    def gain_digits(self, sites: Sites) -> float:
        """Return log10 of (R/r)^n for the last degree at the lowest site."""
        return self.max_degree * math.log10(self.model.info.radius_m / self.places(sites).radius_m.min())

    def band_rings(self, sites: Sites) -> int:
        """Return how many rings to compute at once."""
        is_plain = self.ellipsoid is None and self.method.values is None and self.components <= _VECTOR_PARTS
        # A quantity computed from errors takes all rings at once, so that the covariance is read only once.
        if is_plain or self.definition.from_errors:
            return sites.shape[0] + 1
        arrays = max(self.components, _LEVEL_SHEETS if self.method.follows_geoid else 1)
        return _BAND_VALUES // (arrays * sites.shape[1])

    @cached_property
    def series(self) -> Exterior:
        """The filtered model, with the weights of the quantity's method."""
        return Exterior.of(self.model, self.by_degree * self.method.weights(self.model.info))

    def linearized(self, sites: Sites) -> Linear:
        """Return how the values at these sites change with the coefficients."""
        assert self.error_by_degree is not None and self.method.partials
        weights = self.error_by_degree * self.method.weights(self.model.info)
        return Linear(self.places(sites), self.model.info.radius_m, weights, self.method.partials(self, sites))

    def _in_si(self, sites: Sites) -> Floats:
        if self.method.values:
            found = self.method.values(self, sites)
        else:
            assert self.method.partials
            found = derivatives.evaluate(self.method.partials(self, sites), self.series, self.places(sites))
        return found - self.less._in_si(sites) if self.less else found


def _arranged(by_component: Floats, sites: Sites) -> Floats:
    values = by_component if sites.is_grid else by_component[..., 0]
    return np.ascontiguousarray(np.moveaxis(values, 0, -1)) if len(values) > 1 else values[0]
