"""Tiles of values, which a browser colours itself. `templates/static/map/tiles.js` reads them.

Level z has nodes every 180 / (64 * 2^z) degrees, southward from the pole and eastward from 0. Neighbours share their
edge. A tile is wider than it is tall, because a ring of latitude costs far more to compute than one more node on it.

The bytes are little-endian: three float64 (the minimum value, the quantization step, the highest degree), and then a
uint16 for each node, row by row. A node's value is the minimum plus that many steps.
"""

import struct
from dataclasses import dataclass

import numpy as np

from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

MEDIA_TYPE = "application/octet-stream"
FINEST_LEVEL = 10
_COARSEST_INTERVALS, _COLUMNS, _ROWS = 64, 512, 128
_UNITS = 65535
# With this many nodes per shortest half wavelength, cubic interpolation is good to about 3 % of that wave.
_NODES_PER_HALF_WAVE = 3
# A screen shows the whole globe up to level _BY_GLOBE, and much of a row of tiles up to level _BY_ROW.
_BY_GLOBE, _BY_ROW = 3, 5


def intervals(level: int) -> int:
    """Return the number of intervals between nodes from pole to pole."""
    return _COARSEST_INTERVALS << level


def resolving_level(degree: int) -> int:
    """Return the coarsest level whose nodes are dense enough to interpolate a field of this degree."""
    levels = (level for level in range(FINEST_LEVEL) if intervals(level) >= _NODES_PER_HALF_WAVE * degree)
    return next(levels, FINEST_LEVEL)


@dataclass(frozen=True, slots=True)
class Tiles:
    """The bytes of some tiles, by column and row."""

    at: dict[tuple[int, int], bytes]

    def __len__(self) -> int:
        return sum(map(len, self.at.values()))


@dataclass(frozen=True, slots=True)
class Block:
    """A rectangle of tiles that are computed together."""

    level: int
    across: range
    down: range

    @classmethod
    def around(cls, level: int, x: int, y: int) -> "Block":
        whole = cls.globe(level)
        if x not in whole.across or y not in whole.down:
            raise Impossible(f"Level {level} has {len(whole.across)} by {len(whole.down)} tiles, counted from 0.")
        across = whole.across if level <= _BY_ROW else range(x, x + 1)
        return cls(level, across, whole.down if level <= _BY_GLOBE else range(y, y + 1))

    @classmethod
    def globe(cls, level: int) -> "Block":
        steps = intervals(level)
        return cls(level, range(max(1, 2 * steps // _COLUMNS)), range(max(1, steps // _ROWS)))

    @property
    def _shape(self) -> tuple[int, int]:
        """The steps down and across one tile."""
        return min(_ROWS, intervals(self.level)), min(_COLUMNS, 2 * intervals(self.level))

    def sites(self, altitude_m: float = 0.0) -> Sites:
        """Return the nodes. A full ring of latitude does not repeat its first node at 360 degrees."""
        (rows, columns), steps = self._shape, intervals(self.level)
        southward = np.arange(self.down.start * rows, self.down.stop * rows + 1)
        eastward = np.arange(self.across.start * columns, self.across.stop * columns + 1)[: 2 * steps]
        return Sites.grid(90 - southward * 180 / steps, eastward * 180 / steps, 180 / steps, altitude_m)

    def cut(self, values: Floats, degree: int) -> Tiles:
        """Return the tiles of the values at `sites`."""
        rows, columns = self._shape
        if values.shape[1] % columns == 0:
            values = np.hstack([values, values[:, :1]])
        found = {}
        for row, y in enumerate(self.down):
            for column, x in enumerate(self.across):
                own = values[row * rows : (row + 1) * rows + 1, column * columns : (column + 1) * columns + 1]
                found[x, y] = _encoded(own, degree)
        return Tiles(found)


def _encoded(values: Floats, degree: int) -> bytes:
    least = float(values.min())
    unit = (float(values.max()) - least) / _UNITS
    units = np.rint((values - least) / (unit or 1.0)).astype("<u2")
    return struct.pack("<3d", least, unit, degree) + units.tobytes()
