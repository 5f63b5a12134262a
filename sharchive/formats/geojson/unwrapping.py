"""Unwrap a ring on the sphere to a closed ring in the plane, whose longitudes continue past the antimeridian."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sharchive.formats.geojson.positions import SAME_DEG, Ring
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

# A callback that takes a location in the GeoJSON text and a note on how it was interpreted.
Note = Callable[[str, str], None]

# Steradians: under a square metre of the Earth, and above the rounding of a long outline's sum.
NO_AREA = 1e-14
_WIDEST_DEG = 1080
# Global boxes often end at 179.999 or 179.5. Taken the short way round, they become a strip this narrow and slender.
_SEAM_DEG, _SEAM_SLENDERNESS = 1, 10


def solid_angle(points: Floats) -> float:
    """Return the steradians within a closed ring of the plane, positive if it runs anticlockwise."""
    radians = np.radians(points)
    east, north = (radians[1:] - radians[:-1]).T
    mean_sine = np.sin(radians[:-1, 1] + north / 2) * np.sinc(north / (2 * np.pi))
    return -float((mean_sine * east).sum())


def unwrap(ring: Ring, note: Note) -> Floats:
    """Return a ring of the plane that bounds the same part of the sphere."""
    longitude, latitude = ring.points.T
    steps = longitude[1:] - longitude[:-1]
    is_long = np.abs(steps) > 180 + SAME_DEG
    is_closed = longitude[0] == longitude[-1]
    if is_closed and not is_long.any():
        return ring.points
    is_full_turn = np.abs(np.abs(steps) - 360) <= SAME_DEG
    is_polar = (np.abs(latitude[1:]) == 90) & (latitude[1:] == latitude[:-1])
    # The whole turns that are added to each edge.
    turns = np.where(is_long & ~(is_polar & is_full_turn), -np.round(steps / 360), 0)
    closing = -round((longitude[-1] - longitude[0]) / 360)

    sides = np.where(is_full_turn & _between_retraced_meridians(ring.points), 0, turns)
    if turns.sum() != closing and sides.sum() == closing:
        turns = sides
    if turns.sum() != closing and is_polar.any():
        turns[np.argmax(np.where(is_polar, np.abs(steps), -1))] += closing - turns.sum()
    if turns.sum() == closing and is_full_turn.any() and abs(solid_angle(_turned(ring, turns))) < NO_AREA:
        literal = np.where(is_full_turn, 0, turns)
        if literal.sum() == closing:
            turns = literal
    if is_closed and turns.any() and not is_full_turn.any() and _is_seam(_turned(ring, turns)):
        note(ring.place, "A ring spans almost a whole turn, and was taken to go round the globe, as it is written.")
        return ring.points

    shortened = np.flatnonzero((turns != 0) & (np.abs(steps + 360 * turns) < np.abs(steps)))
    if len(shortened):
        note(
            f"{ring.place}[{shortened[0]}]",
            "An edge spans more than 180° of longitude, and was taken the short way round. "
            "For the long way, add vertices along it.",
        )
    points = _turned(ring, turns)
    windings = abs(turns.sum() - closing)
    if windings > 1 or np.ptp(points[:, 0]) > _WIDEST_DEG:
        raise Impossible(f"{ring.place} winds round the axis more than once. Draw the outline once.")
    if windings:
        return _round_pole(points, ring.place, note)
    points[-1] = points[0]
    return points


def _turned(ring: Ring, turns: Floats) -> Floats:
    points = ring.points.copy()
    points[1:, 0] += 360 * np.cumsum(turns)
    return points


def _is_seam(points: Floats) -> bool:
    width, height = np.ptp(points, axis=0)
    return bool(width <= _SEAM_DEG + SAME_DEG and height >= _SEAM_SLENDERNESS * width)


def _between_retraced_meridians(points: Floats) -> NDArray[np.bool_]:
    """Mark the edges that are reached along a meridian and left back along one, as is the side of a band."""
    east, north = np.diff(points, axis=0).T
    moving = np.flatnonzero((east != 0) | (north != 0))
    heading = np.where(np.abs(east) <= SAME_DEG, np.sign(north), 0)[moving]
    marks = np.zeros(len(east), dtype=bool)
    marks[moving] = np.roll(heading, 1) * np.roll(heading, -1) < 0
    return marks


def _round_pole(points: Floats, place: str, note: Note) -> Floats:
    """Close a ring that winds once round the axis by extending it to the pole on its smaller side."""
    turn = points[-1, 0] - points[0, 0]
    northness = -solid_angle(points) / np.radians(turn)
    if abs(northness) < SAME_DEG:
        raise Impossible(
            f"{place} halves the sphere, so either side could be meant. Draw a box from -180 to 180 up to the pole."
        )
    pole = 90.0 if northness > 0 else -90.0
    side = "north" if pole > 0 else "south"
    note(place, f"A ring winds round the axis, and was taken to hold the {side} pole, which is on its smaller side.")
    # Only from the vertex nearest the pole is a meridian sure not to cross the ring.
    start = np.argmax(points[:-1, 1] * pole)
    line = np.concatenate([points[start:-1], points[: start + 1] + np.array([360 * np.sign(turn), 0])])
    return np.concatenate([line, [[line[-1, 0], pole], [line[0, 0], pole], line[0]]])
