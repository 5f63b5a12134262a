"""Load netCDF: our arrays by degree and order, with NaN where the model has no row, or those of pyshtools."""

import numpy as np

from sharchive.formats.columnar import pyshtools
from sharchive.formats.columnar.datasets import Dataset, opened
from sharchive.formats.columnar.document import Document, no_model_error, require_degree, require_room
from sharchive.formats.columnar.metadata import facts_in_attributes
from sharchive.formats.columnar.names import has_coefficient_columns, positions_of
from sharchive.formats.columnar.squares import AXES, square_of
from sharchive.formats.source import Source
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location


def _load_our_layout(dataset: Dataset, names: list[str], source: Source) -> Document:
    location = Location(source.name, byte=1)
    written = {name: names[at] for name, at in positions_of(names, location).items() if name not in AXES}
    squares = {name: square_of(dataset.variables[own], own, location) for name, own in written.items()}
    is_row = ~np.logical_and.reduce([np.isnan(square) for square in squares.values()])
    degree, order = (dataset.variables[axis].read() for axis in AXES)
    down, across = np.nonzero(is_row)
    columns = {"degree": degree[down], "order": order[across]}
    columns |= {name: square[is_row] for name, square in squares.items()}
    return Document(source.name, columns, facts_in_attributes(dataset.attributes))


def load(source: Source, limits: ReadLimits) -> Document:
    with opened(source, limits) as dataset:
        variables, names = dataset.variables, list(dataset.variables)
        if "coeffs" in names and "c" in names:
            # Our downloads also hold a copy of the values in pyshtools' layout, which is ignored here.
            names = [name for name in names if name not in ("coeffs", "errors")]
        if not (variables.keys() >= set(AXES) and ("coeffs" in names or has_coefficient_columns(names))):
            raise no_model_error("a netCDF or HDF5 file", names)
        require_degree(source, max(max(variables[axis].shape, default=0) for axis in AXES) - 1, limits)
        sizes = [np.prod(variable.shape, dtype=np.float64) for variable in variables.values()]
        require_room(source, 8 * int(sum(sizes)), limits)
        return pyshtools.from_netcdf(dataset, source) if "coeffs" in names else _load_our_layout(dataset, names, source)
