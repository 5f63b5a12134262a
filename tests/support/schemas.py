"""PDS4's XSD and Schematron, as judges of a label."""

import re

from lxml import etree

_SCH = "{http://purl.oclc.org/dsdl/schematron}"
_XSL = "http://www.w3.org/1999/XSL/Transform"


def _add(parent, tag, **attributes):
    return etree.SubElement(parent, f"{{{_XSL}}}{tag}", attributes)


def _is_warning(element):
    return element.get("role", "").lower().startswith("warn")


def _stylesheet(schematron, with_warnings):
    """Make each rule a template that prints the tests that fail. All rules that match a node are run in turn."""
    prefixes = {ns.get("prefix"): ns.get("uri") for ns in schematron.iter(f"{_SCH}ns")}
    known = {"xs": "http://www.w3.org/2001/XMLSchema", "xsi": "http://www.w3.org/2001/XMLSchema-instance"}
    sheet = etree.Element(f"{{{_XSL}}}stylesheet", version="3.0", nsmap={"xsl": _XSL, **known, **prefixes})
    _add(sheet, "output", method="text")
    _add(_add(sheet, "template", match="/"), "apply-templates", select="//*", mode="rules")
    _add(sheet, "template", match="*", mode="rules", priority="0")
    for priority, rule in enumerate(schematron.iter(f"{_SCH}rule"), 1):
        template = _add(sheet, "template", match=rule.get("context"), mode="rules", priority=str(priority))
        for let in [*rule.getparent().findall(f"{_SCH}let"), *rule.findall(f"{_SCH}let")]:
            _add(template, "variable", name=let.get("name"), select=let.get("value"))
        for test in rule.findall(f"{_SCH}assert"):
            if with_warnings or not (_is_warning(rule) or _is_warning(test)):
                _add(template, "if", test=f"not({test.get('test')})").text = rule.get("context") + "\n"
        _add(template, "next-match")
    return etree.tostring(sheet, encoding="unicode")


class Schemas:
    def __init__(self, folder, with_warnings=False):
        from saxonche import PySaxonProcessor

        self.xsd = etree.XMLSchema(file=str(next(folder.glob("*.xsd"))))
        self.schematron = etree.parse(next(folder.glob("*.sch"))).getroot()
        self.saxon = PySaxonProcessor(license=False)
        stylesheet = _stylesheet(self.schematron, with_warnings)
        self.rules = self.saxon.new_xslt30_processor().compile_stylesheet(stylesheet_text=stylesheet)

    def errors(self, label):
        if not self.xsd.validate(etree.fromstring(label)):
            return [error.message for error in self.xsd.error_log]
        return (self.rules.transform_to_string(xdm_node=self.saxon.parse_xml(xml_text=label.decode())) or "").split()

    def terms(self, path):
        """Return the values that the Schematron lists for an element such as `Target_Identification/type`."""
        context = "/".join(f"pds:{name}" for name in path.split("/"))
        rules = [rule for rule in self.schematron.iter(f"{_SCH}rule") if rule.get("context") == context]
        tests = [test.get("test") for rule in rules for test in rule.findall(f"{_SCH}assert")]
        return {term for test in tests if test.startswith(". = (") for term in re.findall("'([^']*)'", test)}
