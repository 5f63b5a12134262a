"""Longitudes wrap: any number of turns may be added to one."""

import math

# Beyond this a double no longer holds a longitude to 1e-7 degrees.
FURTHEST_DEG = 1e9


def wrapped(longitude_deg: float) -> float:
    """Return the same meridian within one turn of 0. A longitude from -360 to 360 stays as it is."""
    return longitude_deg if abs(longitude_deg) <= 360 else math.fmod(longitude_deg, 360)
