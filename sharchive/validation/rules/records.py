"""Rules on the records of a data file, and on its header."""

from sharchive.harmonics.messages import Note
from sharchive.validation.rules.catalogue import OURS, rule

# fmt: off
RECORD_LINE_ENDS = rule("record.line-ends", "error", "SHADR 1.3, section 4.3",
    "Records do not end in CR LF.",
    "End every record with CR LF, and keep Git and FTP from changing line ends.")
RECORD_LAYOUT = rule("record.layout", "error", "SHADR 1.3, section 4.3",
    "Records differ from the specified length, columns or separators.",
    "Write the specified columns, or repair the product with `sharchive convert --to shadr`.")
RECORD_NUMBER_FORM = rule("record.number-form", "warning", "SHADR 1.3, sections 1.5.4.1 and 4.3",
    "A number is not written as I5 or E23.16. A lower-case e, or another count of decimals, is a note.",
    "Write the specified form, or repair the product with `sharchive convert --to shadr`.")
RECORD_PADDING = rule("record.padding", "error", "SHBDR 1.3, section 4.2.2",
    "A table is not padded to whole records as specified, or bytes follow the last one.",
    "Pad names with blanks and the other tables with zeros, to a multiple of RECORD_BYTES.")
RECORD_SKIPPED = rule("record.skipped", "warning", "SHADR 1.3, section 4.3",
    "A blank line, comment or title is no record and was passed over.",
    "Remove the line.")

HEADER_MISSING = rule("header.missing", "fatal", "SHADR 1.3, section 4.3.1",
    "The radius or GM is absent, and no form field supplies it.",
    Note.of("Restore the header, or give `radius_m` and `gm_m3_s2`. "
            "If the model is not of gravity, give `radius_m` and `kind`."))
HEADER_UNREAD = rule("header.unread", "fatal", OURS,
    "A header line is not understood, and may state another radius or GM than the form does.",
    "If the line states the constant, give its value in the form, in SI units. If not, remove the line.")
HEADER_COLUMNS = rule("header.columns", "fatal", OURS,
    "The titles of a table's columns are not understood, or do not fit its rows.",
    "Title the columns n, m, C, S, sigma_C and sigma_S, in any order, and remove any others.")
HEADER_VALUE = rule("header.value", "fatal", "SHADR 1.3, section 4.2.2.1",
    "A constant is unreadable or not positive.",
    "Write the radius and GM as positive numbers.")
HEADER_UNITS = rule("header.units", "error", "SHADR 1.3, section 4.2.2.1",
    "The radius or GM is in other units than specified.",
    "Write km and km3/s2 in SHADR and SHBDR, and m and m3/s2 in SHM and ICGEM.")
HEADER_SWAPPED = rule("header.swapped", "error", "SHADR 1.3, section 4.3.1",
    "The radius and GM stand in each other's place.",
    "Exchange the two values.")
HEADER_ASSUMED = rule("header.assumed", "warning", "SHADR 1.3, section 4.2.2.1",
    "The target, kind or a unit could not be confirmed.",
    "Supply the label, or the form field that the message names.")
HEADER_DEGREE = rule("header.degree", "error", "SHADR 1.3, section 4.2.2.1",
    "The declared degree or order differs from the rows.",
    "Declare the highest degree and order that the table holds. If rows are lost, get the file again.")
HEADER_NORMALIZATION = rule("header.normalization", "warning", "SHADR 1.3, section 4.2.2.1 and appendix A.2",
    'The normalization flag disagrees with the coefficients, is "other", or is absent.',
    Note.of("Declare the normalization that the coefficients have, or give `normalization`."))
HEADER_STATE = rule("header.state", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.2.1",
    "The normalization state is none of the three that are defined.",
    "Write 0 for unnormalized coefficients, 1 for normalized ones, and 2 for any other.")
HEADER_CONSTANT = rule("header.constant", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2.2.1",
    "A topography model has a GM. A constant of 0, or an uncertainty beside 1, is a note.",
    "Write 1 and 0, or correct OBSERVATION_TYPE.")
HEADER_GM_SIGMA = rule("header.gm-sigma", "warning", "SHADR 1.3, section 4.2.2.1",
    "The uncertainty of GM is implausible.",
    "Write it in the unit of GM, or 0 if it is not known.")
HEADER_REFERENCE = rule("header.reference", "warning", "SHADR 1.3, section 4.2.2.1",
    "The reference longitude or latitude is not 0, so the model is not evaluated on maps.",
    "Rotate the coefficients to the body-fixed frame and write 0.")
# fmt: on
