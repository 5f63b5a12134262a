"""The requirements of PDS4 labels."""

from app.validation import rules
from app.validation.requirements.table import Specification, checked

# fmt: off
SPECIFICATION = Specification("PDS4 labels", (
    checked("File", "file_size is the size of the data file", rules.LABEL_FILE_SIZE),
))
# fmt: on
