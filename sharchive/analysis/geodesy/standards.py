"""The built-in level ellipsoids, and the choice of one for a model."""

import math
from typing import Literal

from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo

EllipsoidChoice = Literal["wgs84", "grs80", "body"] | Ellipsoid
FORMS = "wgs84, grs80, body, or a_m,inverse_flattening,gm_m3_s2,omega_rad_s"

_WIECZOREK = "Wieczorek 2015, doi:10.1016/B978-0-444-53802-4.00169-X"


def _of_axes(a_m: float, b_m: float, gm_m3_s2: float, omega_rad_s: float, name: str, source: str) -> Ellipsoid:
    return Ellipsoid(a_m, a_m / (a_m - b_m), gm_m3_s2, omega_rad_s, name, source)


WGS84 = Ellipsoid(6378137.0, 298.257223563, 3.986004418e14, 7.292115e-5, "WGS84", "NIMA TR8350.2, third edition")
GRS80 = Ellipsoid(6378137.0, 298.257222101, 3.986005e14, 7.292115e-5, "GRS80", "Moritz 1980, Geodetic Reference System")
OF_BODIES = {
    "EARTH": WGS84,
    "MOON": Ellipsoid(1737151.0, 0.0, 4.90280007e12, 2.6617073e-6, "Moon 2015", _WIECZOREK),
    "VENUS": Ellipsoid(6051878.0, 0.0, 3.24858592e14, -2.9924e-7, "Venus 2015", _WIECZOREK),
    "MERCURY": Ellipsoid(2439372.0, 0.0, 2.2031839224e13, 1.2400172589e-6, "Mercury 2015", _WIECZOREK),
    "MARS": _of_axes(
        3395428.0,
        3377678.0,
        4.2828372e13,
        7.0882181e-5,
        "Mars 2009",
        "Ardalan et al. 2009, doi:10.1007/s11038-009-9342-7",
    ),
    "CERES": _of_axes(
        482100.0,
        445940.0,
        62629053612.1,
        1.9234038694078873e-4,
        "Ceres 2018",
        "Park et al. 2019, doi:10.1016/j.icarus.2018.10.024; Konopliv et al. 2018, doi:10.1016/j.icarus.2017.08.005",
    ),
    "VESTA": _of_axes(
        278556.0, 229921.0, 1.7288e10, 3.267e-4, "Vesta 2017", "Karimi et al. 2017, doi:10.1016/j.epsl.2017.07.033"
    ),
}
# Loose enough for the reference sphere of a body as irregular as Phobos, but tight enough to catch km given for m.
_RADIUS_FACTOR = 1.5
_GM_FACTOR = 1.1
_FLATTEST = 2


def parse_ellipsoid(text: str) -> EllipsoidChoice:
    """Parse an ellipsoid's name (case-insensitive) or four numbers. Raise ValueError saying what is wrong."""
    name = text.strip().lower().replace("-", "").replace(" ", "")
    match name:
        case "wgs84" | "grs80" | "body":
            return name
    try:
        a_m, inverse_flattening, gm_m3_s2, omega_rad_s = map(float, text.split(","))
    except ValueError:
        raise ValueError(f"give {FORMS}") from None
    if inverse_flattening == math.inf:
        inverse_flattening = 0.0
    if not (0 < a_m < math.inf and 0 < gm_m3_s2 < math.inf):
        raise ValueError("a_m and gm_m3_s2 must be positive numbers")
    if not (inverse_flattening == 0 or inverse_flattening >= _FLATTEST):
        raise ValueError(f"the second number is 1/f, such as 298.257: at least {_FLATTEST}, or 0 for a sphere")
    if not abs(omega_rad_s) * a_m < math.sqrt(gm_m3_s2 / a_m):
        raise ValueError("at this omega_rad_s the equator would fly off; the units are m, m3/s2 and rad/s")
    return Ellipsoid(a_m, inverse_flattening, gm_m3_s2, omega_rad_s)


def own_ellipsoid(info: ModelInfo) -> Ellipsoid | None:
    """Return the built-in ellipsoid of a model's body, if it has one that suits the model's constants."""
    found = OF_BODIES.get(info.target)
    return found if found and not _misfit(found, info) else None


def ellipsoid_for(info: ModelInfo, choice: EllipsoidChoice) -> Ellipsoid:
    """Return the requested ellipsoid. Raise `Impossible` if it does not fit the model's body."""
    numbers = Note.of("Give `ellipsoid=a_m,inverse_flattening,gm_m3_s2,omega_rad_s`")
    if isinstance(choice, Ellipsoid):
        found = choice
    elif choice == "body":
        if info.target not in OF_BODIES:
            raise Impossible.of(
                "{} has no built-in ellipsoid; {} have. {}.", info.target, ", ".join(OF_BODIES), numbers
            )
        found = OF_BODIES[info.target]
    else:
        found = WGS84 if choice == "wgs84" else GRS80
        if info.target not in ("EARTH", UNKNOWN_TARGET):
            raise Impossible.of(
                "{} is the Earth's, and this is a model of {}. {}, or body.", found.name, info.target, numbers
            )
    if misfit := _misfit(found, info):
        raise Impossible.of("{} {} for the model's body, in m, m3/s2 and rad/s.", misfit, numbers)
    return found


def _misfit(ellipsoid: Ellipsoid, info: ModelInfo) -> str | None:
    if not 1 / _RADIUS_FACTOR < ellipsoid.a_m / info.radius_m < _RADIUS_FACTOR:
        return f"The ellipsoid's a is {ellipsoid.a_m:.10g} m, but the model's radius is {info.radius_m:.10g} m."
    if (
        info.kind == "gravity"
        and info.gm_m3_s2
        and not 1 / _GM_FACTOR < ellipsoid.gm_m3_s2 / info.gm_m3_s2 < _GM_FACTOR
    ):
        return f"The ellipsoid's GM is {ellipsoid.gm_m3_s2:.10g} m3/s2, but the model's is {info.gm_m3_s2:.10g}."
    return None
