"""JUnit XML, for CI systems."""

import re
from collections.abc import Callable
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fsml_hw.files.atomic import check_replaceable, write_atomically, writing
from fsml_hw.flows.verify import Verification


def _is_device(path: Path) -> bool:
    """Such as /dev/stdout, or a pipe."""
    return path.exists() and not path.is_file()


def _suite(name: str, tests: int, failures: int, errors: int, seconds: float) -> Element:
    counts = {"tests": tests, "failures": failures, "errors": errors, "skipped": 0}
    attributes = {key: str(count) for key, count in counts.items()}
    return Element("testsuite", {"name": name, **attributes, "time": f"{seconds:.2f}"})


def _write(path: Path, suite: Element, output: str) -> None:
    SubElement(suite, "system-out").text = output
    SubElement(suite, "system-err")
    root = Element("testsuites")
    root.append(suite)
    indent(root)
    report = tostring(root, encoding="utf-8", xml_declaration=True)
    if _is_device(path):
        with writing(path):
            path.write_bytes(report)
    else:
        write_atomically(path, report)


def start_junit(path: Path) -> None:
    """Reports an error for now, so that a run that stops early cannot leave an earlier pass."""
    if _is_device(path):
        return
    check_replaceable(path, "JUnit report", rb"\s*(<\?xml[^>]*>\s*)?<testsuite")
    suite = _suite("fsml-hw", tests=1, failures=0, errors=1, seconds=0)
    SubElement(suite, "properties")
    case = SubElement(suite, "testcase", classname="fsml-hw", name="verify", time="0.00")
    SubElement(case, "error", message="verify did not finish; see its output for the cause")
    _write(path, suite, "")


def write_junit(
    path: Path, suite_name: str, result: Verification, replay: Callable[[str], str]
) -> None:
    outcomes = [(test.name, test.seconds, test.failure, replay(test.name)) for test in result.tests]
    if result.requires_coverage:
        missed = f"not reached: {', '.join(result.missed)}" if result.missed else None
        outcomes.append(("coverage", 0.0, missed, "\n".join(result.left_out)))
    suite = _suite(
        suite_name,
        tests=len(outcomes),
        failures=sum(bool(failure) for _, _, failure, _ in outcomes),
        errors=0,
        seconds=sum(test.seconds for test in result.tests),
    )
    properties = SubElement(suite, "properties")
    for name, hits in result.coverage.items():
        SubElement(properties, "property", name=f"coverage: {name}", value=str(hits))
    for name, seconds, failure, detail in outcomes:
        case = SubElement(suite, "testcase", classname=suite_name, name=name, time=f"{seconds:.2f}")
        if failure:
            message = re.sub(r"[\x00-\x08\x0b-\x1f]", "", failure)  # XML cannot hold these
            SubElement(case, "failure", message=message).text = detail
    _write(path, suite, "\n".join(result.left_out))
