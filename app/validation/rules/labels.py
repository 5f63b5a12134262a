"""Rules on PDS labels."""

from app.validation.rules.catalogue import PDS3, rule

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
LABEL_RECORDS = rule("label.records", "warning", "SHADR 1.3 and SHBDR 1.3, section 4.2",
    "A detached label is not in 80-byte records that end in CR LF.",
    "Pad each line with blanks to 78 characters and end it with CR LF.")
LABEL_OBJECT = rule("label.object", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.2",
    "An object is absent, lacks its pointer, or is not defined as the specification defines it.",
    "Define the object as the specification does.")
LABEL_COLUMN = rule("label.column", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.2",
    "A column's position, width or type differs from the specification. Columns in another order are fatal.",
    "Define the column as the specification does.")
LABEL_OVERLAP = rule("label.column-overlap", "error", "SHADR 1.3, section 4.2.2; LOLA, section 5.1",
    "A column overlaps another or runs past the end of the row.",
    "Correct START_BYTE or BYTES.")
LABEL_POINTER = rule("label.pointer", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "A pointer is malformed, or does not point to where its table begins.",
    "Point to the table's first record.")
LABEL_RECORD_BYTES = rule("label.record-bytes", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "RECORD_BYTES differs from the records of the file.",
    "Set RECORD_BYTES to the length of a record.")
LABEL_FILE_RECORDS = rule("label.file-records", "error", "SHADR 1.3 and SHBDR 1.3, section 4.2.1",
    "FILE_RECORDS differs from the size of the file.",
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
# fmt: on
