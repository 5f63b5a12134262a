"""The filter of Swenson and Wahr (2006) against north-south stripes, with gravity-toolkit's default windows.

Stripes are errors that vary smoothly with degree within one order and parity. From each coefficient the filter
subtracts a parabola fitted to its neighbours of the same order and parity.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from sharchive.analysis.series.arrays import degree_of
from sharchive.analysis.series.provenance import is_filtered
from sharchive.analysis.series.record import Record
from sharchive.analysis.series.steps.step import Action, Context, Control, Stage, Step
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats, triangle_position
from sharchive.harmonics.technical_notes import Times

FIRST_ORDER = 5
_WIDEST_HALF, _NARROWEST_HALF, _ORDERS_PER_E = 15, 2, 10
_PARABOLA = 2
# The filter's matrices grow as the square of the degree. Monthly solutions end at 120.
_HIGHEST_DEGREE = 300


class Destripe(Step):
    destripe: bool = False

    name = "destripe"
    stage = Stage.FILTER
    controls = (Control("destripe", "Destripe", "check"),)
    if_not_taken = "North-south stripes remain. Give destripe=true."
    mixes_degrees = True

    @property
    def is_asked(self) -> bool:
        return self.destripe

    def check(self, record: Record, degree: int) -> None:
        if degree > _HIGHEST_DEGREE:
            raise Impossible(f"Destriping goes to degree {_HIGHEST_DEGREE}. Ask for max_degree={_HIGHEST_DEGREE}.")

    def prepare(self, context: Context) -> Action:
        return Action(
            f"Destriped from order {FIRST_ORDER} (Swenson and Wahr 2006).",
            apply=lambda stack, _: destriped(stack),
            sigmas="destriping mixes them",
        )

    @classmethod
    def standard(cls, record: Record, epochs: Times) -> dict[str, Any]:
        return {} if any(map(is_filtered, record.members)) else {"destripe": True}


def half_window(order: int) -> int:
    """Return how many neighbours on each side the parabola is fitted to."""
    return max(_NARROWEST_HALF, round(_WIDEST_HALF * math.exp(-order / _ORDERS_PER_E)))


def destriped(stack: Floats) -> Floats:
    """Filter a stack of anomalies. Orders under 5 are unchanged, and a column shorter than its window becomes zero."""
    top = degree_of(stack)
    found = stack.copy()
    for order in range(FIRST_ORDER, top + 1):
        for first in (order, order + 1):
            degree = np.arange(first, top + 1, 2)
            column = triangle_position(degree, np.full_like(degree, order))
            found[..., column] = _less_parabolas(stack[..., column], half_window(order))
    return found


def _less_parabolas(columns: Floats, half: int) -> Floats:
    length = columns.shape[-1]
    if length <= 2 * half:
        return np.zeros_like(columns)
    return (columns.reshape(-1, length) @ _residuals(length, half)).reshape(columns.shape)


@lru_cache(maxsize=256)
def _residuals(length: int, half: int) -> Floats:
    """Return the matrix that maps a column to its residuals. Near an end, the first or last full window is used."""
    powers = np.vander(np.arange(-half, half + 1.0), _PARABOLA + 1)
    fitted = powers @ np.linalg.pinv(powers)
    matrix = np.eye(length)
    for entry in range(length):
        first = min(max(entry - half, 0), length - len(fitted))
        matrix[first : first + len(fitted), entry] -= fitted[entry - first]
    return matrix
