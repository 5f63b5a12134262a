"""The requirements of GRACE Level-2 formats."""

from app.validation import rules
from app.validation.requirements.table import Specification, checked

# fmt: off
SPECIFICATION = Specification("GRACE Level-2 formats", (
    checked("2", "The mandatory records are present", rules.SHM_RECORD),
))
# fmt: on
