"""Read a dov table as pyshtools wrote it. It has twice the lines of other tables, and no fixed columns.

Arrow's CSV reader takes such a table faster than the general scanner, which gets any table that has a fault.
"""

import re

import numpy as np

from sharchive.formats.source import Source
from sharchive.formats.text.clean_blocks import clean_columns
from sharchive.formats.text.preamble import Preamble
from sharchive.formats.text.scan import Columns

NAMES = ("degree", "order", "value", "sigma")
_FIRST_ROW = re.compile(rb"\d+, -?\d+(, -?\d\.\d{16}e[+-]\d\d){1,2}\r?\n")
_TYPES = ("int32", "int32", "float64", "float64")


def read_clean_dov(source: Source, preamble: Preamble, max_degree: int) -> Columns | None:
    """Return None unless every line is a good row, with a line end."""
    first = _FIRST_ROW.match(source.read(preamble.offset, 200))
    table = clean_columns(source, preamble.offset, _TYPES[: first[0].count(b",") + 1]) if first else None
    if table is None:
        return None
    columns = dict(zip(NAMES, table, strict=False))
    degree, order = columns["degree"], np.abs(columns["order"])
    has_good_indices = order.min() >= 0 and (order <= degree).all() and degree.max() <= max_degree
    if not has_good_indices:
        return None
    lines = np.arange(preamble.line, preamble.line + len(degree), dtype=np.int32)
    return columns | {"order": order, "is_sine": columns["order"] < 0, "line": lines}
