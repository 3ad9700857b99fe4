"""A matrix, with each entry's value written on its colour."""

import numpy as np
from matplotlib.axes import Axes

from verify.errors import printable
from verify.results.figures import Entries


def draw_entries(axes: Axes, panel: Entries) -> None:
    count = len(panel.labels)
    reach = max(float(np.abs(panel.values).max()), panel.negligible)
    shown = np.ma.masked_inside(panel.values, -panel.negligible, panel.negligible)
    image = axes.imshow(shown, cmap="RdBu_r", vmin=-reach, vmax=reach)
    axes.figure.colorbar(image, ax=axes, label=printable(panel.value_label))
    axes.set_xticks(range(count), panel.labels)
    axes.set_yticks(range(count), panel.labels)
    axes.set(xlabel="column", ylabel="row")
    if reach == panel.negligible:
        axes.text(0.5, 0.5, "every entry agrees", ha="center", transform=axes.transAxes)
    for (row, column), value in np.ndenumerate(panel.values):
        if abs(value) > max(panel.negligible, reach / 100):
            colour = "white" if abs(value) > 0.6 * reach else "black"
            place = {"ha": "center", "va": "center", "fontsize": 45 / max(count, 6)}
            axes.text(column, row, f"{float(f'{value:.2g}'):g}", color=colour, **place)  # type: ignore[arg-type]
