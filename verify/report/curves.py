"""Line plots, with slope triangles on logarithmic axes."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from verify.arrays import Floats
from verify.errors import printable
from verify.results.figures import Curves, Guide, Series

# Okabe and Ito's colours, told apart by the colour-blind; markers do the same in grey print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c6d31")
_MARKERS = "osD^vP*Xh"
_LINES = {"marked": "-", "line": "-", "dashed": "--", "points": "none"}
_BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def draw_curves(axes: Axes, panel: Curves) -> None:
    lines = []
    lowest_by_slope: dict[float, tuple[tuple[float, float], Floats, float, str]] = {}
    looks = zip(panel.series, itertools.cycle(COLOURS), itertools.cycle(_MARKERS), strict=False)
    for series, colour, marker in looks:
        x, y = _drawable(series, panel)
        marker = marker if series.style in ("marked", "points") else ""
        style = _LINES[series.style]
        lines += axes.plot(x, y, color=colour, marker=marker, linestyle=style, ms=3.5, lw=1.2)
        if series.slope and panel.log_x and panel.log_y and len(x) > 1:
            # Lines of one slope share a triangle, under the one that reaches furthest.
            entry = ((x[-1] * series.slope, y[-1]), x[-2:], y[-1], colour)
            known = lowest_by_slope.setdefault(series.slope, entry)
            lowest_by_slope[series.slope] = min(known, entry, key=lambda each: each[0])
    for slope, (_, last_step, error, colour) in lowest_by_slope.items():
        _draw_triangle(axes, slope, last_step, error, colour)
    draw_guides(axes, panel.guides)
    if panel.log_x:
        axes.set_xscale("log")
        _label_logarithms(axes.xaxis, *axes.get_xlim())
    if panel.log_y:
        axes.set_yscale("log")
        _label_logarithms(axes.yaxis, *axes.get_ylim())
    axes.set(xlabel=printable(panel.x_label), ylabel=printable(panel.y_label))
    axes.grid(color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)
    if handles := [line for line, series in zip(lines, panel.series, strict=True) if series.label]:
        labels = [printable(series.label) for series in panel.series if series.label]
        place = _BESIDE if legend_is_beside(panel) else {}
        axes.legend(handles, labels, handlelength=1.6, **place)


def legend_is_beside(panel: Curves) -> bool:
    return sum(bool(series.label) for series in panel.series) > 4


def _drawable(series: Series, panel: Curves) -> tuple[Floats, Floats]:
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    kept = np.isfinite(x) & np.isfinite(y)
    kept &= ((x > 0) | (not panel.log_x)) & ((y > 0) | (not panel.log_y))
    return x[kept], y[kept]


def _draw_triangle(axes: Axes, slope: float, last_step: Floats, error: float, colour: str) -> None:
    start = last_step[1]
    end = start * (last_step[0] / start) ** 0.7
    low = error * 0.55
    high = low * (end / start) ** slope
    axes.fill([start, end, end], [low, low, high], facecolor="none", edgecolor=colour, lw=0.7)
    fraction = Fraction(abs(slope)).limit_denominator(4)
    label = str(fraction) if abs(fraction - abs(slope)) < 2e-3 else f"{abs(slope):.3g}"
    corner = (max(start, end), math.sqrt(low * high) if end > start else low)
    axes.annotate(label, corner, (2, -3), textcoords="offset points", fontsize=8, color=colour)


def draw_guides(axes: Axes, guides: Sequence[Guide]) -> None:
    for guide in guides:
        upright = guide.axis == "x"
        (axes.axvline if upright else axes.axhline)(guide.value, color="0.35", ls=":", lw=1)
        axes.annotate(
            printable(guide.label),
            (guide.value, 1) if upright else (0, guide.value),
            (2, -2) if upright else (3, 2),
            xycoords=("data", "axes fraction") if upright else ("axes fraction", "data"),
            textcoords="offset points",
            rotation=90 if upright else 0,
            va="top" if upright else "bottom",
            fontsize=7.5,
            color="0.25",
        )


def _label_logarithms(axis: Axis, low: float, high: float) -> None:
    """Plain text and no minor ticks: matplotlib's own are most of the time that a plot takes."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    decades = math.log10(high / low)
    leads = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.7 else (1, 1.5, 2, 3, 4, 5, 6, 8)
    ticks = {
        lead * 10.0**power: _tick_label(lead, power, plain=first >= -3 and last <= 4)
        for power in range(first, min(last, 307) + 1)
        for lead in leads
        if low <= lead * 10.0**power <= high and power % math.ceil(decades / 7) == 0
    }
    if len(ticks) < 2:
        ticks = {tick: f"{tick:.4g}" for tick in np.geomspace(low, high, 5)[1:-1].tolist()}
    axis.set_ticks(list(ticks), list(ticks.values()))
    axis.set_ticks([], minor=True)


def _tick_label(lead: float, power: int, plain: bool) -> str:
    if plain:
        return f"{lead * 10.0**power:g}"
    return ("" if lead == 1 else f"{lead:g}×") + "10" + str(power).translate(_SUPERSCRIPTS)
