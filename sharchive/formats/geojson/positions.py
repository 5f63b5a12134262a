"""Read and check the positions of one ring."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

SAME_DEG = 1e-9
_LONGEST_QUOTE = 60
_NUMBERS = frozenset((int, float))


@dataclass(frozen=True, slots=True, eq=False)
class Ring:
    """Rows of longitude and latitude in degrees, as written, ending where they began. `place` is the JSON path."""

    place: str
    points: Floats


def read_ring(value: Any, place: str) -> Ring:
    """Return the ring that a JSON value holds. Heights are dropped."""
    if not isinstance(value, list):
        raise Impossible(f"{place} is {quote(value)}, not a ring. A Polygon is [[[longitude, latitude], ...]].")
    for index, position in enumerate(value):
        if type(position) is not list or len(position) < 2:
            raise Impossible(
                f"{place}[{index}] is {quote(position)}, not [longitude, latitude]. "
                "Check the brackets: a Polygon has three levels, and a MultiPolygon four."
            )
        if not _NUMBERS.issuperset(map(type, position)):
            wrong = next(item for item in position if type(item) not in _NUMBERS)
            raise Impossible(
                f"{place}[{index}] holds {quote(wrong)}, which is not a number. "
                "Write [longitude, latitude] in degrees, without quotes or further brackets."
            )
    if len(value) < 4:
        raise Impossible(f"{place} has {len(value)} positions. Give at least 4, of which the last repeats the first.")
    points = np.array([position[:2] for position in value], dtype=np.float64)
    _check_range(points, place)
    east, north = (points[-1] - points[0]).tolist()
    turns = round(east / 360)
    if max(abs(east - 360 * turns), abs(north)) > SAME_DEG:
        raise Impossible(
            f"{place}[{len(value) - 1}] is {value[-1][:2]}, so the ring is not closed. "
            f"End it with its first position, {value[0][:2]}."
        )
    points[-1] = points[0, 0] + 360 * turns, points[0, 1]
    return Ring(place, points)


# Longitudes wrap, but larger ones are more likely projected metres.
_FURTHEST_LONGITUDE = 1080


def _check_range(points: Floats, place: str) -> None:
    outside = np.abs(points) > (_FURTHEST_LONGITUDE, 90 + SAME_DEG)
    if not outside.any():
        np.clip(points[:, 1], -90, 90, out=points[:, 1])
        return
    index, axis = np.argwhere(outside)[0]
    if outside[index, 1]:
        fault = f"latitude {points[index, 1]:.12g}, outside -90 to 90"
    else:
        fault = f"longitude {points[index, axis]:.12g}, outside -{_FURTHEST_LONGITUDE} to {_FURTHEST_LONGITUDE}"
    if np.abs(points).max() > 360:
        remedy = "Are these projected metres? Convert them to degrees, as with ogr2ogr -t_srs EPSG:4326."
    else:
        remedy = "Are the axes swapped? Write longitude first, then latitude."
    raise Impossible(f"{place}[{index}] has {fault}. {remedy}")


def quote(value: Any) -> str:
    """Return a JSON value as a message may show it."""
    if isinstance(value, list):
        return f"a list of {len(value)}"
    if isinstance(value, dict):
        return "an object"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"
