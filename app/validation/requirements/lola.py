"""The requirements of LOLA RDR, GDR and SHADR."""

from app.validation import rules
from app.validation.requirements.table import Specification, checked

# fmt: off
SPECIFICATION = Specification("LOLA RDR, GDR and SHADR", (
    checked("5.2", "A map's bounds, resolution and size agree", rules.LABEL_PROJECTION),
))
# fmt: on
