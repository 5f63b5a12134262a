"""Write epochs as `yyyymmdd` or `yyyymmdd.hhmm`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sharchive.harmonics.epochs import from_decimal_year
from sharchive.harmonics.tables import Floats


def stamps(years: Floats, clock: bool) -> NDArray[Any]:
    """Return equally long byte strings; blanks for NaN."""
    distinct, where = np.unique(years, return_inverse=True)
    width = 13 if clock else 8
    texts = ["" if np.isnan(year) else f"{from_decimal_year(year):%Y%m%d.%H%M}" for year in distinct.tolist()]
    return np.array([text[:width].ljust(width) for text in texts], dtype=f"S{width}")[where]


def all_at_midnight(years: Floats) -> bool:
    return all(text[9:] in (b"0000", b"    ") for text in stamps(np.unique(years), clock=True).tolist())
