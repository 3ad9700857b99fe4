"""Line plots, with slope triangles on logarithmic axes."""

import itertools
import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from verify.arrays import Floats
from verify.errors import printable
from verify.results.figures import Curves, Guide, Series

# The first seven are Okabe and Ito's, told apart by the colour-blind; markers do so in grey print.
COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
    "#8c6d31", "#6a3d9a", "#8d8d8d", "#a50f15",
)  # fmt: skip
_MARKERS = "osD^vP*Xh<>p"
_LINES = {"marked": "-", "line": "-", "dashed": "--", "paired": "--", "points": "none"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Looks: TypeAlias = Mapping[str, Mapping[str, Any]]
"""The style of each label's line."""


def looks(panels: Iterable[Curves]) -> Looks:
    """Lines with one label look alike in all these panels, which can then share a legend."""
    found: dict[str, dict[str, Any]] = {}
    fresh = zip(itertools.cycle(COLOURS), itertools.cycle(_MARKERS), strict=False)
    colour = COLOURS[0]
    for series in (series for panel in panels for series in panel.series if series.label):
        if series.label not in found:
            own = (colour, "") if series.style == "paired" else next(fresh)
            found[series.label] = _look(series, *own)
        colour = found[series.label]["color"]
    return found


def _look(series: Series, colour: str, marker: str) -> dict[str, Any]:
    """Hollow markers keep lines that coincide in sight."""
    marker = marker if series.style in ("marked", "points") else ""
    markers = {"marker": marker, "ms": 4.5, "mfc": "none", "mew": 0.9}
    return {"color": colour, "ls": _LINES[series.style], "lw": 1.1, **markers}


def draw_curves(axes: Axes, panel: Curves, styles: Looks) -> None:
    lines = [_drawable(series, panel) for series in panel.series]
    lowest_by_slope: dict[float, tuple[tuple[float, float], Floats, float, str]] = {}
    colour = COLOURS[0]
    for series, (x, y) in zip(panel.series, lines, strict=True):
        look = styles.get(series.label) or _look(series, colour, "o")
        colour = look["color"]
        axes.plot(x, y, **look)
        if series.slope and panel.log_x and panel.log_y and len(x) > 1:
            # Lines of one slope share a triangle, at the one that reaches furthest.
            entry = ((x[-1] * series.slope, y[-1]), x[-2:], y[-1], colour)
            known = lowest_by_slope.setdefault(series.slope, entry)
            lowest_by_slope[series.slope] = min(known, entry, key=lambda each: each[0])
    for slope, (_, last_step, error, colour) in lowest_by_slope.items():
        _draw_triangle(axes, slope, last_step, error, colour, lines)
    draw_guides(axes, panel.guides)
    if panel.log_x:
        axes.set_xscale("log")
        _label_logarithms(axes.xaxis, *axes.get_xlim())
    else:
        # More labels, or longer ones, run into each other.
        axes.locator_params("x", nbins=5, integer=all((x == x.round()).all() for x, _ in lines))
        axes.ticklabel_format(axis="x", scilimits=(-3, 5))
    if panel.log_y:
        axes.set_yscale("log")
        _label_logarithms(axes.yaxis, *axes.get_ylim())
    axes.set(xlabel=printable(panel.x_label), ylabel=printable(panel.y_label))
    axes.grid(color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)


def _drawable(series: Series, panel: Curves) -> tuple[Floats, Floats]:
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    kept = np.isfinite(x) & np.isfinite(y)
    kept &= ((x > 0) | (not panel.log_x)) & ((y > 0) | (not panel.log_y))
    return x[kept], y[kept]


def _draw_triangle(
    axes: Axes,
    slope: float,
    last_step: Floats,
    error: float,
    colour: str,
    lines: Sequence[tuple[Floats, Floats]],
) -> None:
    """Under the last step of its line, or over it if fewer of the `lines` cross it there."""
    start = last_step[1]
    end = start * (last_step[0] / start) ** 0.7
    rise = (end / start) ** slope
    places = np.geomspace(start, end, 5)
    logs = [np.log([x, y])[:, np.argsort(x)] for x, y in lines if len(x)]
    heights = np.array([np.interp(np.log(places), x, y, np.nan, np.nan) for x, y in logs])
    along = np.log(error * (places / start) ** slope)
    under = (np.log(error * 0.4) < heights) & (heights < along + np.log(0.7))
    over = (along + np.log(1.4) < heights) & (heights < np.log(error * rise * 2.5))
    above = over.sum() < under.sum()
    low = error * (1.8 if above else 0.55)
    side, level = (start, low * rise) if above else (end, low)
    corners = [start, side, end], [low, level, low * rise]
    axes.fill(*corners, facecolor="none", edgecolor=colour, lw=0.7)
    fraction = Fraction(abs(slope)).limit_denominator(4)
    label = str(fraction) if abs(fraction - abs(slope)) < 2e-3 else f"{abs(slope):.3g}"
    right = side == max(start, end)
    place = {"ha": "left" if right else "right", "va": "center", "textcoords": "offset points"}
    middle, offset = (side, low * math.sqrt(rise)), (2 if right else -2, 0)
    axes.annotate(label, middle, offset, fontsize=8, color=colour, **place)  # type: ignore[arg-type]


def draw_guides(axes: Axes, guides: Sequence[Guide]) -> None:
    """Their labels stand outside the axes, where they hide nothing."""
    upright = sorted(guide.value for guide in guides if guide.axis == "x")
    for guide in guides:
        label = printable(guide.label)
        style: dict[str, Any] = {"textcoords": "offset points", "fontsize": 7.5, "color": "0.25"}
        if guide.axis == "x":
            axes.axvline(guide.value, color="0.35", ls=":", lw=1)
            # Neighbours lean apart.
            lean = "right" if guide.value < upright[-1] else "left" if upright[1:] else "center"
            style |= {"xycoords": ("data", "axes fraction"), "ha": lean}
            axes.annotate(label, (guide.value, 1), (0, 2), **style)
        else:
            axes.axhline(guide.value, color="0.35", ls=":", lw=1)
            style |= {"xycoords": ("axes fraction", "data"), "va": "center"}
            lines = textwrap.fill(label, 9, break_long_words=False)
            axes.annotate(lines, (1, guide.value), (3, 0), **style)


def _label_logarithms(axis: Axis, low: float, high: float) -> None:
    """Plain text and no minor ticks: matplotlib's own are most of the time that a plot takes."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    decades = math.log10(high / low)
    leads = (1,) if decades > 2 else (1, 2, 5) if decades > 0.7 else (1, 1.5, 2, 3, 4, 5, 6, 8)
    ticks = {
        lead * 10.0**power: _tick_label(lead, power, plain=first >= -3 and last <= 5)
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
