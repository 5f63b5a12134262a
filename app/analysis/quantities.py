"""The physical quantities of a model: their units and parts, and where each is defined."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.harmonics.errors import Impossible
from app.harmonics.model import ModelInfo
from app.harmonics.tables import Floats
from app.harmonics.technical_notes import is_note, require_field

Quantity = Literal[
    "geoid",
    "gravity_anomaly",
    "gravity_disturbance",
    "potential",
    "acceleration",
    "topography",
    "water_height",
    "height_anomaly",
    "height_anomaly_ell",
    "gravity",
    "gravity_anomaly_cl",
    "gravitation",
    "deflection",
    "gravity_gradient",
    "bouguer_disturbance",
    "magnetic_field",
    "trusted_degree",
]
Surface = Literal["sphere", "ellipsoid"]

MGAL_PER_M_S2 = 1e5
_PER_SI_UNIT = {"mGal": MGAL_PER_M_S2, "arcsec": 180 * 3600 / np.pi, "E": 1e9}


@dataclass(frozen=True, slots=True)
class Definition:
    """`only_on` is the one surface that a quantity is measured against, if not either.

    One that is `on_surface` has no altitude. One that is `anomalous` holds, on an ellipsoid, the model less the normal
    field. `first_degree` is where a sum on the sphere begins: 2 is above the body's mass and the place of its centre.
    """

    unit: str
    kind: str = "gravity"
    parts: tuple[str, ...] = ()
    only_on: Surface | None = None
    on_surface: bool = False
    anomalous: bool = False
    first_degree: int = 2

    @property
    def per_si_unit(self) -> float:
        """How many of `unit` make the SI unit that the mathematics works in."""
        return _PER_SI_UNIT.get(self.unit, 1.0)


# The most telling of each kind comes first.
DEFINITIONS: dict[Quantity, Definition] = {
    "gravity_anomaly": Definition("mGal", anomalous=True),
    "gravity_disturbance": Definition("mGal", anomalous=True),
    "geoid": Definition("m", on_surface=True, anomalous=True),
    "height_anomaly": Definition("m", only_on="ellipsoid", anomalous=True),
    "height_anomaly_ell": Definition("m", only_on="ellipsoid", on_surface=True, anomalous=True),
    "gravity_anomaly_cl": Definition("mGal", only_on="ellipsoid", on_surface=True, anomalous=True),
    "deflection": Definition("arcsec", parts=("xi", "eta"), only_on="ellipsoid", anomalous=True),
    "gravity": Definition("mGal", only_on="ellipsoid"),
    "gravitation": Definition("mGal", only_on="ellipsoid"),
    "potential": Definition("m2/s2"),
    "acceleration": Definition("m/s2", parts=("up", "north", "east"), first_degree=0),
    "gravity_gradient": Definition("E", parts=("xx", "xy", "xz", "yy", "yz", "zz"), first_degree=0),
    "water_height": Definition("m", only_on="sphere", on_surface=True),
    "bouguer_disturbance": Definition("mGal", only_on="sphere"),
    "topography": Definition("m", "topography", only_on="sphere", on_surface=True, first_degree=0),
    "magnetic_field": Definition("nT", "magnetic", parts=("north", "east", "down"), first_degree=1),
    "trusted_degree": Definition("1", "any", only_on="sphere", on_surface=True),
}

# Load Love numbers by degree (Wahr, Molenaar and Bryan 1998, table 1).
LOAD_LOVE_NUMBERS = {
    0: 0.0, 1: 0.027, 2: -0.303, 3: -0.194, 4: -0.132, 5: -0.104, 6: -0.089, 7: -0.081, 8: -0.076, 9: -0.072,
    10: -0.069, 12: -0.064, 15: -0.058, 20: -0.051, 30: -0.040, 40: -0.033, 50: -0.027, 70: -0.020,
    100: -0.014, 150: -0.010, 200: -0.007,
}  # fmt: skip
LAST_LOVE_DEGREE = max(LOAD_LOVE_NUMBERS)
EARTH_OVER_WATER_DENSITY = 5517 / 1000


def quantities_of(info: ModelInfo, surface: Surface | None = "sphere") -> list[Quantity]:
    """Return the quantities of a model alone on a surface, or on either, the most telling first.

    The Bouguer disturbance needs a second model, and the trusted degree is no field, so neither is among them.
    """
    if is_note(info):
        return []
    return [
        name
        for name, definition in DEFINITIONS.items()
        if definition.kind == info.kind
        and (surface is None or definition.only_on in (None, surface))
        and name != "bouguer_disturbance"
        and (name != "water_height" or info.target == "EARTH")
    ]


def chosen_quantity(info: ModelInfo, asked: Quantity | None, surface: Surface) -> Quantity:
    """Return the quantity that is asked for, or the most telling, or refuse one that the model cannot give there."""
    require_field(info)
    offered = quantities_of(info, None)
    quantity = asked or next(iter(offered), None)
    is_special = quantity in ("trusted_degree", "bouguer_disturbance") and DEFINITIONS[quantity].kind in (
        "any",
        info.kind,
    )
    if quantity is None or not offered:
        raise Impossible(
            f"{quantity or 'A field'} makes no sense for a model of kind {info.kind}. "
            "Such a model has no quantity; use its coefficients."
        )
    if not (quantity in offered or is_special):
        names = ", ".join(quantities_of(info, surface) or offered)
        raise Impossible(f"{quantity} makes no sense for a {info.kind} model of {info.target}. Ask for {names}.")
    only_on = DEFINITIONS[quantity].only_on
    if only_on == "ellipsoid" != surface:
        raise Impossible(f"{quantity} is defined on a level ellipsoid. Add ellipsoid=body, or another ellipsoid.")
    if only_on == "sphere" != surface:
        raise Impossible(f"{quantity} is defined on the sphere, at planetocentric latitude. Leave out ellipsoid.")
    return quantity


def water_height_weights(radius_m: float, max_degree: int) -> Floats:
    """Return the metres of water that a unit of each degree's Stokes coefficients stands for (Wahr et al. 1998)."""
    degree = np.arange(max_degree + 1)
    love = np.interp(degree, list(LOAD_LOVE_NUMBERS), list(LOAD_LOVE_NUMBERS.values()))
    return radius_m * EARTH_OVER_WATER_DENSITY / 3 * (2 * degree + 1) / (1 + love)
