"""Check a SHBDR's parameter GM against the header, which gives the same constant."""

from collections.abc import Iterator

from sharchive.formats.pds.metadata import Header
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

# The parameter has no specified unit: JPL writes km3/s2 and Goddard m3/s2. A faulty header may be in m3/s2.
_UNIT_FACTORS = (1.0, 1e-9, 1e9)
# One of the two may be rounded, or be the solution's first guess.
_ROUNDING = 1e-7
_SIGMAS = 3


def check_gm(value: float, header: Header, location: Location) -> Iterator[Finding]:
    constant = float(header.constant)
    # The constant is 1, or 0, for a model that is not of gravity.
    if constant in (0, 1):
        return
    tolerance = max(_ROUNDING * constant, _SIGMAS * float(header.constant_sigma))
    if all(abs(value * factor - constant) > tolerance for factor in _UNIT_FACTORS):
        message = f"The parameter GM is {value!r}, but the header's CONSTANT, which is used, is {constant!r}."
        yield rules.SHBDR_GM.at(location, message)
