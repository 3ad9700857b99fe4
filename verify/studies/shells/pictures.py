"""A shell's deformed shape, seen from above and to one side."""

import numpy as np

from verify.arrays import Floats
from verify.elements.mesh import Mesh
from verify.results.figures import Cells
from verify.results.mesh_pictures import VIEW

_Z_UP = VIEW[:, [2, 0, 1]]
_LARGEST = 0.12
"""A choice: the largest displacement is drawn as this share of the body's size."""


def deformed_shape(title: str, mesh: Mesh, displacements: Floats) -> Cells:
    """Coloured by the size of the displacements [N, 3], over the undeformed rim."""
    sizes = np.linalg.norm(displacements, axis=1)
    factor = _LARGEST * np.ptp(mesh.nodes, axis=0).max() / (sizes.max() or 1)
    around = [node for facet in mesh.element.facets for node in np.delete(facet.nodes, 1)]
    seen = ((mesh.nodes + factor * displacements) @ _Z_UP.T)[mesh.cells[:, around]]
    order = np.argsort(seen[..., 2].mean(axis=1))
    rim = (mesh.nodes @ _Z_UP[:2].T)[mesh.facet_nodes(mesh.boundary())[:, :2]]
    colours, label = sizes[mesh.cells].mean(axis=1)[order], f"displacement, drawn × {factor:.3g}"
    return Cells(
        title, seen[order, :, :2], colours, label, lines=rim, lines_label="undeformed edge"
    )
