"""results.json and junit.xml, which programs read."""

import json
import math
from dataclasses import asdict
from numbers import Integral
from xml.etree import ElementTree

from verify.errors import printable
from verify.report.escaping import shown
from verify.results import Check, Results, Section
from verify.version import __version__

FORMAT = 1
# An undecided check must not look green in CI, so it is an error, not a skip.
_JUNIT_TAGS = {"fail": "failure", "inconclusive": "error", "skipped": "skipped"}


def _json_value(value: float | str | None) -> float | str | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Integral):
        return int(value)
    return float(value) if math.isfinite(value) else None


def results_json(results: Results) -> str:
    document = {
        "format": FORMAT,
        "femverify": __version__,
        "title": results.title,
        "verdict": results.verdict,
        "checks": [
            {"study": section.name}
            | {key: _json_value(value) for key, value in vars(check).items()}
            for section in results.sections
            for check in section.checks
        ],
        "diagnosis": [vars(finding) for finding in results.diagnosis],
    }
    keys = ("name", "title", "theme", "verdict", "conclusion")
    if studies := [section for section in results.sections if section.conclusion]:
        document["studies"] = [{key: getattr(each, key) for key in keys} for each in studies]
    if pairs := [section.overview for section in results.sections if section.overview]:
        document["pairs"] = list(map(asdict, pairs))
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _details(check: Check, section: Section) -> str:
    """A CI service shows one failure at a time, so each carries its pair's diagnosis."""
    figures = {"observed": shown(check.observed), "expected": shown(check.expected)}
    lines = [", ".join(f"{name} {figure}" for name, figure in figures.items() if figure)]
    if check.verdict == "fail" and (pair := section.overview):
        lines += [f"{finding.cause}: {finding.evidence}" for finding in pair.findings]
        lines += [f"Rerun the smallest failing request with: {pair.rerun}"] * bool(pair.rerun)
    return printable("\n".join(filter(None, lines)))


def junit_xml(results: Results) -> str:
    root = ElementTree.Element("testsuites", name=printable(results.title))
    for section in results.sections:
        name = printable(section.name)
        suite = ElementTree.SubElement(root, "testsuite", name=name)
        for check in section.checks:
            label = printable(f"{check.subject}: {check.name}")
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=label)
            if tag := _JUNIT_TAGS.get(check.verdict):
                detail = ElementTree.SubElement(
                    case, tag, type=check.verdict, message=printable(check.message)
                )
                detail.text = _details(check, section)
    for group in (root, *root):
        for attribute, tag in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
            ("skipped", "skipped"),
        ):
            group.set(attribute, str(len(group.findall(f".//{tag}"))))
    ElementTree.indent(root)
    declaration = '<?xml version="1.0" encoding="utf-8"?>\n'
    return declaration + ElementTree.tostring(root, encoding="unicode") + "\n"
