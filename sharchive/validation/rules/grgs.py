"""Rules on GRGS files."""

from sharchive.validation.rules.catalogue import OURS, rule

# fmt: off
GRGS_SIGMA_FACTOR = rule("grgs.sigma-factor", "warning", OURS,
    "The header gives a calibration factor for the sigmas, and does not say whether it is applied. A note if it is "
    "applied in reading.",
    "Write (already applied) or (not applied) after the factor.")
# fmt: on
