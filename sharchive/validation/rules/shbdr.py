"""Rules on SHBDR products and their covariance."""

from sharchive.validation.rules.catalogue import rule

# fmt: off
SHBDR_GM = rule("shbdr.gm", "warning", "SHBDR 1.3, sections 4.2.2.1 and 4.2.2.3",
    "The parameter named GM differs from the header's, in either unit, by more than three sigmas and a rounding.",
    "Write the solution's GM in both places.")
COVARIANCE_TRIANGLE = rule("covariance.triangle", "warning", "SHBDR 1.3, section 4.2.2.4",
    "The order of the covariance's triangle is assumed, or differs from what the label says.",
    'Say "row-wise" or "column-wise" in the covariance table\'s DESCRIPTION.')
COVARIANCE_DIAGONAL = rule("covariance.diagonal", "warning", "SHBDR 1.3, section 4.2.2.4",
    "A variance is not positive.",
    "Check the order of the entries, and leave out parameters that were not estimated.")
COVARIANCE_CORRELATION = rule("covariance.correlation", "warning", "SHBDR 1.3, section 4.2.2.4",
    "A correlation is beyond 1 in magnitude.",
    "Check the order and scale of the entries.")
COVARIANCE_SIGMAS = rule("covariance.sigmas", "warning", "SHADR 1.3, section 4.2.2.3",
    "A sigma differs from the root of its variance.",
    "Apply the same calibration to both, or say in the description that they differ.")
# fmt: on
