"""XML for crawlers and feed readers."""

from xml.etree.ElementTree import Element, SubElement, tostring

from fastapi import Request

from app.api.http.payloads import Payload
from sharchive.validation.report import one_line


def address(request: Request, path: str) -> str:
    """Return the absolute URL of a path that is already percent-encoded."""
    return str(request.base_url).rstrip("/") + path


def add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    """Append a child element. Control characters are replaced, because XML cannot represent most of them."""
    element = SubElement(parent, tag, {name: one_line(value) for name, value in attributes.items()})
    element.text = text and one_line(text)
    return element


def xml_body(root: Element, media_type: str) -> Payload:
    return Payload(media_type, [tostring(root, encoding="UTF-8", xml_declaration=True)])
