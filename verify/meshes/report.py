"""The verdict on a mesh, and all that goes with it."""

from collections import Counter
from dataclasses import replace

import numpy as np

from verify.arrays import Ints
from verify.errors import InputError, listed
from verify.meshes.neighbours import WARNINGS
from verify.meshes.structures import ALL_FAULTS
from verify.meshes.survey import COLUMNS, Survey
from verify.meshes.tables import contents_table, measures_table, worst_table
from verify.readers.meshes.layout import Layout, Region, turned_over
from verify.results import Cause, Check, Finding, Results, Section, Table, Verdict

FILES = ("quality.csv", "quality.vtu")
_OF_ORDER = ("inverted order", "twisted", "opposite normal")


def mesh_report(title: str, found: Layout, *, clockwise: bool, illustrated: bool) -> Results:
    text = [f"Format: {found.format}.", *found.notes]
    unjudged = [
        Check("coverage", name, "inconclusive", count, 0, f"{reason}: {count:,}.")
        for counts, reason in (
            (found.uncovered, "Not covered, and so not judged"),
            (found.unread, "Not understood, and may change the mesh"),
        )
        for name, count in counts.items()
    ]
    if not found.regions:
        empty = Table("Every cell", {name: [] for name in COLUMNS}, "quality", shown=False)
        section = Section("mesh", title, [" ".join(text)], checks=unjudged, tables=[empty])
        return Results(title, [section])
    if clockwise:
        if max(each.mesh.dimension for each in found.regions) != 2:
            raise InputError("--clockwise has a meaning only for a plane mesh")
        clockwise = not (found.two_sided or found.regions[0].structural)
    if clockwise:
        text.append("As asked, clockwise cells count as the right way round.")
    survey = Survey.of(turned_over(found.regions) if clockwise else found.regions, found.node_count)
    worst = survey.worst_first()
    tables = [contents_table(survey), measures_table(survey), worst_table(survey, worst)]
    tables = [table for table in tables if table.columns]
    tables.append(Table("Every cell", survey.columns, "quality", shown=False))
    checks = [*(_validity(survey, *span) for span in survey.spans), *unjudged]
    section = Section(
        "mesh", title, [" ".join(text), *_warnings(survey)], checks=checks, tables=tables
    )
    files = {}
    if illustrated:
        from verify.meshes.paraview import vtu
        from verify.meshes.pictures import figures

        section = replace(section, figures=figures(survey, int(worst[0])))
        files["quality.vtu"] = vtu(survey, found.nodes)
    diagnosis = [*_sense(survey, clockwise), *_by_fault(survey, found.format)]
    return Results(title, [section], diagnosis, files)


def _validity(survey: Survey, region: Region, rows: slice) -> Check:
    invalid = np.flatnonzero(~survey.valid[rows])
    verdict: Verdict = "pass"
    message = "det J > 0 is proved throughout every cell."
    if region.structural:
        message = "No cell vanishes or folds" + ", and neighbours face alike" * (
            region.mesh.dimension == 2 and "one-sided" not in survey.columns["warning"][rows]
        )
        message += "."
    if len(invalid):
        unproved = set(survey.columns["fault"][rows][invalid]) == {"unproved"}
        verdict = "inconclusive" if unproved else "fail"
        message = f"Invalid: {_names(survey, rows.start + invalid)}."
    return Check("invalid cells", region.label, verdict, len(invalid), 0, message)


def _warnings(survey: Survey) -> list[str]:
    return [
        f"Warning, {_names(survey, rows)}: {name}; {meaning}."
        for name, meaning in (WARNINGS.items() if "warning" in survey.columns else ())
        if len(rows := np.flatnonzero(survey.columns["warning"] == name))
    ]


def _sense(survey: Survey, clockwise: bool) -> list[Finding]:
    """Say so if a plane mesh as a whole runs the other way."""
    plane = sum(len(each.numbers) for each in survey.regions if not each.structural)
    backward = survey.columns["measure"][:plane] < 0
    if survey.dimension != 2 or backward.sum() <= plane / 2:
        return []
    sense, remedy = ("counter-clockwise", "leave out") if clockwise else ("clockwise", "pass")
    extent = f"{sense} throughout"
    if not backward.all():
        extent = f"mostly {sense}, except for {_names(survey, np.flatnonzero(~backward))}"
    evidence = (
        f"The mesh is {extent}. Reverse the order of the cells' nodes, or {remedy} "
        "--clockwise if your solver takes them as they are."
    )
    return [Finding("node-order", evidence)]


def _by_fault(survey: Survey, file_format: str) -> list[Finding]:
    findings = []
    faults = survey.columns["fault"]
    for fault, _ in Counter(faults[~survey.valid]).most_common():
        evidence = (
            f"{_names(survey, np.flatnonzero(faults == fault))}: {fault}; {ALL_FAULTS[fault]}."
        )
        if fault == "inverted order" and file_format == "Nastran" and survey.dimension == 3:
            evidence += " Some Nastran solvers renumber such solids themselves."
        cause: Cause = "node-order" if fault in _OF_ORDER else "mapping"
        findings.append(Finding(cause, evidence))
    return findings


def _names(survey: Survey, rows: Ints) -> str:
    """Such as `cells 4, 7 and 20 more`."""
    named = [*map(survey.name, rows[:8].tolist()), *[""] * (len(rows) - 8)]
    return f"cell{'s' * (len(rows) > 1)} {listed(named, 8)}"
