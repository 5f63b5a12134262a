"""Check that related elements of a PDS4 label agree, and that required values are not placeholders."""

from collections.abc import Iterator

from sharchive.formats.pds.checks.pds4_terms import BINARY_WIDTHS
from sharchive.formats.pds.checks.required import is_placeholder
from sharchive.formats.pds.syntax.pds4_tree import Element
from sharchive.formats.text.decoding import whole_number
from sharchive.validation import rules
from sharchive.validation.report import Finding

# Our downloads use this prefix when no identifier was given. No such bundle is registered.
_UNREGISTERED = "urn:nasa:pds:sharchive:"
_NAMED = {
    "Identification_Area": ("title",),
    "Citation_Information": ("author_list", "description"),
    "Investigation_Area": ("name",),
    "Observing_System_Component": ("name",),
    "Target_Identification": ("name",),
}
_CREDITED = ("author_list", "editor_list", "List_Author", "List_Editor")


def _check_field(field: Element, position: int) -> Iterator[Finding]:
    name = field.own("name")
    number = field.child("field_number")
    if number and whole_number(number.text) not in (None, position):
        message = f"The field_number of {name} is {number.text}, but it is field {position} of its record."
        yield rules.PDS4_FIELDS.at(number.location, message, f"Write {position}.", severity="warning")
    length, width = field.child("field_length"), BINARY_WIDTHS.get(field.own("data_type"))
    if length and width and whole_number(length.text) not in (None, width):
        message = f"The field_length of {name} is {length.text}, but {field.own('data_type')} has {width} bytes."
        yield rules.PDS4_FIELDS.at(length.location, message, f"Write {width}.")


def check_record(record: Element) -> Iterator[Finding]:
    fields = [child for child in record.children if child.tag.startswith("Field_")]
    groups = [child for child in record.children if child.tag.startswith("Group_Field_")]
    for tag, present in (("fields", fields), ("groups", groups)):
        if (count := record.child(tag)) and whole_number(count.text) not in (None, len(present)):
            message = f"{tag} is {count.text}, but the record defines {len(present)}."
            yield rules.PDS4_FIELDS.at(count.location, message, f"Write {len(present)}, or define them all.")
    for position, field in enumerate(fields, 1):
        yield from _check_field(field, position)


def check_citation(root: Element) -> Iterator[Finding]:
    citation = root.first("Citation_Information")
    if citation and citation.child("doi") and not any(map(citation.child, _CREDITED)):
        message = "Citation_Information has a doi, and so requires authors or editors."
        yield rules.PDS4_REQUIRED.at(citation.location, message, "Add List_Author.")


def _is_made_up(identifier: str) -> bool:
    """A context product's last part is its type and name, as in `mission.unknown`."""
    parts = identifier.split("::")[0].split(":")[3:]
    return identifier.startswith(_UNREGISTERED) or any(
        is_placeholder(part.rpartition(".")[2]) for part in parts if part
    )


def check_placeholders(root: Element) -> Iterator[Finding]:
    for element in root.all("logical_identifier", "lid_reference", "lidvid_reference"):
        if _is_made_up(element.text):
            message = f"{element.tag} is {element.text[:120]}, which is a placeholder."
            yield rules.LABEL_PLACEHOLDER.at(element.location, message, "Write the identifier that the PDS node gave.")
    for holder in root.all(*_NAMED):
        for element in filter(None, map(holder.child, _NAMED[holder.tag])):
            if element.text and is_placeholder(element.text):
                yield rules.LABEL_PLACEHOLDER.at(element.location, f"{holder.tag}/{element.tag} is {element.text!r}.")
