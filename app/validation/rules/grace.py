"""Rules on the GRACE formats."""

from app.validation.rules.catalogue import rule

# fmt: off
SHM_YAML = rule("shm.yaml", "error", "YAML 1.1",
    "The YAML header is malformed, but its constants were recovered.",
    'Quote values that contain ": ".')
SHM_RECORD = rule("shm.record", "error", "GRACE Level-2, sections 2 to 5",
    "A mandatory record is absent, repeated or malformed. An unknown record that may hold values is fatal.",
    "Write the records that the specification lists.")
SHM_COLUMNS = rule("shm.columns", "warning", "GRACE Level-2, sections 2 and 4",
    "Fields are off their specified offsets and were split on blanks.",
    "Write each field at its offset.")
SHM_LIMITS = rule("shm.limits", "error", "GRACE Level-2, section 2",
    "The SHM* records are malformed or disagree with the rows.",
    "Give the highest degree of each order, from 0 to MAXO.")
SHM_PRODUCT_ID = rule("shm.product-id", "warning", "GRACE Level-2, section 6.1",
    "The product id is blank, malformed, or disagrees with the content.",
    "Write a 42-character id whose dates and degree are those of the data.")
# fmt: on
