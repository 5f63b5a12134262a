"""Limit the work of checking and joining outlines, which is quadratic in the number of closely packed edges."""

from typing import Any

import numpy as np

from sharchive.harmonics.errors import TooMuch

_MOST_NEIGHBOURS = 5_000_000
_MOST_CROSSINGS = 5_000
# With this few edges, checking validity takes milliseconds however they are arranged.
_FEW_EDGES = 1000
_EDGES_AT_ONCE = 32


class ComplexityLimit:
    """Counts, over a whole region, the pairs of edges that lie close together and those that cross."""

    def __init__(self) -> None:
        self._neighbours = 0
        self._crossings = 0

    def before_checking(self, polygons: Any, place: str) -> None:
        """Refuse polygons whose validity would take too long to check."""
        import shapely

        if np.sum(shapely.get_num_coordinates(polygons)) > _FEW_EDGES:
            self._count(polygons, place, crossings=False)

    def before_joining(self, polygons: Any, place: str) -> None:
        """Refuse polygons that would take too long to repair, join or subtract."""
        self._count(polygons, place, crossings=True)

    def _count(self, polygons: Any, place: str, crossings: bool) -> None:
        import shapely

        points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(polygons)), return_index=True)
        ends = np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
        if not crossings and min(_overlaps(ends[:, :, axis]) for axis in (0, 1)) < _MOST_NEIGHBOURS:
            return
        edges = shapely.linestrings(ends)
        tree = shapely.STRtree(edges)
        for first in range(0, len(edges), _EDGES_AT_ONCE):
            one, other = tree.query(edges[first : first + _EDGES_AT_ONCE])
            one = one + first
            apart = other > one + 1
            self._neighbours += int(apart.sum())
            if self._neighbours > _MOST_NEIGHBOURS:
                raise TooMuch(f"{place} has too many long edges close together. Simplify the outline.")
            if crossings:
                crossing = one[apart][shapely.crosses(edges[one[apart]], edges[other[apart]])]
                self._crossings += len(crossing)
                if self._crossings > _MOST_CROSSINGS:
                    longitude, latitude = ends[crossing[0], 0]
                    raise TooMuch(
                        f"{place} crosses itself more than {_MOST_CROSSINGS:,} times, as on the edge from longitude "
                        f"{longitude:.6g}, latitude {latitude:.6g}. Put the vertices in order, and dissolve overlaps."
                    )


def _overlaps(spans: Any) -> int:
    """Return how many pairs of intervals overlap."""
    low, high = np.sort(spans.min(axis=1)), np.sort(spans.max(axis=1))
    return int((np.searchsorted(low, high, side="right") - np.arange(1, len(low) + 1)).sum())
