"""Summing up the parts of a study: their shared figures and tables, and the conclusion."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from verify.errors import listed, shortened
from verify.protocol.failures import CRASH
from verify.results import Check, Section, Table
from verify.results.figures import Curves, Figure, Panel

Item = TypeVar("Item")


def gathered(name: str, pieces: Sequence[Section]) -> Section:
    """Figures of one name become one, and so do tables of one title. Empty ones are dropped."""
    figures = [figure for piece in pieces for figure in piece.figures if figure.panels]
    tables = [table for piece in pieces for table in piece.tables if table.columns]
    return Section(
        name,
        equations=list(dict.fromkeys(line for piece in pieces for line in piece.equations)),
        checks=[check for piece in pieces for check in piece.checks],
        rates=[row for piece in pieces for row in piece.rates],
        tables=[_table(each) for each in _groups(tables, lambda table: table.title)],
        figures=[_figure(each) for each in _groups(figures, lambda figure: figure.name)],
    )


def _groups(items: Iterable[Item], key: Callable[[Item], object]) -> list[list[Item]]:
    groups: dict[object, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def _figure(alike: Sequence[Figure]) -> Figure:
    panels = [panel for figure in alike for panel in figure.panels]
    return replace(alike[0], panels=[_panel(each) for each in _groups(panels, _place)])


def _place(panel: Panel) -> object:
    return (panel.title, panel.x_label, panel.y_label) if isinstance(panel, Curves) else panel.title


def _panel(alike: Sequence[Panel]) -> Panel:
    """Of pictures with one title, and of lines with one label, the first stands for all."""
    first = alike[0]
    if not isinstance(first, Curves):
        return first
    lines = [line for panel in alike if isinstance(panel, Curves) for line in panel.series]
    return replace(first, series=[each[0] for each in _groups(lines, lambda line: line.label)])


def _table(alike: Sequence[Table]) -> Table:
    columns = {
        header: [value for table in alike for value in table.columns[header]]
        for header in alike[0].columns
    }
    return replace(alike[0], columns=columns)


def conclusion(section: Section, findings: Callable[[Section], Iterable[str]]) -> str:
    """Two sentences at most. Only a study that passed is told by its `findings`."""
    verdict, total = section.verdict, len(section.checks)
    worst = [check for check in section.checks if check.verdict == verdict]
    if verdict == "skipped":
        return ": ".join(["Skipped, so nothing was checked", *map(_reason, worst[:1])]) + "."
    if verdict != "pass":
        lead = "Fails" if verdict == "fail" else "Inconclusive"
        where = f"{lead} for {_subjects(worst)}, in {len(worst)} of {total} checks"
        return f"{where}. For {_subjects(worst[:1])}, {_complaint(worst[0])}."
    sentences = [*findings(section)][:2] or [f"{len(worst)} of {total} checks pass."]
    if skipped := [check for check in section.checks if check.verdict == "skipped"]:
        sentences[1:] = [f"Skipped for {_subjects(skipped)}, in {len(skipped)} of {total} checks."]
    return " ".join(sentences)


def _subjects(checks: Sequence[Check]) -> str:
    # A label such as "quad4, uniform" has a comma of its own.
    return joined(re.sub(r"^(\w+), (.+)", r"\1 (\2)", check.subject) for check in checks)


def _complaint(check: Check) -> str:
    if check.observed == CRASH:
        return _reason(check)
    lead = f"“{check.name}”"
    if observed([check]) and check.expected is not None:
        goal = check.expected if isinstance(check.expected, str) else f"{check.expected:.6g}"
        lead += f" gives {check.observed:.4g} against {goal}"
    return ": ".join(filter(None, [lead, _reason(check)]))


def _reason(check: Check) -> str:
    """The first sentence of its message, as a part of another."""
    line = check.message.removeprefix("Unsupported: ").partition("\n")[0]
    text = shortened(line.partition(". ")[0].rstrip(".: "), 200)
    return text[0].lower() + text[1:] if re.match("[A-Z][a-z ]", text) else text


def rate_findings(section: Section) -> Iterator[str]:
    """The rates of the first quantity, and those of the second unless there are many."""
    checks = passed(section, " rate")
    groups = _groups(checks, lambda check: check.name)
    names = [own[0].name.removesuffix(" rate") for own in groups]
    if observed(checks):
        lead = f"errors in {joined(names)} fall" if names[1:] else f"{names[0]} error falls"
        yield f"The {lead} as fast as expected: the {_rates(names[0], groups[0])}."
        if names[1:] and len(groups[1]) < 8:
            yield f"The {_rates(names[1], groups[1])}."
    elif checks:
        yield f"The error in {joined(names)} is at round-off for {_cases(checks)}."


def _rates(quantity: str, checks: Sequence[Check]) -> str:
    rated = [check for check in checks if observed([check])]
    clauses = [f"{quantity} rate is {measured_rates(rated)}"] if rated else []
    if exact := [check for check in checks if check not in rated]:
        clauses.append(f"{quantity} error is at round-off for {_cases(exact)}")
    return ", and the ".join(clauses)


def measured_rates(checks: Sequence[Check], named: bool = True) -> str:
    """Such as `1.99 to 2.00 for tri3 and quad4 (expected 2) and 3.00 for tri6 (expected 3)`."""
    found = []
    for alike in _groups(checks, lambda check: (check.expected, round(observed([check])[0]))):
        goal = alike[0].expected
        note = "still climbing" if goal is None else f"expected {goal:.3g}"
        found.append(f"{span(observed(alike), '.2f')}{f' for {_cases(alike)}' * named} ({note})")
    return joined(found, len(found))


def _cases(checks: Sequence[Check]) -> str:
    """Of a label such as "quad4, uniform", the case says more than the element."""
    labels = (check.subject.partition(", ") for check in checks)
    return joined((f"“{case}”" if case else element for element, _, case in labels), 5)


def passed(section: Section, *endings: str) -> list[Check]:
    """The checks that passed, of those whose names end in one of these ways."""
    return [
        each for each in section.checks if each.verdict == "pass" and each.name.endswith(endings)
    ]


def observed(checks: Iterable[Check]) -> list[float]:
    return [check.observed for check in checks if isinstance(check.observed, float | int)]


def span(values: Sequence[float], style: str) -> str:
    """Such as `1.98 to 2.01`, or one number if all read alike."""
    return " to ".join(dict.fromkeys(format(each(values), style) for each in (min, max)))


def joined(words: Iterable[str], most: int = 4) -> str:
    """Such as `a, b and c`, without repeats."""
    *first, last = unique = list(dict.fromkeys(words))
    if len(unique) > most:
        return listed(unique, most - 1)
    return f"{', '.join(first)} and {last}" if first else last
