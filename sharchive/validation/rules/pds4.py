"""Rules specific to PDS4 labels."""

from sharchive.validation.rules.catalogue import rule

_MODEL = "PDS4 Information Model 1.26.0.0"

# fmt: off
PDS4_SCHEMA = rule("pds4.schema", "error", _MODEL,
    "The namespace is wrong, or the schemas that the label names are absent or of another version than it states.",
    "Name the XSD and the Schematron of the label's information_model_version.")
PDS4_REQUIRED = rule("pds4.required", "error", _MODEL,
    "A required area or element is absent.",
    "Add it.")
PDS4_ELEMENT = rule("pds4.element", "error", _MODEL,
    "An element is repeated, or does not belong to its class. A warning in a label of a newer model.",
    "Write the elements that the class has.")
PDS4_ORDER = rule("pds4.order", "error", _MODEL,
    "The elements of a class are out of order.",
    "Move the element to its place.")
PDS4_VALUE = rule("pds4.value", "error", _MODEL,
    "An identifier, time, number, file name or text is empty, too long or not in its form.",
    "Write it in that form.")
PDS4_TERM = rule("pds4.term", "error", _MODEL,
    "A value is not one of those listed for its element. A deprecated one is a note.",
    "Write one of the listed values, in its letter case.")
PDS4_UNIT = rule("pds4.unit", "error", _MODEL,
    "An offset, size or length is not in bytes.",
    'Give it in bytes, with unit="byte".')
PDS4_NIL = rule("pds4.nil", "error", _MODEL,
    "An element is nil though it may not be, or without a reason.",
    'Give a value, or leave a time empty with xsi:nil="true" and a nilReason.')
PDS4_FIELDS = rule("pds4.fields", "error", _MODEL,
    "A record's count of fields, or a field's length, disagrees with its definition. A wrong number is a warning.",
    "Count the fields, and number them from 1.")
# fmt: on
