"""JUnit XML, for CI systems."""

import re
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from fsml_hw.files.atomic import check_replaceable, write_atomically, writing
from fsml_hw.flows.verify import Verification


def _is_device(path: Path) -> bool:
    """Such as /dev/stdout, or a pipe."""
    return path.exists() and not path.is_file()


def check_junit_path(path: Path) -> None:
    if not _is_device(path):
        check_replaceable(path, "JUnit report", rb"\s*(<\?xml[^>]*>\s*)?<testsuite")


def write_junit(
    path: Path, suite_name: str, result: Verification, replay: Callable[[str], str]
) -> None:
    outcomes = [(test.name, test.seconds, test.failure, replay(test.name)) for test in result.tests]
    if result.requires_coverage:
        missed = f"not reached: {', '.join(result.missed)}" if result.missed else None
        outcomes.append(("coverage", 0.0, missed, "\n".join(result.left_out)))
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name=suite_name,
        tests=str(len(outcomes)),
        failures=str(sum(bool(failure) for _, _, failure, _ in outcomes)),
        errors="0",
        skipped="0",
        time=f"{sum(test.seconds for test in result.tests):.2f}",
    )
    properties = ElementTree.SubElement(suite, "properties")
    for name, hits in result.coverage.items():
        ElementTree.SubElement(properties, "property", name=f"coverage: {name}", value=str(hits))
    for name, seconds, failure, detail in outcomes:
        case = ElementTree.SubElement(
            suite, "testcase", classname=suite_name, name=name, time=f"{seconds:.2f}"
        )
        if failure:
            message = re.sub(r"[\x00-\x08\x0b-\x1f]", "", failure)  # XML cannot hold these
            ElementTree.SubElement(case, "failure", message=message).text = detail
    ElementTree.SubElement(suite, "system-out").text = "\n".join(result.left_out)
    ElementTree.SubElement(suite, "system-err")
    ElementTree.indent(root)
    report = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    if _is_device(path):
        with writing(path):
            path.write_bytes(report)
    else:
        write_atomically(path, report)
