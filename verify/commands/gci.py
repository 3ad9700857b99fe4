"""`femverify gci`."""

import math
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from verify.analysis.gci import Estimate, least_squares_estimate, three_grid_estimate
from verify.arguments import checked
from verify.commands.unjudged import unjudged
from verify.errors import InputError, listed, located
from verify.readers.tables.numbers import as_text, number
from verify.readers.tables.refinements import Names, Reading, Refinement, read_refinements
from verify.readers.tables.sizes import Size
from verify.readers.tables.sources import source_name
from verify.report.publish import publish
from verify.results import Check, Results, Section, Table, Verdict
from verify.results.figures import Curves, Figure, Guide, Series

_LEAST_ORDER = 0.25
"""A choice: lower passes a logarithm, which has no limit, and higher doubts a singular field."""
_HIGHEST_ORDER = 8
"""That of the energy with quartic elements."""
_LEAST_RATIO = 1.3
"""Celik et al.'s advice, so that the change between grids stands out from other errors."""


@checked
def gci(
    table: Any,
    values: Any = None,
    *,
    dim: int | None = None,
    size: str | int | None = None,
    size_is: str | None = None,
    columns: Names = None,
    group: Names = None,
    target: float | str | None = None,
    pick: int | str | None = None,
    skip: Collection[int] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    out: str | Path | None = None,
) -> Results:
    """Extrapolation and uncertainty for each column of results; `.tables["gci"]` has them.

    `table` is a path, a frame, a mapping of columns or an array of rows; or the sizes, if
    `values` is given. The other arguments are the command's options; see docs/gci.md.
    """
    wanted = None if target is None else _fraction(target)
    reading = Reading(size, size_is, dim, columns, group, pick, skip, decimal, encoding)
    source = source_name(table)
    with located(source):
        found = read_refinements(table, values, reading, errors=False)
        for each in found.sequences:
            if len(each.h) < 3:
                raise InputError(f"an order needs three grids, but {each.name!r} has {len(each.h)}")
    grouped = len({each.labels for each in found.sequences}) > 1
    named = {f"{each.label}: " * grouped + each.name: each for each in found.sequences}
    estimates = {name: three_grid_estimate(each.h, each.values) for name, each in named.items()}
    tables = [_gci_table(estimates), *_least_squares_table(named, estimates)]
    if wanted is not None:
        tables.append(_target_table(named, estimates, wanted, found.size))
    panels = [_panel(name, each, estimates[name]) for name, each in named.items()]
    section = Section(
        Path(source).stem,
        f"Grid convergence of {source}",
        text=[" ".join(found.notes)],
        checks=[*(_check(each, estimates[name]) for name, each in named.items()), *unjudged(found)],
        tables=tables,
        figures=[Figure("gci", "Each result against cell size, and where it is heading.", panels)],
    )
    return publish(Results(section.title, [section]), out)


def _fraction(target: float | str) -> float:
    found = number(as_text(target))
    fraction = found.value / (100 if found.unit == "%" else 1) if found else math.nan
    if not 0 < fraction < 1:
        raise InputError(f"--target must lie between 0 and 1, as 0.001 or 0.1% do, not {target}")
    return fraction


def _figures(estimate: Estimate) -> dict[str, float]:
    return {"order": estimate.order, "extrapolated": estimate.extrapolated, "gci": estimate.gci}


def _gci_table(estimates: dict[str, Estimate]) -> Table:
    rows = [
        {"quantity": name, "behaviour": estimate.behaviour, **_figures(estimate)}
        for name, estimate in estimates.items()
    ]
    return Table.from_rows("From the three finest grids; gci is a fraction", rows, "gci")


def _least_squares_table(named: dict[str, Refinement], three: dict[str, Estimate]) -> list[Table]:
    rows = []
    for name, each in named.items():
        if len(each.h) > 3 and three[name].behaviour != "diverging":
            fit = least_squares_estimate(each.h, each.values) or Estimate("monotone", math.nan)
            rows.append({"quantity": name, **_figures(fit), "scatter": fit.scatter})
    title = "By least squares over all grids; empty where no power of h fits"
    return [Table.from_rows(title, rows, "gci-least-squares")] if rows else []


def _target_table(
    named: dict[str, Refinement], estimates: dict[str, Estimate], target: float, size: Size
) -> Table:
    rows = []
    for name, each in named.items():
        finest = float(each.h[-1])
        met = estimates[name].behaviour == "converged"
        h = finest if met else estimates[name].size_for(target, finest)
        row: dict[str, Any] = {"quantity": name, "target": target, "h": h}
        if size.kind != "h":
            with np.errstate(all="ignore"):
                count = -np.log2(h) if size.kind == "levels" else np.float64(h) ** -size.dimension
            row[size.kind] = math.ceil(count * (1 - 1e-12)) if count < 1e18 else None
        rows.append(row)
    return Table.from_rows(f"The grid for a GCI of {100 * target:g} %", rows, "gci-target")


def _check(levels: Refinement, estimate: Estimate) -> Check:
    verdict, message = _ruling(estimate)
    if not math.isnan(estimate.order):
        message = " ".join([message, _figures_in_words(estimate), *_cautions(levels, estimate)])
    name = f"GCI of {levels.label}" if levels.label else "GCI"
    observed = estimate.behaviour if math.isnan(estimate.gci) else estimate.gci
    return Check(name, levels.name, verdict, observed, None, message)


def _ruling(estimate: Estimate) -> tuple[Verdict, str]:
    if estimate.behaviour == "diverging":
        return "fail", (
            "Diverging: the changes do not shrink fast enough to have a limit, so there is no "
            "GCI. The grids may be too coarse, or the quantity singular."
        )
    if estimate.behaviour == "converged":
        return "pass", "Converged: the two finest values agree in every digit given."
    if math.isnan(estimate.order):
        return "inconclusive", "Oscillating, and not dying away, so there is no GCI. Add a grid."
    if estimate.behaviour == "oscillating":
        return "inconclusive", "Oscillating, so the figures are only a guide. Add a finer grid."
    if estimate.order < _LEAST_ORDER:
        return "inconclusive", "Monotone, but so slow that there may be no limit."
    return "pass", "Monotone."


def _figures_in_words(estimate: Estimate) -> str:
    relative = (
        f"GCI {100 * estimate.gci:.3g} %" if estimate.finest else "no GCI, which is relative to it"
    )
    return (
        f"Order {estimate.order:.3g}; the finest value is {estimate.finest:.7g} ± "
        f"{estimate.band:.2g} ({relative}), heading for {estimate.extrapolated:.7g}."
    )


def _cautions(levels: Refinement, estimate: Estimate) -> Sequence[str]:
    h, cautions = levels.h, []
    if estimate.order > _HIGHEST_ORDER:
        cautions.append("So high an order is usually an accident, and the GCI then far too small.")
    if (ratio := (h[-3:-1] / h[-2:]).min()) < _LEAST_RATIO:
        cautions.append(f"A refinement ratio of {ratio:.3g} is below the advised {_LEAST_RATIO}.")
    ends = range(max(3, len(h) - 3), len(h) + 1)
    triples = [three_grid_estimate(h[:end], levels.values[:end]) for end in ends]
    if len(triples) > 1:
        orders = [f"{t.order:.2f}" if t.behaviour == "monotone" else t.behaviour for t in triples]
        cautions.append(f"Each three grids in turn give {listed(orders)}.")
    return cautions


def _panel(name: str, levels: Refinement, estimate: Estimate) -> Curves:
    series = [Series("computed", levels.h, levels.values, "points")]
    if estimate.behaviour == "monotone":
        h = np.linspace(0, levels.h[-3], 60)
        with np.errstate(all="ignore"):
            error = (estimate.finest - estimate.extrapolated) * (h / levels.h[-1]) ** estimate.order
        series.append(
            Series(f"order {estimate.order:.3g}", h, estimate.extrapolated + error, "line")
        )
    if estimate.band > 0:
        ends = [estimate.finest - estimate.band, estimate.finest + estimate.band]
        series.append(Series("GCI band", [levels.h[-1]] * 2, ends, "line"))
    known = math.isfinite(estimate.extrapolated)
    guides = [Guide(f"{estimate.extrapolated:.6g}", estimate.extrapolated)] if known else []
    return Curves(estimate.behaviour, "h", name, series, guides=guides)
