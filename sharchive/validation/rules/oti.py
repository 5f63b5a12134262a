"""Rules on ocean tide files."""

from sharchive.validation.rules.catalogue import rule

# fmt: off
OTI_LOVE = rule("oti.love-numbers", "error", "GRACE Level-2, section 4",
    "The load Love numbers do not run from degree 1 to MAXD.",
    "Give one number for each degree, ten to an OLDLVE record.")
# fmt: on
