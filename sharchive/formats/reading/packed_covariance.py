"""A covariance that stays in its file and is read by range, with 64-bit offsets."""

from itertools import pairwise

import numpy as np

from sharchive.formats.pds.layout import ByteOrder
from sharchive.formats.source import Source
from sharchive.harmonics.covariance import CHUNK_ENTRIES, Covariance, Parameters, Triangle, packed_index
from sharchive.harmonics.tables import Floats, Integers
from sharchive.validation.report import Location

# Entries further apart are fetched by separate reads.
_LARGEST_GAP = 512


class PackedCovariance(Covariance):
    """An upper triangle of float64 at `offset` in `source`."""

    def __init__(
        self, parameters: Parameters, source: Source, offset: int, byte_order: ByteOrder, triangle: Triangle
    ) -> None:
        self.parameters, self.source, self.offset = parameters, source, offset
        self.byte_order, self.triangle = byte_order, triangle
        self.dtype = np.dtype("<f8" if byte_order == "little" else ">f8")

    def entries(self, rows: Integers, columns: Integers) -> Floats:
        wanted = packed_index(rows, columns, len(self.parameters), self.triangle)
        if (wanted[1:] >= wanted[:-1]).all():
            return self._fetch(wanted)
        distinct, where = np.unique_inverse(wanted)
        return self._fetch(distinct)[where]

    def lines(self, first: int, stop: int) -> Floats:
        size, by_columns = len(self.parameters), self.triangle == "columns"
        lengths = [line + 1 if by_columns else size - line for line in range(first, stop)]
        start = packed_index(np.array([0 if by_columns else first]), np.array([first]), size, self.triangle)
        stored = np.frombuffer(self.source.read(self.offset + 8 * int(start[0]), 8 * sum(lengths)), self.dtype)
        values = np.zeros((len(lengths), max(lengths)))
        for row, line in zip(values, np.split(stored, np.cumsum(lengths[:-1])), strict=True):
            row[slice(len(line)) if by_columns else slice(-len(line), None)] = line
        return values

    def _fetch(self, wanted: Integers) -> Floats:
        """Read entries at ascending indices, combining nearby ones into one read, with a bounded size per batch."""
        values = np.empty(len(wanted))
        if not len(wanted):
            return values
        apart = (np.diff(wanted) > _LARGEST_GAP) | (np.diff(wanted // CHUNK_ENTRIES) > 0)
        firsts = np.append(0, np.flatnonzero(apart) + 1)
        stops = np.append(firsts[1:], len(wanted))
        lengths = wanted[stops - 1] - wanted[firsts] + 1
        before = np.cumsum(lengths) - lengths
        batches = [0, *(np.flatnonzero(np.diff(before // CHUNK_ENTRIES)) + 1), len(firsts)]
        for low, high in pairwise(batches):
            starts, span = wanted[firsts[low:high]], slice(firsts[low], stops[high - 1])
            ranges = list(zip((self.offset + 8 * starts).tolist(), (8 * lengths[low:high]).tolist(), strict=True))
            data = np.frombuffer(b"".join(self.source.read_ranges(ranges)), self.dtype)
            shifts = np.repeat(before[low:high] - before[low] - starts, (stops - firsts)[low:high])
            values[span] = data[wanted[span] + shifts]
        return values

    def location(self, index: int = 0) -> Location:
        return Location(self.source.name, byte=self.offset + 8 * index + 1)
