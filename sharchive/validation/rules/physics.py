"""Rules on whether the numbers are plausible."""

from sharchive.validation.rules.catalogue import rule

# fmt: off
PHYSICS_CONSTANTS = rule("physics.constants", "warning", "SHADR 1.3, section 4.2.2.1",
    "The radius or GM does not fit the named body, or any plausible one.",
    "Check the constants, the target, and that the label belongs to this data.")
PHYSICS_C00 = rule("physics.c00", "warning", "SHADR 1.3, appendix A.1",
    "C00 of a gravity field is not 1.",
    "Check that GM is not part of the coefficients.")
PHYSICS_DEGREE_ONE = rule("physics.degree-one", "warning", "SHADR 1.3, appendix A.1",
    "Degree 1 of a gravity field puts the centre of mass far from the origin.",
    "Check the frame's origin, and that the degrees are not shifted.")
PHYSICS_SPECTRUM = rule("physics.spectrum", "warning", "SHADR 1.3, appendix A.2",
    "A coefficient is too large for a gravity field. Fatal in degrees 1 and 2.",
    "Check the kind of the model, and the exponent of the coefficient named.")
# fmt: on
