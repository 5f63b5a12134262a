"""Rules on LOLA's grids and shot records."""

from app.validation.rules.catalogue import rule

# fmt: off
GRID_DERIVED = rule("grid.derived", "info", "LOLA, section 2.2",
    "The coefficients are derived from a grid.",
    "For the heights as they were measured, take the original file.")
# fmt: on
