"""Read a dov table as pyshtools wrote it. It has twice the lines of other tables, and no fixed columns.

Arrow's CSV reader takes such a table faster than the general scanner, which gets any table that has a fault.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.csv

from app.formats.source import Source
from app.formats.text.preamble import Preamble
from app.formats.text.scan import BLOCK_BYTES, Columns

NAMES = ("degree", "order", "value", "sigma")
_FIRST_ROW = re.compile(rb"\d+, -?\d+(, -?\d\.\d{16}e[+-]\d\d){1,2}\r?\n")
_TYPES = dict(zip(NAMES, (pa.int32(), pa.int32(), pa.float64(), pa.float64()), strict=True))


def _parsed(source: Source, offset: int, names: tuple[str, ...]) -> pa.Table | None:
    options = (
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
        pyarrow.csv.ParseOptions(quote_char=False, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=_TYPES, null_values=[]),
    )
    parts = []
    while offset < source.size:
        block = source.read(offset, BLOCK_BYTES)
        whole_lines = memoryview(block)[: block.rfind(b"\n") + 1]
        if not whole_lines:
            return None
        try:
            parts.append(pyarrow.csv.read_csv(pa.BufferReader(whole_lines), *options))
        except pa.ArrowInvalid:
            return None
        offset += len(whole_lines)
    return pa.concat_tables(parts)


def read_clean_dov(source: Source, preamble: Preamble, max_degree: int) -> Columns | None:
    """Return None unless every line is a good row, with a line end."""
    first = _FIRST_ROW.match(source.read(preamble.offset, 200))
    table = _parsed(source, preamble.offset, NAMES[: first[0].count(b",") + 1]) if first else None
    if table is None:
        return None
    columns = {name: table[name].to_numpy() for name in table.column_names}
    degree, order = columns["degree"], np.abs(columns["order"])
    has_good_indices = order.min() >= 0 and (order <= degree).all() and degree.max() <= max_degree
    if not has_good_indices or not all(np.isfinite(columns[name]).all() for name in table.column_names[2:]):
        return None
    lines = np.arange(preamble.line, preamble.line + len(degree), dtype=np.int32)
    return columns | {"order": order, "is_sine": columns["order"] < 0, "line": lines}
