"""Rules on the rows of a table."""

from sharchive.validation.rules.catalogue import OURS, rule

# fmt: off
DATA_TRUNCATED = rule("data.truncated", "fatal", "SHADR 1.3 and SHBDR 1.3, section 4.3",
    "The data end early.",
    "Get the whole file again. If rows were left out on purpose, write them as zeros or declare fewer.")
DATA_KEPT = rule("data.kept", "warning", OURS,
    "Only the degrees up to keep_to_degree are taken from the table.",
    "To have all degrees, supply the whole table and leave out keep_to_degree.")
DATA_NUMBER = rule("data.number", "fatal", "SHADR 1.3, section 1.5.4.1",
    "A number is unreadable or not finite, or a row has too few or too many.",
    "Restore the value from the original.")
DATA_DUPLICATE = rule("data.duplicate", "fatal", "SHADR 1.3, section 4.3.2",
    "One coefficient has two different values.",
    "Keep one row for each coefficient.")
DATA_SHIFTED = rule("data.shifted", "fatal", "SHADR 1.3, section 4.3.2",
    "A number is out of line in an otherwise aligned table, as when a character is lost. In ICGEM, a warning "
    "if its exponent is whole.",
    "Compare the row with the original, and write it in the same columns as the others.")
DATA_ROUNDED = rule("data.rounded", "fatal", "SHADR 1.3, section 1.5.4.1",
    "The coefficients were cut to three digits, as a spreadsheet does on saving.",
    "Use the original file, or save with 17 significant digits.")
DATA_ORDER = rule("data.order", "fatal", "SHADR 1.3, appendix A.1",
    "An order is above its degree, or an index is negative or not whole.",
    "Write the degree first and the order second.")
DATA_REPEATED = rule("data.repeated", "warning", "SHADR 1.3, section 4.3.2",
    "A row stands twice with the same values. One is kept.",
    "Remove the repeat.")
DATA_GAPS = rule("data.gaps", "warning", "SHADR 1.3, section 4.2.2.2",
    "Coefficients are absent between the lowest and highest degree. They count as zero.",
    "Restore the rows. If they were left out on purpose, write them as zeros.")
DATA_ZONAL_SINE = rule("data.zonal-sine", "warning", "SHADR 1.3, appendix A.1",
    "S(n,0) is not zero, though it has no meaning. Fatal if every C(n,0) is zero, as when the columns are exchanged.",
    "Write 0, and check that the columns are in the right order.")
DATA_SIGMA = rule("data.sigma", "error", "SHADR 1.3, section 4.2.2.2",
    "An uncertainty is negative.",
    "Write the standard deviation, or 0 if it is not known.")
DATA_EPOCH = rule("data.epoch", "error", "GRACE Level-2, section 2",
    "An epoch is absent, is no date, or ends before it begins. Fatal where a value depends on it.",
    "Write yyyymmdd or yyyymmdd.hhmm.")
DATA_RATES_ONLY = rule("data.rates-only", "info", "GRACE Level-2, section 2",
    "The product holds rates and no reference values.",
    "To get values and not rates, ask for an epoch.")
DATA_NAMES = rule("data.names", "fatal", "SHBDR 1.3, section 4.2.2.2; GRACE Level-2, sections 6.2 and 6.3",
    "A parameter name is blank, malformed, repeated or without its coefficient, or the names are miscounted. "
    "An error where the name can still be read.",
    "Give each parameter one name, and make the count agree.")
# fmt: on
