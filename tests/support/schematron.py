"""Run a Schematron that needs XPath 2.0, as PDS4's does, by turning its rules into a stylesheet for Saxon."""

from lxml import etree
from saxonche import PySaxonProcessor

SCH = "{http://purl.oclc.org/dsdl/schematron}"
XSL = "http://www.w3.org/1999/XSL/Transform"


def _add(parent, tag, **attributes):
    return etree.SubElement(parent, f"{{{XSL}}}{tag}", attributes)


def _add_variables(parent, holder):
    for let in holder.findall(f"{SCH}let"):
        _add(parent, "variable", name=let.get("name"), select=let.get("value"))


def _stylesheet(schema):
    """Each pattern is a mode, in which the first rule that matches a node wins."""
    namespaces = {ns.get("prefix"): ns.get("uri") for ns in schema.findall(f"{SCH}ns")}
    namespaces |= {"xsl": XSL, "xs": "http://www.w3.org/2001/XMLSchema"}
    sheet = etree.Element(f"{{{XSL}}}stylesheet", version="3.0", nsmap=namespaces)
    _add(sheet, "output", method="text")
    start = _add(sheet, "template", match="/")
    for number, pattern in enumerate(schema.findall(f"{SCH}pattern")):
        mode = f"pattern{number}"
        _add(start, "apply-templates", select="//* | //@*", mode=mode)
        _add(sheet, "template", match="* | @*", mode=mode, priority="-1000")
        for place, rule in enumerate(pattern.findall(f"{SCH}rule")):
            template = _add(sheet, "template", match=rule.get("context"), mode=mode, priority=str(-place))
            _add_variables(template, pattern)
            _add_variables(template, rule)
            for claim in rule.findall(f"{SCH}assert"):
                failed = _add(template, "if", test=f"not({claim.get('test')})")
                _add(failed, "text").text = " ".join("".join(claim.itertext()).split()) + "\n"
    return etree.tostring(sheet, encoding="unicode")


class Schematron:
    def __init__(self, path):
        schema = etree.parse(path).getroot()
        assert schema.find(f".//{SCH}report") is None, "Only assertions are compiled."
        self.saxon = PySaxonProcessor(license=False)
        self.compiled = self.saxon.new_xslt30_processor().compile_stylesheet(stylesheet_text=_stylesheet(schema))

    def failures(self, label):
        """Return the message of each assertion that fails, warnings too."""
        document = self.saxon.parse_xml(xml_text=label.decode(), encoding="UTF-8")
        return (self.compiled.transform_to_string(xdm_node=document) or "").splitlines()
