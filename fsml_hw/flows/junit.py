"""JUnit XML, for CI systems."""

import re
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from fsml_hw.flows.verify import Verification


def write_junit(
    path: Path, suite_name: str, result: Verification, replay: Callable[[str], str]
) -> None:
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name=suite_name,
        tests=str(len(result.tests)),
        failures=str(sum(bool(test.failure) for test in result.tests)),
    )
    properties = ElementTree.SubElement(suite, "properties")
    for name, hits in result.coverage.items():
        ElementTree.SubElement(properties, "property", name=f"coverage: {name}", value=str(hits))
    for test in result.tests:
        case = ElementTree.SubElement(
            suite, "testcase", classname=suite_name, name=test.name, time=f"{test.seconds:.2f}"
        )
        if test.failure:
            message = re.sub(r"[\x00-\x08\x0b-\x1f]", "", test.failure)  # XML cannot hold these
            ElementTree.SubElement(case, "failure", message=message).text = replay(test.name)
    ElementTree.indent(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
