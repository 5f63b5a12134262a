"""Each specification, requirement by requirement. docs/rules.md lists them."""

from sharchive.validation.requirements import grace, lola, pds3, pds4, shadr, shbdr

SPECIFICATIONS = (
    pds3.SPECIFICATION,
    shadr.SPECIFICATION,
    shadr.FIRST_EDITION,
    shbdr.SPECIFICATION,
    pds4.SPECIFICATION,
    grace.SPECIFICATION,
    lola.SPECIFICATION,
)
