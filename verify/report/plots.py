"""Draw figures as PNG and PDF, with matplotlib's object API and no global state."""

import io
import math
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from PIL import Image

from verify.errors import printable
from verify.report.curves import COLOURS, Looks, draw_curves, draw_guides, looks
from verify.report.entries import draw_entries
from verify.report.fonts import font_families
from verify.report.forces import draw_forces
from verify.results.figures import Cells, Curves, Entries, Figure, Forces, HeatMap, Histogram, Panel

_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "text.parse_math": False,  # a dollar sign in a user's header is a dollar sign
    "text.usetex": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_DOTS_PER_INCH = 200
_LETTER, _LEGEND_KEY, _LEGEND_ROW = 0.065, 0.55, 0.17
"""In inches: the width of a letter and of a legend's sample line, and the height of its rows."""
_INVALID = "#d7191c"
_HIGHLIGHT: dict[str, Any] = {"color": COLOURS[1], "lw": 1.6}


def render(figure: Figure) -> dict[str, bytes]:
    """The figure's files, by suffix."""
    style = _STYLE | {"font.family": font_families()}
    with mpl.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        canvas = _laid_out(figure)
        raster = FigureCanvasAgg(canvas)
        files = {"png": io.BytesIO(), "pdf": io.BytesIO()}
        raster.draw()  # type: ignore[no-untyped-call]
        # A palette looks the same, and makes the page that embeds these a third of the size.
        image = Image.fromarray(np.asarray(raster.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]
        if not any(isinstance(panel, Entries) for panel in figure.panels):  # it tints pale cells
            image = image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        image.save(files["png"], "png", dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))
        # Without a date, the same results give the same bytes.
        canvas.savefig(files["pdf"], format="pdf", metadata={"CreationDate": None})
    return {suffix: file.getvalue() for suffix, file in files.items()}


def _laid_out(figure: Figure) -> Canvas:
    """No legend covers a plot: there is one under all panels, or else one beside each."""
    panels = figure.panels
    curves = [panel for panel in panels if isinstance(panel, Curves)]
    styles = looks(curves)
    shared = len(styles) <= max([len(COLOURS), *(len(panel.series) for panel in curves)])
    entries = dict(entry for p in panels if isinstance(p, Cells) for entry in _marks(p))
    handles, labels = _legend({**(styles if shared else {}), **entries})
    widest = _LEGEND_KEY + _LETTER * min(max(map(len, [*styles, *entries]), default=0), 60)

    columns = min(figure.columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    width = min(4.6, 9.6 / columns) if columns > 1 else 5.6
    height = rows * width * max(map(_proportion, panels))
    width = columns * (width + (0 if shared else widest / 2))
    legend_rows = math.ceil(len(labels) / max(int(width / widest), 1))
    below = _LEGEND_ROW * legend_rows + 0.05 * bool(labels)
    canvas = Canvas((width, height + below), _DOTS_PER_INCH)
    FigureCanvasAgg(canvas)
    for place, panel in enumerate(panels, 1):
        axes = canvas.add_subplot(rows, columns, place)
        guided = any(guide.axis == "x" for guide in getattr(panel, "guides", ()))
        axes.set_title(printable(panel.title), y=1.0, pad=14 if guided else 6)
        own = looks([panel]) if isinstance(panel, Curves) and not shared else {}
        _draw(axes, panel, own or styles)
        if own:
            axes.legend(*_legend(own), loc="upper left", bbox_to_anchor=(1, 1))
    if labels:
        across = math.ceil(len(labels) / legend_rows)
        canvas.legend(handles, labels, loc="lower center", ncols=across)
    canvas.tight_layout(rect=(0, below / (height + below), 1, 1))
    canvas.set_layout_engine(None)
    return canvas


def _marks(panel: Cells) -> Iterator[tuple[str, dict[str, Any]]]:
    if panel.lines_label:
        yield panel.lines_label, _HIGHLIGHT
    if panel.values is not None and np.isnan(panel.values).any():
        yield "invalid cell", {"color": _INVALID, "marker": "s", "ls": "none"}


def _legend(styles: Looks) -> tuple[list[Line2D], list[str]]:
    return [Line2D([], [], **look) for look in styles.values()], list(map(printable, styles))


def _proportion(panel: Panel) -> float:
    """Height over width."""
    if isinstance(panel, Forces):
        across, up = np.ptp(panel.polygons.reshape(-1, 2), axis=0)
        return float(np.clip(0.3 + 0.7 * up / (across or 1), 0.35, 0.95))
    if not isinstance(panel, Cells) or not panel.polygons.size:
        return 0.78
    across, up = np.ptp(panel.polygons.reshape(-1, 2), axis=0)
    least = 0.25 if panel.values is None else 0.45
    return float(np.clip(0.15 + 0.7 * up / (across or 1), least, 0.8))


def _draw(axes: Axes, panel: Panel, styles: Looks) -> None:
    match panel:
        case Curves():
            draw_curves(axes, panel, styles)
        case Cells():
            _draw_cells(axes, panel)
        case Forces():
            draw_forces(axes, panel)
        case HeatMap():
            _draw_heat_map(axes, panel)
        case Entries():
            draw_entries(axes, panel)
        case Histogram():
            axes.stairs(panel.counts, panel.edges, fill=True, color=COLOURS[0])
            axes.set(xlabel=printable(panel.x_label), ylabel="cells")
            axes.yaxis.set_major_locator(MaxNLocator(integer=True))
            draw_guides(axes, panel.guides)


def _draw_cells(axes: Axes, panel: Cells) -> None:
    count = len(panel.polygons)
    cells = PolyCollection(
        panel.polygons,  # type: ignore[arg-type]
        edgecolors="#27405c",
        linewidths=min(0.8, 12 / math.sqrt(count + 1)),
        joinstyle="round",
        rasterized=count > 5000,
    )
    if panel.values is None:
        cells.set_facecolor("#e3edf7")
    else:
        cells.set_array(np.ma.masked_invalid(panel.values))
        cells.set_cmap(mpl.colormaps["viridis"].with_extremes(under=_INVALID, bad=_INVALID))
        cells.set_clim(panel.value_range)
        axes.figure.colorbar(cells, ax=axes, label=printable(panel.value_label), shrink=0.85)
    axes.add_collection(cells)
    if panel.ghost is not None:
        style = {"facecolors": "none", "edgecolors": "0.5", "linestyles": "--", "linewidths": 0.7}
        axes.add_collection(PolyCollection(panel.ghost, **style))  # type: ignore[arg-type]
    if panel.lines is not None:
        axes.add_collection(LineCollection(list(panel.lines), **_HIGHLIGHT))
    if panel.nodes is not None:
        size = min(3.5, 30 / math.sqrt(len(panel.nodes)))
        axes.plot(*panel.nodes.T, "o", markersize=size, color="#27405c")
    axes.autoscale_view()
    # Anchored at the top, so that the layout sees how much room the title needs.
    axes.set_aspect("equal", anchor="N")
    axes.set_axis_off()


def _draw_heat_map(axes: Axes, panel: HeatMap) -> None:
    image = axes.pcolormesh(panel.x, panel.y, panel.values, shading="nearest", rasterized=True)
    axes.figure.colorbar(image, ax=axes, label=printable(panel.value_label))
    axes.set(xlabel=printable(panel.x_label), ylabel=printable(panel.y_label))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
