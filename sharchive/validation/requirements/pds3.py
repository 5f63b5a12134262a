"""What the PDS3 standard requires of any label, as far as the product specifications depend on it."""

from sharchive.validation import rules
from sharchive.validation.requirements.table import Specification, checked, unchecked

# fmt: off
SPECIFICATION = Specification("PDS3 labels", (
    checked("5", "A label begins with PDS_VERSION_ID = PDS3", rules.LABEL_ORDER, rules.LABEL_VALUE),
    checked("5", "A label is ASCII, without control characters", rules.FILE_ENCODING, rules.LABEL_CHARACTER),
    checked("5", "Lines end in CR LF", rules.LABEL_RECORDS),
    checked("5", "A detached label has its data file's name, with LBL", rules.FILE_LABEL_NAME),
    checked("5", "FILE_NAME names the data file", rules.FILE_NAME),
    checked("7", "Dates and times are real ones, by month or by day of the year", rules.LABEL_DATE),
    checked("12", "Statements are KEYWORD = VALUE in upper case, objects are closed, END is last", rules.LABEL_SYNTAX),
    checked("12", "A keyword stands once in its object", rules.LABEL_DUPLICATE),
    checked("12", "Counts and positions are whole numbers", rules.LABEL_TYPE),
    checked("14", "A pointer is a file, a position, or both", rules.LABEL_POINTER),
    checked("17", "UNK and NULL stand for a value that is still to be given", rules.LABEL_PLACEHOLDER),
    checked("A", "Columns lie inside the row, and apart", rules.LABEL_OVERLAP),
    checked("Dictionary", "MD5_CHECKSUM is that of the data", rules.LABEL_CHECKSUM),
    unchecked("Dictionary", "Keywords and their standard values are registered",
        "PDS keeps the dictionary, and missions add to it."),
))
# fmt: on
