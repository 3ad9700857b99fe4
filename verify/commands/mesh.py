"""`femverify mesh`."""

import os
from contextlib import nullcontext
from pathlib import Path

from numpy.typing import ArrayLike

from verify.arguments import checked
from verify.elements import lagrange
from verify.errors import InputError, located
from verify.meshes.report import FILES, mesh_report
from verify.readers.meshes.formats import read_contents
from verify.readers.meshes.from_arrays import array_contents
from verify.readers.meshes.layout import layout
from verify.report.publish import publish, require_free
from verify.results import Results


@checked
def mesh(
    source: str | os.PathLike[str] | ArrayLike,
    cells: ArrayLike | None = None,
    element: str | None = None,
    *,
    clockwise: bool = False,
    out: str | Path | None = None,
) -> Results:
    """Prove each cell of a mesh valid or not, and measure its quality.

    `source` is a mesh file, or nodes [N, d] that go with `cells` [e, n], counted from 0 and in VTK
    order, and the name of their `element`. `clockwise` says that a plane mesh is meant to run
    that way. The result's `tables["quality"]` has one row for each cell.
    """
    require_free(out, FILES)
    is_file = isinstance(source, str | os.PathLike)
    if (cells is None, element is None) != (is_file, is_file):
        raise InputError("give a mesh file alone, or nodes together with cells and an element")
    with located(source) if is_file else nullcontext():
        if isinstance(source, str | os.PathLike):
            title, contents = f"Mesh {Path(source).name}", read_contents(Path(source))
        else:
            assert cells is not None
            field = lagrange.element(str(element))
            title, contents = "Mesh", array_contents(source, cells, field)
        found = layout(contents, structures=True)
        del contents  # a large file's arrays need not outlast its cells
        results = mesh_report(title, found, clockwise=clockwise, illustrated=out is not None)
    return publish(results, out)
