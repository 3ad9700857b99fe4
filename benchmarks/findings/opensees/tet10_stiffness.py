"""OpenSees: TenNodeTetrahedron has a sixth of its stiffness, and is wrong when curved."""

import numpy as np
from openseespy import opensees as ops

corners = np.vstack([np.zeros(3), np.eye(3)])
edges = [(0, 1), (1, 2), (2, 0), (0, 3), (2, 3), (1, 3)]
nodes = np.vstack([corners, corners[np.array(edges)].mean(axis=1)])


def forces(displacements):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    for tag, position in enumerate(nodes, start=1):
        ops.node(tag, *position)
    ops.nDMaterial("ElasticIsotropic", 1, 1.0, 0.0)
    ops.element("TenNodeTetrahedron", 1, *range(1, 11), 1)
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.analysis("Static", "-noWarnings")
    ops.analyze(1)
    return np.reshape(ops.printA("-ret"), (30, 30)) @ displacements.ravel()


stretch = nodes * [1, 0, 0]
print(f"u.Ku for a unit strain is 1/{1 / (stretch.ravel() @ forces(stretch)):.0f}, not 1/6")
for shape in "straight", "curved":
    print(
        f"a rotation of the {shape} cell takes {abs(forces(np.cross([0, 0, 1], nodes))).max():.4f}"
    )
    nodes[4, 1] -= 0.1
