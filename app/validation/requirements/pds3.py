"""The requirements of PDS3 labels."""

from app.validation import rules
from app.validation.requirements.table import Specification, checked

# fmt: off
SPECIFICATION = Specification("PDS3 labels", (
    checked("12", "A label is statements of the form KEYWORD = VALUE, closed by END", rules.LABEL_SYNTAX),
))
# fmt: on
