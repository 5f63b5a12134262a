"""Reports as JUnit XML, which CI servers show as tests: a suite for each product, and a case for each finding."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from sharchive.validation.report import CheckedProduct, Finding, failing, place_of, printable, text_of


def _case(suite: Element, name: str, finding: Finding, path: str, strict: bool) -> None:
    where = f"{finding.file}, byte {finding.byte}" if finding.byte else place_of(finding)
    title = printable(f"{finding.rule} at {where}")
    place = {"file": printable(path)} | ({"line": str(finding.line)} if finding.line else {})
    case = SubElement(suite, "testcase", {"classname": name, "name": title} | place)
    if finding.severity in failing(strict):
        outcome = SubElement(case, "failure", type=finding.severity, message=finding.message)
    else:
        outcome = SubElement(case, "system-out")
    outcome.text = printable(f"{place_of(finding)}: {finding.severity}: {text_of(finding)} ({finding.reference})")


def _count(element: Element) -> None:
    element.set("tests", str(len(list(element.iter("testcase")))))
    element.set("failures", str(len(list(element.iter("failure")))))
    element.set("errors", "0")


def junit_xml(products: list[CheckedProduct], strict: bool, file_paths: list[list[str]] | None = None) -> bytes:
    """Render the reports. `file_paths` gives each product's paths, to distinguish products with the same name."""
    root = Element("testsuites", name="sharchive validate")
    for index, product in enumerate(products):
        paths = dict(zip(product["files"], file_paths[index] if file_paths else product["files"], strict=True))
        name = printable(" + ".join(paths.values()))
        report = product["report"]
        suite = SubElement(root, "testsuite", name=name)
        for finding in report["findings"]:
            _case(suite, name, finding, paths.get(finding.file, finding.file), strict)
        if not report["findings"]:
            SubElement(suite, "testcase", classname=name, name="no findings")
        if report["omitted"]:
            SubElement(suite, "system-out").text = f"{report['omitted']} more findings are not listed."
        _count(suite)
    _count(root)
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
