"""The requirements of SHADR 1.3 and 1.0."""

from app.validation import rules
from app.validation.requirements.table import Specification, checked

# fmt: off
SPECIFICATION = Specification("SHADR 1.3 and 1.0", (
    checked("4.3", "Records end in CR LF", rules.RECORD_LINE_ENDS),
))
# fmt: on
