"""The magnetic field of internal sources."""

import numpy as np

from sharchive.analysis.fields.derivatives import Derivatives, along, ones
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.quantity import Method, Quantity
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import UPLOAD_WITH
from sharchive.harmonics.model import ModelInfo


def north_east_down(field: Field, sites: Sites) -> Derivatives:
    """Return minus the gradient of the potential."""
    places = field.places(sites)
    return [along(0, -1, sites, places), {"e": -ones(sites)}, along(1, 0, sites, places)]


def require_nanotesla(info: ModelInfo) -> None:
    if info.coefficient_unit != "nT":
        raise Impossible.of("The coefficients are not known to be in nT. {} `coefficient_unit=nT`.", UPLOAD_WITH)


VECTOR = Method(weights=lambda info: np.full(info.degree + 1, info.radius_m), partials=north_east_down)

QUANTITIES = (
    Quantity(
        name="magnetic_field",
        is_default=True,
        kind="magnetic",
        unit="nT",
        parts=("north", "east", "down"),
        usual_part="down",
        first_degree=1,
        require=require_nanotesla,
        on_sphere=VECTOR,
        on_ellipsoid=VECTOR,
    ),
)
