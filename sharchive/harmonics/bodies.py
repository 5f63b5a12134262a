"""Known bodies, with constants good enough to recognise a header by. The constants are never copied into a model."""

import math
import re
from dataclasses import dataclass

# m3/(kg s2), CODATA 2018.
GRAVITATIONAL_CONSTANT = 6.6743e-11
# Reference radii in use for one body differ by up to this.
_RADIUS_TOLERANCE = 0.06
# The masses of small bodies, under this GM, have been revised by several per cent.
_SMALL_GM_M3_S2 = 1e11
_GM_TOLERANCE = 0.01
_SMALL_GM_TOLERANCE = 0.08
# A match on one constant must be close, and to a large body: hundreds of small ones share any radius or mass.
_SOLE_MATCH_TOLERANCE = 0.002
_LARGE_RADIUS_M = 1e6
# C20 at the reference radius, 4-pi normalized, of the bodies whose flattening dominates their field.
_C20 = {"EARTH": -4.84167e-4, "MOON": -9.088e-5, "MARS": -8.745e-4, "JUPITER": -6.5725e-3, "SATURN": -7.2854e-3}
_TYPES = {
    "Planet": "MERCURY VENUS EARTH MARS JUPITER SATURN URANUS NEPTUNE",
    "Dwarf Planet": "CERES PLUTO",
    "Asteroid": "VESTA EROS BENNU RYUGU",
}


@dataclass(frozen=True, slots=True)
class Body:
    """A solar-system body. Models use a radius between its mean and its customary reference radius."""

    name: str
    mean_radius_m: float
    reference_radius_m: float
    gm_m3_s2: float

    @property
    def type(self) -> str:
        """The target type of PDS4."""
        return next((type for type, names in _TYPES.items() if self.name in names.split()), "Satellite")

    @property
    def c20(self) -> float | None:
        """C20 of the gravity field at the reference radius, 4-pi normalized; None where it is not listed."""
        return _C20.get(self.name)

    def fits_radius(self, radius_m: float, tolerance: float = _RADIUS_TOLERANCE) -> bool:
        """Tell whether a radius, in metres, lies between the mean and the reference one, within a relative margin."""
        return self.mean_radius_m * (1 - tolerance) <= radius_m <= self.reference_radius_m * (1 + tolerance)

    def fits_gm(self, gm_m3_s2: float) -> bool:
        """Tell whether a GM, in m3/s2, is one that has been published for this body."""
        tolerance = _GM_TOLERANCE if self.gm_m3_s2 > _SMALL_GM_M3_S2 else _SMALL_GM_TOLERANCE
        return abs(gm_m3_s2 / self.gm_m3_s2 - 1) < tolerance


# Name, mean radius (km), reference radius (km), GM (km3/s2).
_TABLE = (
    ("MERCURY", 2439.4, 2440.0, 22031.87),
    ("VENUS", 6051.0, 6051.9, 324858.59),
    ("EARTH", 6371.0, 6378.137, 398600.44),
    ("MOON", 1737.15, 1738.0, 4902.80),
    ("MARS", 3389.5, 3397.0, 42828.37),
    ("PHOBOS", 11.0, 14.0, 7.09e-4),
    ("DEIMOS", 6.2, 7.8, 9.8e-5),
    ("JUPITER", 69911.0, 71492.0, 126686534.0),
    ("IO", 1821.5, 1821.6, 5959.92),
    ("EUROPA", 1560.8, 1565.0, 3202.72),
    ("GANYMEDE", 2631.2, 2634.0, 9887.83),
    ("CALLISTO", 2410.3, 2410.3, 7179.28),
    ("SATURN", 58232.0, 60330.0, 37931206.0),
    ("MIMAS", 198.2, 207.8, 2.503),
    ("ENCELADUS", 252.1, 256.6, 7.211),
    ("TETHYS", 531.1, 538.4, 41.21),
    ("DIONE", 561.4, 563.4, 73.116),
    ("RHEA", 763.5, 765.0, 153.94),
    ("TITAN", 2574.7, 2575.0, 8978.14),
    ("IAPETUS", 734.3, 745.7, 120.52),
    ("URANUS", 25362.0, 25559.0, 5793951.0),
    ("NEPTUNE", 24622.0, 25225.0, 6835100.0),
    ("TRITON", 1352.6, 1353.4, 1428.5),
    ("PLUTO", 1188.3, 1188.3, 869.3),
    ("CHARON", 606.0, 606.0, 106.1),
    ("CERES", 469.7, 482.0, 62.629),
    ("VESTA", 261.4, 286.0, 17.288),
    ("EROS", 7.3, 17.0, 4.463e-4),
    ("BENNU", 0.241, 0.290, 4.89e-9),
    ("RYUGU", 0.448, 0.530, 3.0e-8),
)
BODIES = {name: Body(name, mean * 1e3, reference * 1e3, gm * 1e9) for name, mean, reference, gm in _TABLE}


def target_name(text: str) -> str:
    """Return a target as the catalog spells it: upper case, without a minor-planet number."""
    name = " ".join(text.upper().replace("_", " ").split())
    name = re.sub(r"^\(?\d+\)? (?=[A-Z]{3})", "", name)
    return {"THE MOON": "MOON", "LUNA": "MOON"}.get(name, name)


_LARGE_BODIES = [body for body in BODIES.values() if body.mean_radius_m > _LARGE_RADIUS_M]


def recognise(radius_m: float, gm_m3_s2: float | None) -> Body | None:
    """Return the only body that fits a radius (m) and GM (m3/s2). A radius alone must closely fit a large body."""
    if gm_m3_s2 is None:
        found = [body for body in _LARGE_BODIES if body.fits_radius(radius_m, _SOLE_MATCH_TOLERANCE)]
    else:
        found = [body for body in BODIES.values() if body.fits_radius(radius_m) and body.fits_gm(gm_m3_s2)]
    return found[0] if len(found) == 1 else None


def recognise_by_gm(gm_m3_s2: float) -> Body | None:
    """Return the large body whose GM (m3/s2) this is, for a model that refers to an unusual radius."""
    return next((body for body in _LARGE_BODIES if abs(gm_m3_s2 / body.gm_m3_s2 - 1) < _SOLE_MATCH_TOLERANCE), None)


def mean_density_kg_m3(radius_m: float, gm_m3_s2: float) -> float:
    """Return the density of a sphere of this radius (m) that has this GM (m3/s2)."""
    return gm_m3_s2 / GRAVITATIONAL_CONSTANT / (4 / 3 * math.pi) / radius_m / radius_m / radius_m
