"""GRACE's technical notes: a few coefficients of low degree, estimated apart for the span of each monthly solution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.harmonics.model import Model, ModelInfo
from app.harmonics.tables import Floats

Times = NDArray[np.datetime64]
NOTE_FORMATS = ("tn11", "tn13", "tn14")


@dataclass(frozen=True, slots=True)
class Estimates:
    """One pair of 4-pi normalized coefficients, whole, for spans from `start` to before `stop`, in the order of time.

    Times are UTC, to the second. Spans may overlap. A span without a value has no row, and an absent sigma is NaN.
    """

    start: Times
    stop: Times
    c: Floats
    s: Floats
    sigma_c: Floats
    sigma_s: Floats


def is_note(info: ModelInfo) -> bool:
    """Tell whether a product is a technical note, and so no field."""
    return info.format in NOTE_FORMATS


def estimates_of(note: Model) -> dict[tuple[int, int], Estimates]:
    """Return what a technical note holds, by degree and order."""
    raise NotImplementedError
