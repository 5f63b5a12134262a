"""Read the netCDF arrays whose dimensions are degree and order."""

import numpy as np

from sharchive.formats.columnar.datasets import Variable
from sharchive.formats.columnar.document import refuse
from sharchive.harmonics.tables import Floats
from sharchive.validation import rules
from sharchive.validation.report import Location

AXES = ("degree", "order")
# netCDF's default fill value for doubles.
_DEFAULT_FILL_VALUE = 9.969209968386869e36


def square_of(variable: Variable, name: str, location: Location) -> Floats:
    """Return the values with degrees down and orders across, and NaN for those that are missing."""
    attributes = variable.attributes
    if sorted(variable.dimensions) != list(AXES):
        message = f"{name} runs by {', '.join(variable.dimensions) or 'nothing'}, not by degree and order."
        refuse(rules.HEADER_COLUMNS, location, message, "Save one model, with the dimensions degree and order.")
    if attributes.get("scale_factor", 1) != 1 or attributes.get("add_offset", 0) != 0:
        message = f"{name} is packed with a scale or offset, which has cost it digits."
        refuse(rules.DATA_ROUNDED, location, message, "Save it as doubles.")
    with np.errstate(all="ignore"):
        values = variable.read().astype(np.float64)
    for missing in (attributes.get("_FillValue", _DEFAULT_FILL_VALUE), attributes.get("missing_value", np.nan)):
        values[np.isin(values, missing)] = np.nan
    return values if variable.dimensions == AXES else values.T
