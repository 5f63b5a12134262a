"""The requirements of PDS4 labels."""

from sharchive.validation import rules
from sharchive.validation.requirements.table import Specification, checked, unchecked

# fmt: off
SPECIFICATION = Specification("PDS4 labels", (
    checked("XML", "The label is well formed", rules.LABEL_SYNTAX),
    checked("XML", "It has PDS4's namespace, and names the schemas of its model's version", rules.PDS4_SCHEMA),
    checked("Classes", "The required areas and elements are present", rules.PDS4_REQUIRED),
    checked("Classes", "A class has only its own elements, as often as allowed", rules.PDS4_ELEMENT),
    checked("Classes", "They stand in their order", rules.PDS4_ORDER),
    checked("Values", "Identifiers, versions, DOIs, times, numbers and file names have their forms", rules.PDS4_VALUE),
    checked("Values", "The product class, the types of targets, investigations, components, references and data, "
        "and the record delimiter are listed ones", rules.PDS4_TERM),
    checked("Values", "Only a time is nil, and with a reason", rules.PDS4_NIL),
    checked("Values", "Identifiers, names and the title are real ones", rules.LABEL_PLACEHOLDER),
    unchecked("Values", "Identifiers are registered, and references resolve", "That takes the PDS registry."),
    checked("Time_Coordinates", "The stop is not before the start", rules.LABEL_DATE),
    checked("File", "file_name, file_size and md5_checksum are the data file's",
        rules.FILE_PAIRED, rules.FILE_MISSING, rules.LABEL_FILE_SIZE, rules.LABEL_CHECKSUM),
    unchecked("File", "records counts the file's records", "The tables' records differ in length, so no count is it."),
    checked("Table", "Offsets, sizes and lengths are in bytes", rules.PDS4_UNIT),
    checked("Table", "offset, records, record_length and record_delimiter are the data's",
        rules.LABEL_POINTER, rules.LABEL_ROWS, rules.LABEL_RECORD_BYTES, rules.RECORD_LINE_ENDS),
    checked("Record", "fields and groups count what is defined, and fields are numbered from 1", rules.PDS4_FIELDS),
    checked("Field", "A field has its type's length, and overlaps neither another nor the record's end",
        rules.PDS4_FIELDS, rules.LABEL_OVERLAP),
    checked("Field", "Fields have the places, types and units of SHADR or SHBDR, and no scale",
        rules.LABEL_COLUMN, rules.LABEL_UNIT),
    checked("Field", "A binary type has the data's byte order", rules.LABEL_BYTE_ORDER),
    unchecked("Dictionaries", "Mission and discipline areas, and classes that a harmonic product does not need",
        "They take their own schemas. PDS's Validate tool checks them."),
))
# fmt: on
