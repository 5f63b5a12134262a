"""Convert Arrow columns to NumPy without pyarrow's own converters, which import pandas if it is installed."""

from typing import Any

import numpy as np

from sharchive.harmonics.tables import Floats


def floats_of(column: Any) -> Floats:
    """Return a chunked column as doubles, with NaN for null. Raises ArrowInvalid for non-numeric text."""
    array = column.cast("float64").combine_chunks()
    if not len(array):
        return np.empty(0)
    valid, data = array.buffers()
    span = slice(array.offset, array.offset + len(array))
    values = np.frombuffer(data, np.float64, span.stop)[span].copy()
    if array.null_count:
        values[np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")[span] == 0] = np.nan
    return values
