"""Each specification, requirement by requirement. docs/rules.md lists them."""

from app.validation.requirements import grace, lola, pds3, pds4, shadr, shbdr

SPECIFICATIONS = tuple(module.SPECIFICATION for module in (pds3, shadr, shbdr, pds4, grace, lola))
