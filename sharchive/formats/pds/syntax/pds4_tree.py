"""Parse XML into elements that record their line and column."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

import defusedxml.sax
from defusedxml import DefusedXmlException

from sharchive.validation import rules
from sharchive.validation.report import Location, Report


@dataclass(slots=True)
class Element:
    """`tag` has no prefix. A processing instruction outside the root is an element named `?target`."""

    tag: str
    location: Location
    prefix: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    parts: list[str] = field(default_factory=list)
    children: list["Element"] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.parts).strip()

    def all(self, *tags: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag in tags:
                yield child
            yield from child.all(*tags)

    def first(self, tag: str) -> "Element | None":
        return next(self.all(tag), None)

    def child(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)

    def own(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")

    def attribute(self, name: str) -> str | None:
        """Return an attribute, whatever its prefix."""
        return next((value for key, value in self.attributes.items() if key.rpartition(":")[2] == name), None)


class _Builder(ContentHandler):
    def __init__(self, file: str, report: Report, max_depth: int) -> None:
        super().__init__()
        self.file, self.report, self.max_depth = file, report, max_depth
        self.open = [Element("", Location(file, 1, 1))]

    def setDocumentLocator(self, locator: Any) -> None:
        self.locator = locator

    def _here(self) -> Location:
        return Location(self.file, self.locator.getLineNumber(), self.locator.getColumnNumber() + 1)

    def startElement(self, name: str, attrs: Any) -> None:
        location = self._here()
        if len(self.open) > self.max_depth:
            self.report.stop(rules.LIMIT_LABEL.at(location, f"The label is nested more than {self.max_depth} deep."))
        prefix, _, tag = name.rpartition(":")
        self.open[-1].children.append(Element(tag, location, prefix, dict(attrs)))
        self.open.append(self.open[-1].children[-1])

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].parts.append(content)

    def processingInstruction(self, target: str, data: str) -> None:
        if len(self.open) == 1:
            self.open[0].children.append(Element(f"?{target}", self._here(), parts=[data]))


def parse_xml(text: str, file: str, report: Report, max_depth: int) -> Element:
    """Return the document, as far as it is well formed."""
    builder = _Builder(file, report, max_depth)
    # The text is already decoded, so drop the XML declaration and its encoding. Keep blank lines before it.
    body = re.sub(r"\A(\s*)<\?xml\s[^>\n]*\?>", r"\1", text)
    try:
        defusedxml.sax.parse(io.BytesIO(body.encode()), builder)
    except SAXParseException as error:
        location = Location(file, error.getLineNumber(), (error.getColumnNumber() or 0) + 1)
        report.add(rules.LABEL_SYNTAX.at(location, f"The XML is malformed: {error.getMessage()}.", "Repair the XML."))
    except DefusedXmlException:
        report.stop(
            rules.LABEL_SYNTAX.at(Location(file, 1, 1), "The XML declares entities.", "Remove them.", 1, "fatal")
        )
    return builder.open[0]
