"""The verdict of the ladder in few lines: for the terminal, and for an assertion's message."""

import textwrap
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from verify.errors import listed, printable
from verify.results import WORST_FIRST, Finding, Gap, Results, RungSummary, Section, Verdict, tally

MOST_ROWS = 25
WIDTH = 80
"""Of a usual terminal. Rows are counted at this width, unless the real one is known."""


@dataclass(frozen=True)
class Line:
    text: str = ""
    rows: int = 1
    """It is cut to this many rows of the screen."""
    indent: int = 0
    """Of the rows after the first."""
    lead: str = ""
    """The word that it starts with, if that is to stand out."""
    verbatim: bool = False
    """A line that is to be copied is never broken."""
    tail: str = ""
    """It follows the text, and is kept where that is cut."""

    def wrapped(self, width: int) -> list[str]:
        if self.verbatim:
            return [self.text[at : at + width] for at in range(0, len(self.text), width)]
        indent = " " * min(self.indent, width // 2)
        rows = textwrap.wrap(self.text, width, subsequent_indent=indent, break_on_hyphens=False)
        return rows or [""]

    def height(self, width: int) -> int:
        """Whether it is broken between words, or by the terminal at its edge."""
        return max(len(self.wrapped(width)), -(-_columns(self.text) // width))

    def cut(self, width: int) -> "Line":
        text, tail = printable(self.text).replace("\n", " ").expandtabs(4), self.tail
        most = self.rows * width

        def up_to(end: int) -> "Line":
            # At a space where there is one: half a number would be a wrong number.
            space = text.rfind(" ", max(end - 24, 1), end + 1)
            kept = text[: space if space > 0 else end].rstrip(",;: ")
            return replace(self, text=f"{kept}…{tail}", tail="")

        whole = replace(self, text=text + tail, tail="")
        if len(text) <= most and whole.height(width) <= self.rows:
            return whole
        ends = range(min(len(text), most))
        return up_to(max(bisect(ends, self.rows, key=lambda end: up_to(end).height(width)) - 1, 0))


class _Layout(NamedTuple):
    cause_rows: int
    rows: int
    """For each further cause, note and gap."""
    most: int
    """Of notes, and of gaps."""
    merged: tuple[Verdict, ...] = ()
    """Rungs with one of these verdicts share a line."""
    spaced: bool = False


# From roomy to tight. The last needs at most 5 + 2 rows for causes, 4 to rerun, 4 + 2 for rungs,
# 3 for gaps and 3 to end.
_LAYOUTS = (
    _Layout(10, 4, 20, spaced=True),
    _Layout(8, 3, 20),
    _Layout(7, 2, 20),
    _Layout(8, 3, 20, ("pass",)),
    _Layout(7, 2, 6, ("pass",)),
    _Layout(7, 2, 4, WORST_FIRST),
    _Layout(5, 2, 3, WORST_FIRST),
    _Layout(5, 1, 2, WORST_FIRST),
)
_MANY = _Layout(7, 3, 5, spaced=True)


def _columns(text: str) -> int:
    from rich.cells import cell_len

    return cell_len(text)


def glance(
    results: Results, out: str | Path | None, more: str = "", width: int = WIDTH
) -> list[Line]:
    """At most MOST_ROWS rows for one pair, and a grid for many. `more` says where the rest is."""
    counts = tally(results.every_check)
    where = f"Report: {Path(out, 'index.html')}" if out else more
    ending = Line(f"{results.verdict} ({counts}). {where}".rstrip(), 2, lead=results.verdict)
    [first, *others] = results.sections
    for layout in [_MANY] if others else _LAYOUTS:
        parts = _of_many(results.sections, width) if others else _of_one(first, layout, width)
        parts.append([Line(" ".join(results.notes), layout.rows)] if results.notes else [])
        lines = [
            line.cut(width)
            for part in filter(None, parts)
            for line in [*part, *[Line()] * layout.spaced]
        ]
        lines.append(ending.cut(width))
        if sum(line.height(width) for line in lines) < MOST_ROWS:  # a blank row may lead
            break
    return lines


def _of_one(section: Section, layout: _Layout, width: int) -> list[list[Line]]:
    pair = section.overview
    assert pair
    causes = [*_cause(pair.findings[0], layout.cause_rows, width)] if pair.findings else []
    # A crash is the last finding, and always worth knowing.
    further = [*pair.findings[1:-1][:1], *pair.findings[1:][-1:]]
    causes += [line for each in further for line in _cause(each, layout.rows, width)]
    causes += _rerun(section, width)
    return [causes, list(_rungs(pair.rungs, layout)), _gaps(list(map(_gap, pair.gaps)), layout)]


def _cause(finding: Finding, rows: int, width: int) -> Iterator[Line]:
    """Its first line, and the last lines of what follows, where a traceback has the place."""
    first, *rest = finding.evidence.split("\n")
    rest = [each for each in rest if each.strip(" ^~")]
    head = Line(f"{finding.cause}: {first}", rows, 2, finding.cause)
    head = replace(head, rows=max(rows - min(len(rest), 3), min(rows, 3))).cut(width)
    yield head
    room = min(rows - head.height(width), 4)
    for each in rest[-room:] if room else ():
        text = each.strip()
        long = len(text) > width - 4 and text.startswith("File ")
        yield Line("  | " + ("…" + text[5 - width :] if long else text))


def _rerun(section: Section, width: int) -> list[Line]:
    if not (section.overview and section.overview.rerun):
        return []
    line = Line(f"  {section.overview.rerun}", 3, verbatim=True)
    if line.cut(width).text != line.text:
        return [Line("The report has the line that reruns the smallest failing request.")]
    return [Line("Rerun the smallest failing request with:"), line]


def _rungs(rungs: Sequence[RungSummary], layout: _Layout) -> Iterator[Line]:
    verdicts = max((len(rung.verdict) for rung in rungs), default=0)
    names = max((len(rung.name) for rung in rungs), default=0)
    said: set[str] = set()
    groups: dict[Verdict, list[str]] = {}
    lines, noted = [], 0
    for rung in rungs:
        notes = [note for note in rung.notes if note not in said]
        said.update(notes)
        shown = bool(notes) and (noted := noted + 1) <= layout.most
        if rung.verdict in layout.merged and not shown:
            groups.setdefault(rung.verdict, []).append(rung.name)
            continue
        start = f"{rung.verdict:{verdicts}}  {rung.name:{names}}  "
        texts = [rung.gist] if rung.verdict == "fail" and notes else []
        text = " ".join([*(f"{each}." for each in texts), *notes]) or rung.gist
        if rung.verdict == "inconclusive" and len(notes) != 1:
            text = f"{notes[0]} And {len(notes) - 1} more." if notes else "for the same reason"
        lines.append(Line(start + text, layout.rows if notes else 1, len(start), rung.verdict))
    for verdict in sorted(groups, key=WORST_FIRST.index, reverse=True):
        text = f"{verdict:{verdicts}}  {', '.join(groups[verdict])}"
        yield Line(text, 3 if layout.most > 3 else layout.rows, verdicts + 2, verdict)
    yield from lines


def _gap(gap: Gap, pairs: str = "") -> Line:
    text = f"  {listed(gap.names, 4)}{pairs}: {gap.why}".rstrip()
    return Line(text, indent=4, tail=f" {gap.remedy}".rstrip())


def _gaps(gaps: Sequence[Line], layout: _Layout) -> list[Line]:
    left = f" ({layout.most} reasons of {len(gaps)})" * (len(gaps) > layout.most)
    lines = [replace(gap, rows=layout.rows) for gap in gaps[: layout.most]]
    return [Line(f"Not checked{left}:", lead="Not checked"), *lines] if lines else []


def _of_many(sections: Sequence[Section], width: int) -> list[list[Line]]:
    notes: dict[tuple[str, str], list[str]] = {}
    gaps: dict[tuple[str, ...], tuple[Gap, list[str]]] = {}
    for section, pair in ((each, each.overview) for each in sections if each.overview):
        for rung in pair.rungs:
            for note in rung.notes[:1]:
                notes.setdefault((rung.verdict, rung.name), [note]).append(section.title)
        for gap in pair.gaps:
            gaps.setdefault((*gap.names, gap.remedy), (gap, []))[1].append(section.title)

    def among(titles: Sequence[str]) -> str:
        others = f" and {len(titles) - 1} more" * (len(titles) > 1)
        return " (every pair)" if len(titles) == len(sections) else f" ({titles[0]}{others})"

    # Many rungs may be undecided for one reason.
    remarks: dict[str, Line] = {}
    for (verdict, name), (note, *titles) in sorted(
        notes.items(), key=lambda item: item[0][0] != "inconclusive"
    ):
        lead = verdict if verdict == "inconclusive" else "note"
        remarks.setdefault(note, Line(f"{lead}: {name}{among(titles)}: {note}", 3, 2, lead))
    unchecked = _gaps([_gap(gap, among(titles)) for gap, titles in gaps.values()], _MANY)
    causes = list(_shared_causes(sections, width))
    return [*causes, _grid(sections, width), [*remarks.values()][: _MANY.most], unchecked]


def _shared_causes(sections: Sequence[Section], width: int) -> Iterator[list[Line]]:
    """Each cause that is some pair's likeliest, and crashes, once: as the first pair shows it."""
    found: dict[str, list[tuple[Section, Finding]]] = {}
    for section in sections:
        for rank, finding in enumerate(section.overview.findings if section.overview else ()):
            if not rank or finding.cause == "crash":
                found.setdefault(finding.cause, []).append((section, finding))
    for (first, finding), *others in found.values():
        lines = [*_cause(finding, _MANY.cause_rows, width), *_rerun(first, width)]
        if others:
            titles = ", ".join(section.title for section, _ in others)
            lines.append(Line(f"The same kind of cause in {len(others)} more: {titles}", 2, 2))
        yield lines


def _grid(sections: Sequence[Section], width: int) -> list[Line]:
    """Elements down and physics across. A failure names its cause if there is room."""
    pairs = [(section.verdict, section.overview) for section in sections if section.overview]
    elements = dict.fromkeys(pair.element for _, pair in pairs)
    equations = dict.fromkeys(pair.physics for _, pair in pairs)
    for most in (1, 0):
        cells = {
            (pair.element, pair.physics): ": ".join(
                [verdict, *(f.cause for f in pair.findings[:most])]
            )
            for verdict, pair in pairs
        }
        rows = [["", *equations]]
        rows += [[one, *(cells.get((one, law), "") for law in equations)] for one in elements]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        texts = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        if max(map(len, texts)) <= width:
            break
    return [Line(text, len(text), verbatim=True) for text in texts]
