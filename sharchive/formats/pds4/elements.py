"""Build the XML elements of a label."""

from xml.etree.ElementTree import Element, SubElement

from sharchive.validation.report import one_line

# The schema's limit for a name or a title.
_LONGEST_NAME = 255
_IN_BYTES = ("offset", "length", "location", "size")


def add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def group(parent: Element, tag: str, **children: object) -> Element:
    """Add an element with these children, in their order. One that is None is left out."""
    element = add(parent, tag)
    for child, text in children.items():
        if text is not None:
            add(element, child, text, **({"unit": "byte"} if child.endswith(_IN_BYTES) else {}))
    return element


def short(text: str) -> str:
    return one_line(text)[:_LONGEST_NAME].strip()
