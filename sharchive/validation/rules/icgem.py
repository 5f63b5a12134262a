"""Rules on ICGEM files."""

from sharchive.validation.rules.catalogue import rule

# fmt: off
ICGEM_HEADER = rule("icgem.header", "warning", "ICGEM format, header section",
    "A keyword is absent or has a value that the format does not define.",
    "Give product_type, modelname, the gravity constant, radius, max_degree and errors.")
ICGEM_TERMS = rule("icgem.terms", "fatal", "ICGEM format, data section",
    "A time-variable term lacks its gfct row, has no positive period, or overlaps another interval.",
    "Give each coefficient one gfct row for any moment, and each periodic term its period.")
# fmt: on
