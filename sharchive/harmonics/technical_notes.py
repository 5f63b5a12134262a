"""GRACE's technical notes: a few coefficients of low degree, estimated separately for each monthly solution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharchive.harmonics.epochs import from_decimal_year
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Floats

Times = NDArray[np.datetime64]
NOTE_FORMATS = ("tn11", "tn13", "tn14")


@dataclass(frozen=True, slots=True)
class Estimates:
    """A time series of one 4-pi normalized C and S (full values, not anomalies), for sorted spans [start, stop).

    Times are UTC, to the second. Spans may overlap. A span without a value has no row, and an absent sigma is NaN.
    """

    start: Times
    stop: Times
    c: Floats
    s: Floats
    sigma_c: Floats
    sigma_s: Floats


def _times(years: Floats) -> Times:
    return np.array([from_decimal_year(year) for year in years.tolist()], "datetime64[s]")


def estimates_of(note: Model) -> dict[tuple[int, int], Estimates]:
    """Return a technical note's estimates by degree and order. They are stored as piecewise `Variations`."""
    if note.info.format not in NOTE_FORMATS or note.variations is None:
        raise Impossible(f"{note.info.id} is no technical note. Name a TN-11, TN-13 or TN-14.")
    pieces = note.variations.between(0, note.info.degree)
    found = {}
    for position in np.unique(pieces.position):
        own = pieces.take(pieces.position == position)
        absent = np.full(len(own), np.nan)
        sigma_c, sigma_s = (absent if sigma is None else sigma for sigma in (own.sigma_c, own.sigma_s))
        pair = int(own.degree[0]), int(own.order[0])
        found[pair] = Estimates(_times(own.epoch), _times(own.end), own.c, own.s, sigma_c, sigma_s)
    return found
