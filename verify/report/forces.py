"""Draw a body with its supports and nodal forces."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from verify.errors import printable
from verify.results.figures import Forces

_INK, _FORCE, _NEGATIVE, _SUPPORT = "#27405c", "#d7191c", "#2c7bb6", "#1a7f4b"
_LONGEST_ARROW = 0.22
"""Of the body's size."""
_LEAST_DRAWN = 0.03
"""Of the largest force. A shorter arrow would be all head."""


def draw_forces(axes: Axes, panel: Forces) -> None:
    faces = {"facecolors": "#e3edf7", "edgecolors": _INK, "linewidths": 0.7}
    axes.add_collection(PolyCollection(list(panel.polygons), **faces))  # type: ignore[arg-type]
    if panel.hidden is not None:
        edges = {"facecolors": "none", "edgecolors": "#a9b8c9", "linewidths": 0.4}
        axes.add_collection(PolyCollection(list(panel.hidden), **edges))  # type: ignore[arg-type]
        axes.add_collection(PolyCollection(list(panel.polygons), **faces | {"facecolors": "none"}))  # type: ignore[arg-type]
    size = min(7.0, 70 / np.sqrt(len(panel.nodes)))
    axes.plot(*panel.nodes.T, "o", markersize=size / 3, color=_INK)
    whole, some = panel.fixed.all(axis=1), panel.fixed.any(axis=1)
    for held, fill, label in ((whole, _SUPPORT, "support"), (some & ~whole, "white", "roller")):
        if held.any():
            style = {"marker": "^", "color": _SUPPORT, "markerfacecolor": fill, "markersize": size}
            axes.plot(*panel.nodes[held].T, ls="", label=label, **style)  # type: ignore[arg-type]
    (_draw_discs if panel.forces.shape[1] == 1 else _draw_arrows)(axes, panel)
    ring = {"markersize": 19, "markerfacecolor": "none", "color": "black", "markeredgewidth": 0.8}
    axes.plot(*panel.nodes[panel.largest], "o", label=printable(panel.largest_label), **ring)  # type: ignore[arg-type]
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False, markerscale=0.7)
    axes.margins(0.06, 0.5 if np.ptp(panel.nodes[:, 1]) == 0 else 0.06)
    axes.set_aspect("equal")
    axes.set_axis_off()


def _draw_arrows(axes: Axes, panel: Forces) -> None:
    drawn = np.linalg.norm(panel.forces, axis=1) >= _LEAST_DRAWN
    starts, arrows = panel.nodes[drawn], _LONGEST_ARROW * panel.forces[drawn]
    axes.update_datalim(starts + arrows)
    scale = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "inches", "width": 0.02}
    axes.quiver(*starts.T, *arrows.T, color=_FORCE, zorder=3, **scale)  # type: ignore[arg-type]
    axes.plot([], [], color=_FORCE, label="force out of balance")


def _draw_discs(axes: Axes, panel: Forces) -> None:
    values = panel.forces[:, 0]
    for sign, colour, word in ((1, _FORCE, "positive"), (-1, _NEGATIVE, "negative")):
        if (drawn := sign * values >= _LEAST_DRAWN).any():
            areas = 200 * np.abs(values[drawn])
            x, y = panel.nodes[drawn].T
            axes.scatter(x, y, s=areas, c=colour, alpha=0.85, zorder=3)
            axes.plot([], [], "o", color=colour, markersize=9, label=f"out of balance, {word}")
