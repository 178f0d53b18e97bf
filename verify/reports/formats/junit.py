"""A document as JUnit XML."""

from xml.etree import ElementTree

from cwverify.common.text import printable
from cwverify.reports.document import Document, Test, TestSuite, plain_text

_COUNTED = {
    "tests": "testcase",
    "failures": "*/failure",
    "errors": "*/error",
    "skipped": "*/skipped",
}


def render(document: Document) -> str:
    """It is green only if the verdict is a pass."""
    root, suites = ElementTree.Element("testsuites", name="cwverify"), [*document.suites]
    is_red = any(test.outcome in ("failure", "error") for one in suites for test in one.tests)
    if not (document.word and document.is_ok) and not is_red:
        suites.append(TestSuite("cwverify", [Test("verdict", "error", document.verdict_line)]))
    root.extend(map(_element, suites))
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _element(suite: TestSuite) -> ElementTree.Element:
    name = printable(suite.name)
    element = ElementTree.Element("testsuite", name=name)
    # A skipped test is the only warning that every CI system shows.
    warned = [Test(f"warning {k}", "skipped", text) for k, text in enumerate(suite.warnings, 1)]
    for test in (*suite.tests, *warned):
        case = ElementTree.SubElement(
            element, "testcase", classname=name, name=printable(test.name)
        )
        if test.outcome:
            detail = ElementTree.SubElement(case, test.outcome, message=printable(test.message))
            detail.text = None if test.outcome == "skipped" else plain_text(suite.details).rstrip()
    element.attrib |= {key: str(len(element.findall(path))) for key, path in _COUNTED.items()}
    return element
