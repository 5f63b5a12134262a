"""The nodes of a grid, over the globe or in a box."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sharchive.analysis.summation.longitudes import FURTHEST_DEG, wrapped
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import Note

# A rounded step such as 0.0833333 is snapped to the exact fraction if the error over the whole span is within these.
_SLACK_DEG = 1e-4
_SLACK_STEPS = 1e-3
# Nodes are rounded, so that one at 0.3 degrees is not written 0.30000000000000004.
_DECIMALS = 12
_ROUNDING_DEG = 1e-9


class Box(NamedTuple):
    """Edges in degrees. An `east` below `west` crosses the antimeridian."""

    west: float
    south: float
    east: float
    north: float


@dataclass(frozen=True, slots=True)
class Lattice:
    """`rows` by `columns` nodes, going south and east from a corner. The size is known before any array is built."""

    north_deg: float
    west_deg: float
    step_deg: float
    rows: int
    columns: int
    notes: tuple[str, ...] = ()
    is_global: bool = False

    def sites(self, height_m: float = 0.0) -> Sites:
        """Return the nodes. Longitudes ascend, so beyond the antimeridian they exceed 180."""
        if self.is_global:
            intervals = self.rows - 1
            latitude = 90 - np.arange(self.rows) * 180 / intervals
            return Sites.grid(latitude, np.arange(self.columns) * 180 / intervals, self.step_deg, height_m)
        latitude = np.round(self.north_deg - np.arange(self.rows, dtype=np.float64) * self.step_deg, _DECIMALS)
        longitude = np.round(self.west_deg + np.arange(self.columns, dtype=np.float64) * self.step_deg, _DECIMALS)
        return Sites.grid(np.maximum(latitude, -90.0) + 0.0, longitude + 0.0, self.step_deg, height_m)


def lattice(step_deg: float, box: Box | None = None) -> Lattice:
    """Return nodes from pole to pole and eastward from 0, or from a box's north-west corner to its far edges."""
    if box is not None:
        return _in_box(step_deg, box)
    intervals = round(180 / step_deg)
    if intervals < 1 or abs(intervals * step_deg - 180) > _SLACK_DEG:
        raise Impossible.of(
            "`step_deg` is {:g}, which does not divide 180. Try {:.10g}.", step_deg, 180 / max(intervals, 1)
        )
    return Lattice(90.0, 0.0, 180 / intervals, intervals + 1, 2 * intervals, is_global=True)


def _in_box(step_deg: float, box: Box) -> Lattice:
    order = Note.of("Give `bbox=west,south,east,north`.")
    if not -90 <= box.south <= box.north <= 90:
        raise Impossible.of(
            "The box runs from latitude {:g} to {:g}, not north in -90 to 90. {}", box.south, box.north, order
        )
    width = box.east - box.west if box.east >= box.west else (box.east - box.west) % 360
    if not (abs(box.west) <= FURTHEST_DEG and abs(box.east) <= FURTHEST_DEG and width <= 360 + _ROUNDING_DEG):
        raise Impossible.of("The box runs from longitude {:g} to {:g}, beyond one turn. {}", box.west, box.east, order)
    west, height = wrapped(box.west), box.north - box.south
    longer = max(width, height)
    if _divides(step_deg, longer) and longer >= step_deg / 2:
        step_deg = longer / round(longer / step_deg)
    rows, columns = (math.floor(span / step_deg + _SLACK_STEPS) + 1 for span in (height, width))
    notes: tuple[str, ...] = ()
    if not (_divides(step_deg, width) and _divides(step_deg, height)):
        south = box.north - (rows - 1) * step_deg
        east = west + (columns - 1) * step_deg
        notes = (
            Note.of(
                "`step_deg` does not divide the box, so the nodes end at latitude {:g} and longitude {:g}.", south, east
            ),
        )
    return Lattice(box.north, west, step_deg, rows, columns, notes)


def _divides(step_deg: float, span_deg: float) -> bool:
    steps = span_deg / step_deg
    return abs(steps - round(steps)) <= _SLACK_STEPS
