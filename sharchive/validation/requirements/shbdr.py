"""The requirements of SHBDR 1.3."""

from sharchive.validation import rules
from sharchive.validation.requirements.table import Specification, checked, unchecked

# fmt: off
SPECIFICATION = Specification("SHBDR 1.3", (
    checked("1.5.4.2", "Dates and times have their forms", rules.LABEL_DATE, rules.LABEL_DATE_FORM),
    unchecked("1.5.4.3", "The frame is fixed to the body", "Coefficients look alike in any frame."),
    checked("2.3", "The file is named GTsss_nnnnvv_SHB.DAT, and its label after it",
        rules.FILE_NAME, rules.FILE_LABEL_NAME),
    unchecked("2.3, 4.2.1", "The name and PRODUCT_ID are unique", "That takes the whole data set."),
    checked("4.1", "The file has a detached label", rules.LABEL_MISSING),
    checked("4.2", "The label is ASCII, in records of 80 bytes", rules.LABEL_RECORDS, rules.FILE_ENCODING),
    checked("4.2.1", "The keywords that are not optional are present and filled in",
        rules.LABEL_KEYWORD, rules.LABEL_PLACEHOLDER),
    checked("4.2.1", "Keywords have their types, standard values and forms",
        rules.LABEL_TYPE, rules.LABEL_VALUE, rules.LABEL_DATA_SET, rules.LABEL_PRODUCT_ID, rules.LABEL_SOFTWARE),
    checked("4.2.1", "RECORD_BYTES and FILE_RECORDS are the file's",
        rules.LABEL_RECORD_BYTES, rules.LABEL_FILE_RECORDS),
    checked("4.2.1", "A table has a pointer to its first record, unless it is absent", rules.LABEL_POINTER),
    checked("4.2.2", "The tables are defined in order, with their rows, columns and units",
        rules.LABEL_OBJECT, rules.LABEL_ORDER, rules.LABEL_ROWS, rules.LABEL_COLUMN, rules.LABEL_UNIT),
    checked("4.2.2", "Names are padded to whole records with blanks, and the other tables with zeros",
        rules.RECORD_PADDING),
    checked("4.2.2.1", "The radius is in km, and GM and its uncertainty in km3/s2",
        rules.HEADER_VALUE, rules.HEADER_UNITS, rules.HEADER_SWAPPED, rules.HEADER_GM_SIGMA),
    checked("4.2.2.1", "Topography has the constant 1, with an uncertainty of 0", rules.HEADER_CONSTANT),
    checked("4.2.2.1", "The constant is the model's GM, also where GM is a parameter", rules.SHBDR_GM),
    checked("4.2.2.1", "The degree and order are the model's", rules.HEADER_DEGREE),
    checked("4.2.2.1, A.2", "The normalization state is 0, 1 or 2, and true",
        rules.HEADER_STATE, rules.HEADER_NORMALIZATION),
    checked("4.2.2.1", "The header counts the names and values", rules.DATA_NAMES, rules.DATA_TRUNCATED),
    checked("4.2.2.1", "Longitude is east, and the reference point is usually 0, 0",
        rules.LABEL_LONGITUDE, rules.HEADER_REFERENCE),
    checked("4.2.2.2", "A coefficient's name is C or S, six digits and a blank", rules.DATA_NAMES, rules.DATA_ORDER),
    checked("4.2.2.2", "Other names are ASCII, from the left, with blanks after them", rules.DATA_NAMES),
    checked("4.2.2.2", "A parameter has one name", rules.DATA_DUPLICATE, rules.DATA_NAMES),
    unchecked("4.2.2.3", "Values are in the order of their names", "Two values that were exchanged leave no trace."),
    checked("4.2.2.4", "The covariance is the upper triangle, in the order of the names",
        rules.COVARIANCE_TRIANGLE, rules.COVARIANCE_DIAGONAL, rules.COVARIANCE_CORRELATION),
    checked("4.3", "A covariance needs values, and values need names", rules.DATA_NAMES, rules.DATA_TRUNCATED),
    checked("B", "Numbers are finite and IEEE, in the declared byte order. Little-endian is allowed, as for GLGM-3",
        rules.DATA_NUMBER, rules.LABEL_BYTE_ORDER),
))
# fmt: on
