"""The catalogue of rules. `GET /rules` and docs/rules.md are generated from it. Ids never change."""

from app.validation.report import Rule, Severity

CATALOGUE: dict[str, Rule] = {}
_OURS = "SHArchive, docs/formats.md"
_LIMITS = "SHArchive, docs/settings.md"
_PDS3 = "PDS3 Standards Reference, chapter 12"


def _rule(id: str, severity: Severity, reference: str, summary: str, remedy: str) -> Rule:
    CATALOGUE[id] = Rule(id, severity, summary, remedy, reference)
    return CATALOGUE[id]


# fmt: off
FILE_UNRECOGNIZED = _rule("file.unrecognized", "fatal", _OURS,
    "The file is no product that SHArchive reads.",
    "Supply a SHADR, SHBDR, SHM, ICGEM, OTI or LOLA product. If it was downloaded, download it again.")
FILE_MISSING = _rule("file.missing", "fatal", "SHADR 1.3, section 4.2.1",
    "A label or matrix needs a file that was not supplied. When only validating, this is a warning.",
    "Supply both files together.")
FILE_PAIRED = _rule("file.paired", "info", _OURS,
    "Two files were paired by other means than the label's pointer or the product id. Fatal if a label that came "
    "alone does not fit the stored table.",
    "Give the data file the name that the label points to.")
FILE_IGNORED = _rule("file.ignored", "info", _OURS,
    "A file beside the products is no product and was left out.",
    "If it was meant as a product, supply it alone to learn why it is not read.")
FILE_NAME = _rule("file.name", "warning", "SHADR 1.3 and SHBDR 1.3, section 2.3",
    "The file name breaks the naming convention.",
    "Name it GTsss_nnnnvv_SHA.TAB or GTsss_nnnnvv_SHB.DAT, with at most 27 characters before the period.")
FILE_ENCODING = _rule("file.encoding", "error", "SHADR 1.3, sections 1.5.4.1 and 4.2",
    "The text is not plain ASCII: it has a byte-order mark, is UTF-16 or UTF-32, or holds other characters.",
    "Save the file as ASCII.")
FILE_UNSUPPORTED = _rule("file.unsupported", "fatal", _OURS,
    "The product is known, but is not turned into a harmonic model. When only validating, this is a note.",
    "Supply a global grid or a table of coefficients.")
FILE_UNREADABLE = _rule("file.unreadable", "fatal", _OURS,
    "The reader failed on this product, or the product repeatedly ended the process that read it.",
    "Ask the archive's operator to look at the log, and report the fault with the file.")
ARCHIVE_DAMAGED = _rule("archive.damaged", "fatal", _OURS,
    "A gz, bz2, xz, zip or tar file is cut off, corrupt or encrypted.",
    "Pack or download it again, without a password, and transfer it in binary mode.")
ARCHIVE_PATH = _rule("archive.path", "fatal", _LIMITS,
    "An archive member has a path that leaves the archive.",
    "Pack files with relative paths.")
LIMIT_ARCHIVE = _rule("limit.archive", "fatal", _LIMITS,
    "An archive has too many members, is nested too deeply or expands too much.",
    "Unpack it and upload the products in smaller batches. Validation allows more with a token.")
LIMIT_LABEL = _rule("limit.label", "fatal", _LIMITS,
    "A label or header is too long or nested too deeply.",
    "Shorten it, or raise SHARCHIVE_MAX_LABEL_BYTES or SHARCHIVE_MAX_LABEL_DEPTH.")
LIMIT_DEGREE = _rule("limit.degree", "fatal", _LIMITS,
    "A coefficient's degree is over the limit.",
    "Check the row, or raise SHARCHIVE_MAX_DEGREE.")
FORM_CONFLICT = _rule("form.conflict", "warning", _OURS,
    "A form field contradicts what the product states, and was not used.",
    "Leave the field out, or correct the product.")
FORM_UNITS = _rule("form.units", "warning", _OURS,
    "The form's radius or GM fits a known body only if it is in km or km3/s2. It is used as given.",
    "Give radius_m in metres and gm_m3_s2 in m3/s2.")
FORM_ID = _rule("form.id", "fatal", _OURS,
    "One id was given for several products.",
    "Upload one product at a time, or leave out id.")
MODEL_ID = _rule("model.id", "warning", _OURS,
    "The id belongs to a model of another body, kind or time span. A derived id is replaced by one of the product's "
    "own; a chosen one makes a version all the same. Also says when a file of another name becomes a version.",
    "To choose the id, or to make a version of the other model, give id.")
MODEL_OWNER = _rule("model.owner", "fatal", _OURS,
    "The product would be a version of a model that another name first uploaded, and the token is a producer's.",
    "Upload it with an id of its own, or ask a curator.")
MODEL_EDITS = _rule("model.edits", "warning", _OURS,
    "A new version keeps a descriptive field in place of its own, or lacks a fact that a curator had corrected.",
    "If the correction still holds, make the edit again.")
MODEL_SUCCESSOR = _rule("model.successor", "warning", _OURS,
    "superseded_by names no model that is on offer, or leads back to this one.",
    "Upload that model, or edit the field.")

FACT_CONFLICT = _rule("fact.conflict", "error", _OURS,
    "Two fields state different things. Fatal if neither the numbers nor a form field tell which is right. A "
    "description that disagrees with a field is a warning.",
    "Correct the statement that is wrong.")
FACT_CURATED = _rule("fact.curated", "info", _OURS,
    "A curator has set a fact to another value than the product or the form states.",
    "If the product is right, edit the field to null.")
FACT_INFERRED = _rule("fact.inferred", "warning", _OURS,
    "A kind, unit or tide system, or whether the field is whole, is taken from the description or the numbers.",
    "State it in the product, or give the form field that the finding names.")
FACT_DOUBTFUL = _rule("fact.doubtful", "warning", _OURS,
    "The numbers are unusual for the stated normalization or unit. The statement is kept.",
    "Check the statement, and correct it if it is wrong.")

LABEL_MISSING = _rule("label.missing", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.1",
    "PDS data came without a label.",
    "Supply the label with the data file.")
LABEL_SYNTAX = _rule("label.syntax", "error", _PDS3,
    "The label's text is malformed.",
    "Write KEYWORD = VALUE, close every quote, bracket and object, and finish with END.")
LABEL_DUPLICATE = _rule("label.duplicate", "error", _PDS3,
    "A keyword stands twice in one object. The first is used.",
    "Remove one of the two.")
LABEL_KEYWORD = _rule("label.keyword", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1; SHADR 1.0, section 4.2.1",
    "A keyword that the label's edition requires is absent. One that published labels omit is a warning.",
    "Add the keyword.")
LABEL_TYPE = _rule("label.type", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "A value has the wrong type.",
    "Write a whole number without quotes.")
LABEL_DATE = _rule("label.date", "error", "SHADR 1.3, section 1.5.4.2",
    "A date is malformed or impossible, or the stop time is before the start.",
    "Write YYYY-MM-DD or YYYY-MM-DDThh:mm:ss.fff.")
LABEL_VALUE = _rule("label.value", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "A value is not a standard one. Where the specification allows only one, this is an error.",
    "Use a standard value.")
LABEL_RECORDS = _rule("label.records", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2",
    "A detached label is not in 80-byte records that end in CR LF.",
    "Pad each line with blanks to 78 characters and end it with CR LF.")
LABEL_OBJECT = _rule("label.object", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.2",
    "An object is absent, lacks its pointer, or is not defined as the specification defines it.",
    "Define the object as the specification does.")
LABEL_COLUMN = _rule("label.column", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.2",
    "A column's position, width or type differs from the specification. Columns in another order are fatal.",
    "Define the column as the specification does.")
LABEL_OVERLAP = _rule("label.column-overlap", "error", "SHADR 1.3, section 4.2.2; LOLA, section 5.1",
    "A column overlaps another or runs past the end of the row.",
    "Correct START_BYTE or BYTES.")
LABEL_POINTER = _rule("label.pointer", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "A pointer is malformed, or does not point to where its table begins.",
    "Point to the table's first record.")
LABEL_RECORD_BYTES = _rule("label.record-bytes", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "RECORD_BYTES differs from the records of the file.",
    "Set RECORD_BYTES to the length of a record.")
LABEL_FILE_RECORDS = _rule("label.file-records", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "FILE_RECORDS differs from the size of the file.",
    "Set FILE_RECORDS to the number of records.")
LABEL_ROWS = _rule("label.rows", "error", "SHADR 1.3, section 4.2.2.2",
    "ROWS differs from the table.",
    "Set ROWS to the number of rows.")
LABEL_FILE_SIZE = _rule("label.file-size", "error", "PDS4 Information Model, class File",
    "file_size differs from the size of the data file.",
    "Set file_size to the file's bytes. If the file has changed, get it again.")
LABEL_CHECKSUM = _rule("label.checksum", "fatal", "PDS4 Information Model, class File; PDS3 keyword MD5_CHECKSUM",
    "The data file does not have the label's MD5 checksum. An error if only its line ends have changed.",
    "Get the file again. If it was changed on purpose, update or remove the checksum.")
LABEL_BYTE_ORDER = _rule("label.byte-order", "error", "SHBDR 1.3, section 4.2.2.1",
    "The declared byte order differs from that of the values.",
    "Declare IEEE_REAL and MSB_INTEGER for big-endian data, PC_REAL and LSB_INTEGER for little-endian.")
LABEL_PROJECTION = _rule("label.projection", "error", "LOLA, section 5.2",
    "A map's bounds, resolution and size do not agree.",
    "Make LINES and LINE_SAMPLES equal the extent in degrees times MAP_RESOLUTION.")

RECORD_LINE_ENDS = _rule("record.line-ends", "error", "SHADR 1.3, section 4.3",
    "Records do not end in CR LF.",
    "End every record with CR LF, and keep Git and FTP from changing line ends.")
RECORD_LAYOUT = _rule("record.layout", "error", "SHADR 1.3, section 4.3",
    "Records differ from the specified length, columns or separators.",
    "Write the specified columns, or repair the product with `sharchive convert --to shadr`.")
RECORD_PADDING = _rule("record.padding", "error", "SHBDR 1.3, section 4.2.2",
    "A table is not padded to whole records as specified, or bytes follow the last one.",
    "Pad names with blanks and the other tables with zeros, to a multiple of RECORD_BYTES.")
RECORD_SKIPPED = _rule("record.skipped", "warning", "SHADR 1.3, section 4.3",
    "A blank line, comment or title is no record and was passed over.",
    "Remove the line.")

HEADER_MISSING = _rule("header.missing", "fatal", "SHADR 1.3, section 4.3.1",
    "The radius or GM is absent, and no form field supplies it.",
    "Restore the header, or give radius_m and gm_m3_s2. If the model is not of gravity, give radius_m and kind.")
HEADER_UNREAD = _rule("header.unread", "fatal", _OURS,
    "A header line is not understood, and may state another radius or GM than the form does.",
    "If the line states the constant, give its value in the form, in SI units. If not, remove the line.")
HEADER_COLUMNS = _rule("header.columns", "fatal", _OURS,
    "The titles of a table's columns are not understood, or do not fit its rows.",
    "Title the columns n, m, C, S, sigma_C and sigma_S, in any order, and remove any others.")
HEADER_VALUE = _rule("header.value", "fatal", "SHADR 1.3, section 4.2.2.1",
    "A constant is unreadable or not positive.",
    "Write the radius and GM as positive numbers.")
HEADER_UNITS = _rule("header.units", "error", "SHADR 1.3, section 4.2.2.1",
    "The radius or GM is in other units than specified.",
    "Write km and km3/s2 in SHADR and SHBDR, and m and m3/s2 in SHM and ICGEM.")
HEADER_SWAPPED = _rule("header.swapped", "error", "SHADR 1.3, section 4.3.1",
    "The radius and GM stand in each other's place.",
    "Exchange the two values.")
HEADER_ASSUMED = _rule("header.assumed", "warning", "SHADR 1.3, section 4.2.2.1",
    "The target, kind or a unit could not be confirmed.",
    "Supply the label, or the form field that the message names.")
HEADER_DEGREE = _rule("header.degree", "error", "SHADR 1.3, section 4.2.2.1",
    "The declared degree or order differs from the rows.",
    "Declare the highest degree and order that the table holds. If rows are lost, get the file again.")
HEADER_NORMALIZATION = _rule("header.normalization", "warning", "SHADR 1.3, section 4.2.2.1 and appendix A.2",
    'The normalization flag disagrees with the coefficients, is "other", or is absent.',
    "Declare the normalization that the coefficients have, or give normalization.")
HEADER_GM_SIGMA = _rule("header.gm-sigma", "warning", "SHADR 1.3, section 4.2.2.1",
    "The uncertainty of GM is implausible.",
    "Write it in the unit of GM, or 0 if it is not known.")
HEADER_REFERENCE = _rule("header.reference", "warning", "SHADR 1.3, section 4.2.2.1",
    "The reference longitude or latitude is not 0, so the model is not evaluated on maps.",
    "Rotate the coefficients to the body-fixed frame and write 0.")

DATA_TRUNCATED = _rule("data.truncated", "fatal", "SHADR 1.3 and SHBDR 1.3, section 4.3",
    "The data end early.",
    "Get the whole file again. If rows were left out on purpose, write them as zeros or declare fewer.")
DATA_KEPT = _rule("data.kept", "warning", _OURS,
    "Only the degrees up to keep_to_degree are taken from the table.",
    "To have all degrees, supply the whole table and leave out keep_to_degree.")
DATA_NUMBER = _rule("data.number", "fatal", "SHADR 1.3, section 1.5.4.1",
    "A number is unreadable or not finite, or a row has too few or too many.",
    "Restore the value from the original.")
DATA_DUPLICATE = _rule("data.duplicate", "fatal", "SHADR 1.3, section 4.3.2",
    "One coefficient has two different values.",
    "Keep one row for each coefficient.")
DATA_SHIFTED = _rule("data.shifted", "fatal", "SHADR 1.3, section 4.3.2",
    "A number is out of line in an otherwise aligned table, as when a character is lost. In ICGEM, a warning "
    "if its exponent is whole.",
    "Compare the row with the original, and write it in the same columns as the others.")
DATA_ROUNDED = _rule("data.rounded", "fatal", "SHADR 1.3, section 1.5.4.1",
    "The coefficients were cut to three digits, as a spreadsheet does on saving.",
    "Use the original file, or save with 17 significant digits.")
DATA_ORDER = _rule("data.order", "fatal", "SHADR 1.3, appendix A.1",
    "An order is above its degree, or an index is negative or not whole.",
    "Write the degree first and the order second.")
DATA_REPEATED = _rule("data.repeated", "warning", "SHADR 1.3, section 4.3.2",
    "A row stands twice with the same values. One is kept.",
    "Remove the repeat.")
DATA_GAPS = _rule("data.gaps", "warning", "SHADR 1.3, section 4.2.2.2",
    "Coefficients are absent between the lowest and highest degree. They count as zero.",
    "Restore the rows. If they were left out on purpose, write them as zeros.")
DATA_ZONAL_SINE = _rule("data.zonal-sine", "warning", "SHADR 1.3, appendix A.1",
    "S(n,0) is not zero, though it has no meaning. Fatal if every C(n,0) is zero, as when the columns are exchanged.",
    "Write 0, and check that the columns are in the right order.")
DATA_SIGMA = _rule("data.sigma", "error", "SHADR 1.3, section 4.2.2.2",
    "An uncertainty is negative.",
    "Write the standard deviation, or 0 if it is not known.")
DATA_EPOCH = _rule("data.epoch", "error", "GRACE Level-2, section 2",
    "An epoch is absent, is no date, or ends before it begins. Fatal where a value depends on it.",
    "Write yyyymmdd or yyyymmdd.hhmm.")
DATA_RATES_ONLY = _rule("data.rates-only", "info", "GRACE Level-2, section 2",
    "The product holds rates and no reference values.",
    "To get values and not rates, ask for an epoch.")
DATA_NAMES = _rule("data.names", "fatal", "SHBDR 1.3, section 4.2.2.2; GRACE Level-2, sections 6.2 and 6.3",
    "A parameter name is blank, malformed, repeated or without its coefficient, or the names are miscounted. "
    "An error where the name can still be read.",
    "Give each parameter one name, and make the count agree.")

COVARIANCE_TRIANGLE = _rule("covariance.triangle", "warning", "SHBDR 1.3, section 4.2.2.4",
    "The order of the covariance's triangle is assumed, or differs from what the label says.",
    'Say "row-wise" or "column-wise" in the covariance table\'s DESCRIPTION.')
COVARIANCE_DIAGONAL = _rule("covariance.diagonal", "warning", "SHBDR 1.3, section 4.2.2.4",
    "A variance is not positive.",
    "Check the order of the entries, and leave out parameters that were not estimated.")
COVARIANCE_CORRELATION = _rule("covariance.correlation", "warning", "SHBDR 1.3, section 4.2.2.4",
    "A correlation is beyond 1 in magnitude.",
    "Check the order and scale of the entries.")
COVARIANCE_SIGMAS = _rule("covariance.sigmas", "warning", "SHADR 1.3, section 4.2.2.3",
    "A sigma differs from the root of its variance.",
    "Apply the same calibration to both, or say in the description that they differ.")
PHYSICS_CONSTANTS = _rule("physics.constants", "warning", "SHADR 1.3, section 4.2.2.1",
    "The radius or GM does not fit the named body, or any plausible one.",
    "Check the constants, the target, and that the label belongs to this data.")
PHYSICS_C00 = _rule("physics.c00", "warning", "SHADR 1.3, appendix A.1",
    "C00 of a gravity field is not 1.",
    "Check that GM is not part of the coefficients.")
PHYSICS_DEGREE_ONE = _rule("physics.degree-one", "warning", "SHADR 1.3, appendix A.1",
    "Degree 1 of a gravity field puts the centre of mass far from the origin.",
    "Check the frame's origin, and that the degrees are not shifted.")
PHYSICS_SPECTRUM = _rule("physics.spectrum", "warning", "SHADR 1.3, appendix A.2",
    "A coefficient is too large for a gravity field. Fatal in degrees 1 and 2.",
    "Check the kind of the model, and the exponent of the coefficient named.")

SHM_YAML = _rule("shm.yaml", "error", "YAML 1.1",
    "The YAML header is malformed, but its constants were recovered.",
    'Quote values that contain ": ".')
SHM_RECORD = _rule("shm.record", "error", "GRACE Level-2, sections 2 to 5",
    "A mandatory record is absent, repeated or malformed. An unknown record that may hold values is fatal.",
    "Write the records that the specification lists.")
SHM_COLUMNS = _rule("shm.columns", "warning", "GRACE Level-2, sections 2 and 4",
    "Fields are off their specified offsets and were split on blanks.",
    "Write each field at its offset.")
SHM_LIMITS = _rule("shm.limits", "error", "GRACE Level-2, section 2",
    "The SHM* records are malformed or disagree with the rows.",
    "Give the highest degree of each order, from 0 to MAXO.")
SHM_PRODUCT_ID = _rule("shm.product-id", "warning", "GRACE Level-2, section 6.1",
    "The product id is blank, malformed, or disagrees with the content.",
    "Write a 42-character id whose dates and degree are those of the data.")
ICGEM_HEADER = _rule("icgem.header", "warning", "ICGEM format, header section",
    "A keyword is absent or has a value that the format does not define.",
    "Give product_type, modelname, the gravity constant, radius, max_degree and errors.")
ICGEM_TERMS = _rule("icgem.terms", "fatal", "ICGEM format, data section",
    "A time-variable term lacks its gfct row, has no positive period, or overlaps another interval.",
    "Give each coefficient one gfct row for any moment, and each periodic term its period.")
OTI_LOVE = _rule("oti.love-numbers", "error", "GRACE Level-2, section 4",
    "The load Love numbers do not run from degree 1 to MAXD.",
    "Give one number for each degree, ten to an OLDLVE record.")
GRID_DERIVED = _rule("grid.derived", "info", "LOLA, section 2.2",
    "The coefficients are derived from a grid.",
    "For the heights as they were measured, take the original file.")
# fmt: on
