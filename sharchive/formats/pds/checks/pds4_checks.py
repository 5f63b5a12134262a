"""Check a PDS4 label against its information model, without the schema."""

import re
import string
from collections.abc import Iterator
from dataclasses import replace

from sharchive.formats.pds.checks.pds4_classes import CLASSES, MODEL_VERSION, NAMESPACE, Slot
from sharchive.formats.pds.checks.pds4_content import check_citation, check_placeholders, check_record
from sharchive.formats.pds.checks.pds4_values import check_value
from sharchive.formats.pds.syntax.pds4_tree import Element
from sharchive.validation import rules
from sharchive.validation.report import Finding

_PRODUCT = "Product_Observational"
# A schema's name encodes each number of its version as one of these characters: 1.26.0.0 is 1Q00.
_VERSION_DIGITS = string.digits + string.ascii_uppercase
_SCHEMA_NAME = re.compile(r"PDS4_PDS_(\w{4})\.(?:xsd|sch)")
_VERSION_DEPENDENT_RULES = (rules.PDS4_TERM.id, rules.PDS4_ELEMENT.id)


def _check_children(element: Element, slots: tuple[Slot, ...]) -> Iterator[Finding]:
    positions = {tag: position for position, slot in enumerate(slots) for tag in slot.tags}
    filled: set[int] = set()
    latest: Element | None = None
    for child in element.children:
        position = positions.get(child.tag)
        if position is None:
            message = f"{element.tag} has no element {child.tag}; it has {', '.join(slot.tags[0] for slot in slots)}."
            yield rules.PDS4_ELEMENT.at(child.location, message, "Correct its name, move it or remove it.")
            continue
        if position in filled and not slots[position].repeats:
            yield rules.PDS4_ELEMENT.at(child.location, f"{element.tag} has a second {child.tag}.", "Keep one.")
        elif latest and position < positions[latest.tag]:
            message = f"{child.tag} stands after {latest.tag}; in {element.tag} it comes before."
            yield rules.PDS4_ORDER.at(child.location, message, f"Move {child.tag} before {latest.tag}.")
        filled.add(position)
        latest = child
    for position, slot in enumerate(slots):
        if slot.is_required and position not in filled:
            message = f"{element.tag} has no {slot.tags[0]}, which is required."
            yield rules.PDS4_REQUIRED.at(element.location, message, f"Add {slot.tags[0]}.")
    if element.text:
        message = f"{element.tag} holds the text {element.text[:40]!r}; it takes only elements."
        yield rules.PDS4_ELEMENT.at(element.location, message, "Remove the text.")


def _check_class(element: Element, name: str, path: str) -> Iterator[Finding]:
    slots = CLASSES[name]
    yield from _check_children(element, slots)
    known = {tag for slot in slots for tag in slot.tags}
    for child in (child for child in element.children if child.tag in known):
        if child.tag in CLASSES:
            yield from _check_class(child, child.tag, f"{path}/{child.tag}")
        elif child.tag[0].islower():
            yield from check_value(child, f"{path}/{child.tag}")


def _version(root: Element) -> tuple[int, ...] | None:
    stated = root.first("information_model_version")
    match = re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d\d?)\.(\d\d?)", stated.text if stated else "")
    return tuple(map(int, match.groups())) if match else None


def _check_schemas(document: Element, root: Element) -> Iterator[Finding]:
    namespace = root.attributes.get(f"xmlns:{root.prefix}" if root.prefix else "xmlns")
    if namespace != NAMESPACE:
        message = f"The namespace of {root.tag} is {namespace or 'absent'}; it is {NAMESPACE}."
        yield rules.PDS4_SCHEMA.at(root.location, message, f'Write xmlns="{NAMESPACE}".')
    models = [child for child in document.children if child.tag == "?xml-model" and _SCHEMA_NAME.search(child.text)]
    version = _version(root)
    for what, holder, text in (
        ("xsi:schemaLocation", root, root.attribute("schemaLocation") or ""),
        ("xml-model", models[0] if models else document, models[0].text if models else ""),
    ):
        if not (named := _SCHEMA_NAME.search(text)):
            message = f"No {what} names the common dictionary, such as PDS4_PDS_1Q00, so no tool can check by it."
            yield rules.PDS4_SCHEMA.at(holder.location, message, f"Add {what}.", severity="warning")
        elif version and tuple(map(_VERSION_DIGITS.find, named[1])) != version:
            meant = ".".join(str(_VERSION_DIGITS.find(digit)) for digit in named[1])
            message = f"information_model_version is {'.'.join(map(str, version))}, but {named[0]} is that of {meant}."
            # Only the Schematron enforces the version, so a mismatched XSD is just a warning.
            yield rules.PDS4_SCHEMA.at(holder.location, message, severity="warning" if holder is root else None)


def check_pds4(document: Element) -> Iterator[Finding]:
    root = next(child for child in document.children if not child.tag.startswith("?"))
    if root.tag != _PRODUCT:
        message = f"The label's root is {root.tag}; that of a product with these tables is {_PRODUCT}."
        yield rules.PDS4_ELEMENT.at(root.location, message, f"Write {_PRODUCT}.")
    yield from _check_schemas(document, root)
    is_newer = (_version(root) or MODEL_VERSION) > MODEL_VERSION
    for finding in _check_class(root, _PRODUCT, _PRODUCT):
        if is_newer and finding.rule in _VERSION_DEPENDENT_RULES and finding.severity == "error":
            yield replace(
                finding, severity="warning", message=f"{finding.message} The label's newer model may allow it."
            )
        else:
            yield finding
    for record in root.all("Record_Binary", "Record_Character"):
        yield from check_record(record)
    yield from check_citation(root)
    yield from check_placeholders(root)
