"""Bodies of two point masses, whose constants differ a little from those of their ellipsoids."""

from sharchive.analysis.geodesy.standards import OF_BODIES
from tests.analysis.closed_forms import Masses, normal_pairs

EARTH = Masses("EARTH", OF_BODIES["EARTH"], 6378136.3, 3.986004415e14, 2e-3)
MOON = Masses("MOON", OF_BODIES["MOON"], 1738e3, 4.9028001e12, 5e-3)
MARS = Masses("MARS", OF_BODIES["MARS"], 3396e3, 4.28283758e13, 5e-3)
VESTA = Masses("VESTA", OF_BODIES["VESTA"], 265e3, 1.72882e10, 5e-2)


def normal_of(body, degree=24):
    """Return the coefficients of the normal field, on the body's radius and GM."""
    return normal_pairs(body.ellipsoid, body.radius_m, body.gm_m3_s2, degree)
