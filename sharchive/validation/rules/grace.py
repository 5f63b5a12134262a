"""Rules on the GRACE formats."""

from sharchive.validation.rules.catalogue import rule

# fmt: off
SHM_YAML = rule("shm.yaml", "error", "YAML 1.1",
    "The YAML header is malformed, but its constants were recovered.",
    'Quote values that contain ": ".')
SHM_RECORD = rule("shm.record", "error", "GRACE Level-2, sections 2 to 5",
    "A mandatory record is absent, repeated or malformed. An unknown record that may hold values is fatal.",
    "Write the records that the specification lists.")
SHM_COLUMNS = rule("shm.columns", "warning", "GRACE Level-2, sections 2 to 5",
    "Fields are off their specified offsets and were split on blanks.",
    "Write each field at its offset.")
SHM_FORMAT = rule("shm.format", "warning", "GRACE Level-2, sections 2 and 4",
    "A number is in its columns, but not in its Fortran format. D for E in an exponent is a note.",
    "Write the number in the format that the message names.")
SHM_FLAGS = rule("shm.flags", "warning", "GRACE Level-2, sections 2 and 4",
    "A row's four flags are absent, or are not y or n.",
    "Write y or n for each: whether C and S were adjusted, and whether each had a priori information.")
SHM_LENGTH = rule("shm.length", "warning", "GRACE Level-2, sections 2 to 5",
    "A record runs past its last field, or a matrix has another number of entries to a record than specified.",
    "Shorten the record. Text can go on in another CMMNT record.")
SHM_ORDER = rule("shm.order", "warning", "GRACE Level-2, sections 2 to 5",
    "The records are not in the specified order.",
    "Move the record to its place.")
SHM_FIELD = rule("shm.field", "error", "GRACE Level-2, sections 2 to 5",
    "A date, size or unit in the header is impossible. A word that the format does not define is a warning.",
    "Write a value that the format defines.")
SHM_SCALE = rule("shm.scale", "warning", "GRACE Level-2, sections 2 and 4",
    "SCALE disagrees with the rows on whether there are sigmas. An error if it is negative.",
    "Write the factor that was applied to the sigmas, such as 1.00, or 0.00 if there are none.")
SHM_LIMITS = rule("shm.limits", "error", "GRACE Level-2, section 2",
    "The SHM* records are malformed or disagree with the rows.",
    "Give the highest degree of each order, from 0 to MAXO.")
SHM_PRODUCT_ID = rule("shm.product-id", "warning", "GRACE Level-2, section 6.1",
    "The product id is blank, malformed, or disagrees with the content. A free name for a model with no dates is "
    "a note.",
    "Write a 42-character id whose dates and degree are those of the data.")
# fmt: on
