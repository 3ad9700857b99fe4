"""Stress against strain for each path, the tangent's error, and its cost to Newton's method."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.materials import measures, tolerances
from verify.checks.materials.bench import Bench, Run
from verify.checks.materials.laws import law_stresses
from verify.checks.materials.paths import REST
from verify.checks.materials.tangents.judging import Survey, TangentTest
from verify.checks.materials.tangents.matrices import NEWTON_TOLERANCE, Matrices
from verify.physics.tensors import VOIGT, strain_vectors, stress_vectors
from verify.results import Table
from verify.results.figures import Curves, Entries, Figure, Guide, Panel, Series

_DRAWN_ITERATIONS = 30
_MOST_CURVES = 8


def _survey(bench: Bench) -> Survey | None:
    details = (each.detail for each in bench.found(TangentTest.DIFFERENCES))
    return next((each for each in details if isinstance(each, Survey) and each.shown), None)


def _strains(bench: Bench, run: Run) -> Floats:
    """[steps, 6]. At finite strain they are logarithmic, in the deformed axes as the stress is."""
    states = run.path.states
    if bench.loading.finite:
        squares, axes = np.linalg.eigh(states @ states.swapaxes(1, 2))
        states = axes * np.log(squares)[:, None] / 2 @ axes.swapaxes(1, 2)
    return strain_vectors(states)


def figures(bench: Bench) -> Iterator[Figure]:
    if survey := _survey(bench):
        yield _tangent_figure(survey)
    if runs := [run for name, run in bench.runs.items() if name != REST]:
        caption = "Stress against strain along each path, for its largest strains."
        caption += " Points are the law's." * bool(bench.loading.law)
        yield Figure("paths", caption, [_path_panel(bench, run) for run in runs], columns=3)


def _path_panel(bench: Bench, run: Run) -> Curves:
    loading, strains = bench.loading, 100 * _strains(bench, run)
    sizes = np.abs(strains).max(axis=0)
    order = np.argsort(-sizes.round(12), kind="stable")[: 2 if loading.law else 3]
    stresses, series = stress_vectors(run.stresses), []
    for place in (each for each in order if sizes[each] > 0.2 * sizes.max()):
        name = measures.label(VOIGT[place])
        x, y = np.append(0, strains[:, place]), np.append(0, stresses[:, place])
        series.append(Series(name, x, y, "line" if loading.law else "marked"))
        if loading.law:
            law = stress_vectors(law_stresses(loading, run.path, loading.parameters, True))
            marked = strains[run.path.marks, place]
            series.append(Series("", marked, law[:, place], "points"))
    across = "logarithmic strain, %" if loading.finite else "strain, %"
    return Curves(run.path.name, across, "Cauchy stress" if loading.finite else "stress", series)


def _tangent_figure(survey: Survey) -> Figure:
    first, worst = survey.shown[0], max(survey.shown, key=lambda each: each.found.error)
    by_path: dict[str, list[tuple[int, float]]] = {}
    for each in survey.screened:
        if not each.kinked:
            point = each.point
            by_path.setdefault(point.run.path.name, []).append((point.step + 1, each.error))
    by_path.pop(REST, None)
    worst_paths = sorted(by_path, key=lambda name: -max(error for _, error in by_path[name]))
    along = [
        Series(name, *np.array(rows).T.clip(1e-12))
        for name, rows in by_path.items()
        if name in worst_paths[:_MOST_CURVES]
    ]
    limit = Guide("limit", tolerances.TANGENT)
    newton = [
        Series(_brief(each), np.arange(len(left), dtype=float), left.clip(1e-16))
        for each in survey.shown
        for left in [each.residuals(_DRAWN_ITERATIONS)]
    ]
    converged = Guide("converged", NEWTON_TOLERANCE)
    panels: list[Panel] = [
        *map(_entries_panel, dict.fromkeys([first, worst])),
        Curves(
            "Error at each state", "step", "share of the stiffness", along, False, True, [limit]
        ),
        Curves("Newton's method", "iteration", "residual", newton, False, True, [converged]),
    ]
    caption = (
        "The tangent less differences of the stress: entry by entry, and at every state but kinks. "
        "Newton's residuals are those near the solution, where an exact tangent needs one "
        "or two iterations."
    )
    return Figure("tangent", caption, panels)


def _brief(each: Matrices) -> str:
    return f"{each.point.run.path.name}, step {each.point.step + 1}"


def _entries_panel(each: Matrices) -> Entries:
    scale = max(np.abs(each.true).max(), np.abs(each.given).max()) or 1.0
    errors = 100 * (each.given - each.true) / scale
    title = f"Error by entry: {_brief(each)}"
    return Entries(title, each.labels, errors, "% of the largest entry", 100 * tolerances.TANGENT)


def tables(bench: Bench, stem: str) -> Iterator[Table]:
    """The histories and the tangent's entries, for CSV files."""
    names, rows = list(map(measures.label, VOIGT)), []
    for name, run in bench.runs.items():
        both = zip(_strains(bench, run), stress_vectors(run.stresses), strict=True)
        for step, (strain, stress) in enumerate(both):
            row = {"path": name, "step": step + 1, "time": run.path.times[step]}
            row |= {f"strain {n}": value for n, value in zip(names, strain, strict=True)}
            rows.append(
                row | {f"stress {n}": value for n, value in zip(names, stress, strict=True)}
            )
    if rows:
        yield replace(Table.from_rows("Paths", rows, f"{stem}paths"), shown=False)
    if survey := _survey(bench):
        entries = [
            {"path": each.point.run.path.name, "step": each.point.step + 1}
            | {"row": each.labels[row], "column": each.labels[column]}
            | {"tangent": given[row, column], "differences": true[row, column]}
            for each in survey.shown
            for given, true in [(each.given, each.true)]
            for row, column in np.ndindex(given.shape)
        ]
        yield replace(Table.from_rows("Tangent", entries, f"{stem}tangent"), shown=False)
