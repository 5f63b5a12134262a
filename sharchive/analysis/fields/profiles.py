"""Points at equal distances along a great circle."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

_FEWEST, _MAX_DEFAULT_SAMPLES = 101, 601
_A_HALF_WAVE = 3
# Endpoints this close (in radians) to each other, or to being antipodal, do not define a great circle.
_LEAST_SINE = 1e-7


class Line(NamedTuple):
    """The endpoints of a profile, in degrees."""

    first_lon: float
    first_lat: float
    last_lon: float
    last_lat: float


@dataclass(frozen=True, slots=True)
class ProfilePoints:
    """The points of a profile. `distance_km` treats them as lying on a sphere of the model's radius."""

    sites: Sites
    distance_km: Floats
    notes: list[str]


def _arc(line: Line) -> tuple[Floats, Floats, float]:
    """Return the ends as unit vectors, and the radians between them."""
    longitude, latitude = np.radians(line).reshape(2, 2).T
    first, last = np.array(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    ).T
    sine = float(np.linalg.norm(np.cross(first, last)))
    if sine < _LEAST_SINE:
        raise Impossible("The line's ends are the same place or opposite ones, so they fix no great circle. Move one.")
    return first, last, math.atan2(sine, first @ last)


def usual_samples(line: Line, degree: int) -> int:
    """Return the default number of samples: three per half wavelength of `degree`, clamped to 101 to 601."""
    half_waves = _arc(line)[2] * degree / math.pi
    return min(max(math.ceil(_A_HALF_WAVE * half_waves), _FEWEST), _MAX_DEFAULT_SAMPLES)


def course(line: Line, radius_m: float, degree: int, samples: int, altitude_m: float = 0.0) -> ProfilePoints:
    """Return `samples` equally spaced points along the shorter arc between the endpoints."""
    first, last, arc = _arc(line)
    half_waves = arc * degree / math.pi
    angle = np.linspace(0, arc, samples)
    x, y, z = (np.outer(first, np.sin(arc - angle)) + np.outer(last, np.sin(angle))) / math.sin(arc)
    sites = Sites.points(np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)), altitude_m)
    notes = [f"Distances are along a great circle of radius {radius_m:.10g} m."]
    if len(angle) <= half_waves:
        notes.append(f"{len(angle)} points do not resolve degree {degree} here. Give more samples, or a shorter line.")
    return ProfilePoints(sites, angle * radius_m / 1000, notes)
