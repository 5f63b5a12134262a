"""Rules on PDS labels."""

from sharchive.validation.rules.catalogue import PDS3, rule

# fmt: off
LABEL_MISSING = rule("label.missing", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.1",
    "PDS data came without a label.",
    "Supply the label with the data file.")
LABEL_SYNTAX = rule("label.syntax", "error", PDS3,
    "The label's text is malformed.",
    "Write KEYWORD = VALUE, close every quote, bracket and object, and finish with END.")
LABEL_DUPLICATE = rule("label.duplicate", "error", PDS3,
    "A keyword stands twice in one object. The first is used.",
    "Remove one of the two.")
LABEL_KEYWORD = rule("label.keyword", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1; SHADR 1.0, section 4.2.1",
    "A keyword that the label's edition requires is absent. One that published labels omit is a warning.",
    "Add the keyword.")
LABEL_TYPE = rule("label.type", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "A value has the wrong type.",
    "Write a whole number without quotes.")
LABEL_DATE = rule("label.date", "error", "SHADR 1.3, section 1.5.4.2",
    "A date is malformed or impossible, or the stop time is before the start.",
    "Write YYYY-MM-DD or YYYY-MM-DDThh:mm:ss.fff.")
LABEL_VALUE = rule("label.value", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "A value is not a standard one. Where the specification allows only one, this is an error.",
    "Use a standard value.")
LABEL_RECORDS = rule("label.records", "info", "SHADR 1.3 and SHBDR 1.3, section 4.2",
    "A detached label is not in 80-byte records that end in CR LF. Few published ones are.",
    "Pad each line with blanks to 78 characters and end it with CR LF.")
LABEL_OBJECT = rule("label.object", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.2",
    "An object is absent, lacks its pointer, or is not defined as the specification defines it.",
    "Define the object as the specification does.")
LABEL_COLUMN = rule("label.column", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.2",
    "A column's position, width or type differs from the specification. Columns in another order are fatal. "
    "Another name or FORMAT is a warning.",
    "Define the column as the specification does.")
LABEL_OVERLAP = rule("label.column-overlap", "error", "SHADR 1.3, section 4.2.2; LOLA, section 5.1",
    "A column overlaps another or runs past the end of the row.",
    "Correct START_BYTE or BYTES.")
LABEL_POINTER = rule("label.pointer", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "A pointer is malformed, names another file than the others, or does not point to where its table begins.",
    "Point to the table's first record.")
LABEL_RECORD_BYTES = rule("label.record-bytes", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "RECORD_BYTES differs from the records of the file.",
    "Set RECORD_BYTES to the length of a record.")
LABEL_FILE_RECORDS = rule("label.file-records", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "FILE_RECORDS differs from the size of the file, or LABEL_RECORDS from that of its label.",
    "Set FILE_RECORDS to the number of records.")
LABEL_ROWS = rule("label.rows", "error", "SHADR 1.3, section 4.2.2.2",
    "ROWS differs from the table.",
    "Set ROWS to the number of rows.")
LABEL_FILE_SIZE = rule("label.file-size", "error", "PDS4 Information Model, class File",
    "file_size differs from the size of the data file.",
    "Set file_size to the file's bytes. If the file has changed, get it again.")
LABEL_CHECKSUM = rule("label.checksum", "fatal", "PDS4 Information Model, class File; PDS3 keyword MD5_CHECKSUM",
    "The data file does not have the label's MD5 checksum. An error if only its line ends have changed.",
    "Get the file again. If it was changed on purpose, update or remove the checksum.")
LABEL_BYTE_ORDER = rule("label.byte-order", "error", "SHBDR 1.3, section 4.2.2.1",
    "The declared byte order differs from that of the values.",
    "Declare IEEE_REAL and MSB_INTEGER for big-endian data, PC_REAL and LSB_INTEGER for little-endian.")
LABEL_PROJECTION = rule("label.projection", "error", "LOLA, section 5.2",
    "A map's bounds, resolution and size do not agree.",
    "Make LINES and LINE_SAMPLES equal the extent in degrees times MAP_RESOLUTION.")
LABEL_PLACEHOLDER = rule("label.placeholder", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "A required keyword holds a placeholder, such as UNK, TBD or NULL, or is empty.",
    "Write the true value.")
LABEL_CHARACTER = rule("label.character", "error", PDS3,
    "The label holds a NUL or another control character. A tab is a note.",
    "Replace it with a blank.")
LABEL_ORDER = rule("label.order", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2.2",
    "Keywords, tables or columns stand in another order than specified.",
    "Put them in the specified order.")
LABEL_DATE_FORM = rule("label.date-form", "warning", "SHADR 1.3 and SHBDR 1.3, sections 1.5.4.2 and 4.2.1",
    "A date is good in PDS3, but not in the form that the specification gives its keyword. A time that only has "
    "other digits is a note.",
    "Write the form that the message names.")
LABEL_PRODUCT_ID = rule("label.product-id", "warning", "SHADR 1.3, section 4.2.1; SHADR 1.0, section 4.2.1.1",
    "PRODUCT_ID is the name of another product. One that is only not the data file's name is a note.",
    "Give the data file's name.")
LABEL_DATA_SET = rule("label.data-set", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "DATA_SET_ID is malformed. One of another spacecraft than the label names is a note.",
    "Write the id that PDS gave the data set, such as MRO-M-RSS-5-SDP-V1.0.")
LABEL_SOFTWARE = rule("label.software", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "SOFTWARE_NAME is not a name and a version.",
    "Write it as NAME;1.0.")
LABEL_UNIT = rule("label.unit", "fatal", "SHADR 1.3 and SHBDR 1.3, section 4.2.2",
    "A declared unit or scale cannot be obeyed. One that is read, but is not the specified one, is a warning.",
    "If the declaration is right, convert the values to a unit that is read. If not, correct it.")
LABEL_LONGITUDE = rule("label.longitude", "fatal", "SHADR 1.3 and SHBDR 1.3, section 4.2.2.1; LOLA, section 2.4.3",
    "Longitudes are declared positive in another direction than east.",
    "If the numbers are for east longitudes, declare EAST. If not, first change the sign of every longitude, of "
    "every S, and of the covariances between a C and an S.")
LABEL_SFDU = rule("label.sfdu", "warning", "SHADR 1.0, section 4.1",
    "The SFDU markers around an attached label are not the specified ones. Without any, this is a note.",
    "Write the marker that the message names.")
# fmt: on
