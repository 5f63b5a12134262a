"""The quantities of geodesy. On the sphere a few have linear approximations.

On a level ellipsoid they are exact and therefore nonlinear; `geodesy/functionals.py` computes them. Their partials
are linearized about the normal field, which is enough for error propagation.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sharchive.analysis.fields.derivatives import Derivatives, along, plain_sum
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.quantities.gravity import RADIAL_ATTRACTION, potential_weights
from sharchive.analysis.fields.quantity import MGAL_PER_M_S2, Method, Quantity
from sharchive.analysis.geodesy.functionals import Functionals
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.tables import Floats

# The finite-difference step for normal gravity, as a fraction of the radius. It leaves ten significant digits.
_STEP = 1e-5


def _normal_gravity(field: Field, sites: Sites, rotating: bool = True) -> tuple[Floats, Floats, Floats]:
    """Return the upward and northward components of normal gravity, and its magnitude."""
    assert field.ellipsoid
    up, north, _ = field.ellipsoid.gravity(sites.latitude_deg, sites.height_m, rotating=rotating)
    return up, north, np.hypot(up, north)


def _height_partials(field: Field, sites: Sites) -> Derivatives:
    return [{"value": -1 / _normal_gravity(field, sites)[0]}]


def _deflection_partials(field: Field, sites: Sites) -> Derivatives:
    up, north, gamma = _normal_gravity(field, sites)
    return [along(-north / gamma**2, up / gamma**2, sites, field.places(sites)), {"e": 1 / up}]


def _magnitude_partials(field: Field, sites: Sites, rotating: bool = True) -> Derivatives:
    up, north, gamma = _normal_gravity(field, sites, rotating)
    return [along(up / gamma, north / gamma, sites, field.places(sites))]


def _anomaly_partials(field: Field, sites: Sites) -> Derivatives:
    assert field.ellipsoid
    step = _STEP * field.ellipsoid.a_m
    above, below = (_normal_gravity(field, sites.at_height(sites.height_m + side))[2] for side in (step, -step))
    free_air = (above - below) / (2 * step) / -_normal_gravity(field, sites)[0]
    return [_magnitude_partials(field, sites)[0] | {"value": free_air}]


def _exact(
    functional: Callable[[Functionals, Sites], Floats],
    partials: Callable[[Field, Sites], Derivatives],
    syntheses: int,
    **more: Any,
) -> Method:
    def values(field: Field, sites: Sites) -> Floats:
        assert field.ellipsoid
        offset = 0.0 if field.w0_m2_s2 is None else field.w0_m2_s2 - field.ellipsoid.u0_m2_s2
        return functional(Functionals(field.series, field.ellipsoid, field.model.info.full_field, offset), sites)

    return Method(
        weights=potential_weights, partials=partials, values=values, syntheses=syntheses, needs_whole_field=True, **more
    )


_in_mgal = partial(Quantity, kind="gravity", unit="mGal", per_si_unit=MGAL_PER_M_S2)
_in_metres = partial(Quantity, kind="gravity", unit="m", anomalous=True)

QUANTITIES = (
    _in_mgal(
        name="gravity_anomaly",
        is_default=True,
        anomalous=True,
        # The radial attraction minus 2 / r times the potential.
        on_sphere=replace(
            RADIAL_ATTRACTION, weights=lambda info: potential_weights(info) * (np.arange(info.degree + 1.0) - 1)
        ),
        on_ellipsoid=_exact(
            Functionals.gravity_anomaly, _anomaly_partials, 4, passes=2, needs_plumb_line=True, takes_w0=True
        ),
    ),
    _in_mgal(
        name="gravity_disturbance",
        anomalous=True,
        on_sphere=RADIAL_ATTRACTION,
        on_ellipsoid=_exact(Functionals.gravity_disturbance, _magnitude_partials, 3),
    ),
    _in_metres(
        name="geoid",
        converts_heights=True,
        on_surface=True,
        on_sphere=Method(weights=lambda info: np.full(info.degree + 1, info.radius_m), partials=plain_sum),
        on_ellipsoid=_exact(
            Functionals.geoid,
            _height_partials,
            7,
            map_degree=360,
            follows_geoid=True,
            takes_w0=True,
            remark="The geoid is the level surface of the series, with no term for the masses above it.",
        ),
    ),
    _in_metres(
        name="height_anomaly",
        converts_heights=True,
        on_sphere=None,
        on_ellipsoid=_exact(Functionals.height_anomaly, _height_partials, 1, needs_plumb_line=True, takes_w0=True),
    ),
    _in_metres(
        name="height_anomaly_ell",
        title="Height anomaly on the ellipsoid",
        converts_heights=True,
        on_surface=True,
        on_sphere=None,
        on_ellipsoid=_exact(Functionals.height_anomaly_ell, _height_partials, 1, takes_w0=True),
    ),
    _in_mgal(
        name="gravity_anomaly_cl",
        title="Classical gravity anomaly",
        on_surface=True,
        anomalous=True,
        on_sphere=None,
        on_ellipsoid=_exact(
            Functionals.gravity_anomaly_cl, _anomaly_partials, 25, map_degree=180, follows_geoid=True, takes_w0=True
        ),
    ),
    Quantity(
        name="deflection",
        title="Deflection of the vertical",
        kind="gravity",
        unit="arcsec",
        per_si_unit=180 * 3600 / np.pi,
        parts=("xi", "eta"),
        usual_part="magnitude",
        anomalous=True,
        on_sphere=None,
        on_ellipsoid=_exact(Functionals.deflection, _deflection_partials, 3, needs_plumb_line=True),
    ),
    _in_mgal(name="gravity", on_sphere=None, on_ellipsoid=_exact(Functionals.gravity, _magnitude_partials, 3)),
    _in_mgal(
        name="gravitation",
        title="Gravitation, without rotation",
        on_sphere=None,
        on_ellipsoid=_exact(Functionals.gravitation, partial(_magnitude_partials, rotating=False), 3),
    ),
)
