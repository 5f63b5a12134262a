"""Where a field is evaluated: on rings of one latitude and height. A scattered point is a ring with one node.

Per-ring arrays are column vectors, so they broadcast against values, whose shape is (rings, nodes on a ring).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sharchive.harmonics.tables import Floats, Integers, Mask


@dataclass(frozen=True, slots=True)
class Rings:
    """`longitude_deg` is a column for points. In a grid it is a row that all rings share, `step_deg` apart."""

    latitude_deg: Floats
    longitude_deg: Floats
    step_deg: float | None

    @property
    def is_grid(self) -> bool:
        """Whether the rings share their longitudes."""
        return self.step_deg is not None

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rings, and of nodes on each."""
        return len(self.latitude_deg), self.longitude_deg.shape[1]

    def take(self, rings: Integers | Mask | slice) -> Self:
        """Return these rings."""
        longitude = self.longitude_deg if self.is_grid else self.longitude_deg[rings]
        return replace(self, latitude_deg=self.latitude_deg[rings], longitude_deg=longitude)

    def blocks(self, most_rings: int) -> Iterator[Integers]:
        """Yield sorted blocks of ring indices. Rings mirrored about the equator share recurrences, so stay together."""
        from_the_poles = np.argsort(-np.abs(self.latitude_deg[:, 0]), kind="stable")
        size = max(2, most_rings - most_rings % 2)
        for first in range(0, len(from_the_poles), size):
            yield np.sort(from_the_poles[first : first + size])


@dataclass(frozen=True, slots=True)
class Places(Rings):
    """Rings at planetocentric latitudes, `radius_m` from the centre."""

    radius_m: Floats

    def take(self, rings: Integers | Mask | slice) -> Self:
        """Return these rings."""
        return replace(Rings.take(self, rings), radius_m=self.radius_m[rings])


@dataclass(frozen=True, slots=True)
class Sites(Rings):
    """Rings as requested: `height_m` above a sphere or an ellipsoid, on which the latitudes are geodetic."""

    height_m: Floats

    @classmethod
    def points(cls, latitude_deg: Floats, longitude_deg: Floats, height_m: Floats | float = 0.0) -> Self:
        """Return scattered points."""
        latitude, longitude, height = (
            np.asarray(values, dtype=np.float64)[:, None]
            for values in np.broadcast_arrays(latitude_deg, longitude_deg, height_m)
        )
        return cls(latitude, longitude, None, height)

    @classmethod
    def grid(cls, latitude_deg: Floats, longitude_deg: Floats, step_deg: float, height_m: float = 0.0) -> Self:
        """Return the nodes at these latitudes and at these longitudes, which are `step_deg` apart."""
        latitude = np.asarray(latitude_deg, dtype=np.float64)[:, None]
        return cls(latitude, longitude_deg[None], step_deg, np.full_like(latitude, height_m))

    @classmethod
    def rings(cls, latitude_deg: Floats, first_longitude_deg: float, count: int, height_m: float = 0.0) -> Self:
        """Return a grid with `count` equally spaced longitudes around each ring."""
        return cls.grid(latitude_deg, first_longitude_deg + np.arange(count) * 360 / count, 360 / count, height_m)

    def take(self, rings: Integers | Mask | slice) -> Self:
        """Return these rings."""
        return replace(Rings.take(self, rings), height_m=self.height_m[rings])

    def at_height(self, height_m: Floats | float) -> Self:
        """Return the same rings at another height, or each at its own."""
        return replace(self, height_m=np.broadcast_to(height_m, self.latitude_deg.shape))

    def on_sphere(self, radius_m: float) -> Places:
        """Return the sites' latitudes and radii, taking their heights as above a sphere."""
        return Places(self.latitude_deg, self.longitude_deg, self.step_deg, radius_m + self.height_m)
