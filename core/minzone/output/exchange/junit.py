"""Results as JUnit XML, one test case each."""

import os
from collections import Counter
from collections.abc import Iterable
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from minzone.model.results import Measured, Outcome
from minzone.output.files import writing
from minzone.output.text import wording
from minzone.output.text.lengths import Shown

_OUTCOMES = {"fail": "failure", "undecided": "failure", "error": "error"}  # undecided has not passed


def write_junit(path: str | os.PathLike[str], results: Iterable[Outcome]) -> None:
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", name="minzone")
    seen, outcomes = Counter[tuple[str, str]](), Counter[str | None]()
    for result in results:
        source, name = result.source.name or "", result.check or result.kind
        file, source = source, source.replace(".", "_")  # readers split a class's name at its last dot
        seen[source, name] += 1
        name += f" #{seen[source, name]}" if seen[source, name] > 1 else ""
        case = SubElement(
            suite,
            "testcase",
            classname=wording.printable(source),
            file=wording.printable(file),
            name=wording.printable(name),
        )
        as_stored = Shown(result, result.source.units)
        message = wording.printable(
            wording.in_one_line(result) if isinstance(result, Measured) else wording.headline(as_stored)
        )
        outcomes[outcome := _OUTCOMES.get(result.verdict or "")] += 1
        if outcome:
            SubElement(case, outcome, type=str(result.verdict), message=message)
        SubElement(case, "system-out").text = "\n".join([message, *as_stored.warnings])
    for element in (root, suite):
        element.attrib |= {
            "tests": str(len(suite)),
            "failures": str(outcomes["failure"]),
            "errors": str(outcomes["error"]),
        }
    indent(root)
    with writing(path) as stream:
        ElementTree(root).write(stream, encoding="utf-8", xml_declaration=True)
