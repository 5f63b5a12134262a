"""The requirements of SHBDR 1.3."""

from app.validation import rules
from app.validation.requirements.table import Specification, checked

# fmt: off
SPECIFICATION = Specification("SHBDR 1.3", (
    checked("4.2.2", "Each table is padded to whole records", rules.RECORD_PADDING),
))
# fmt: on
