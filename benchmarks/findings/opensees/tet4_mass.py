"""OpenSees: the mass of the four-node tetrahedron has one point."""

import numpy as np
from openseespy import opensees as ops

ops.model("basic", "-ndm", 3, "-ndf", 3)
for tag, position in enumerate(np.vstack([np.zeros(3), np.eye(3)]), start=1):
    ops.node(tag, *position)
ops.nDMaterial("ElasticIsotropic", 1, 1.0, 0.3, 1.0)
ops.element("FourNodeTetrahedron", 1, 1, 2, 3, 4, 1)
ops.system("FullGeneral")
ops.integrator("GimmeMCK", 1.0, 0.0, 0.0)
ops.analysis("Transient", "-noWarnings")
ops.analyze(1, 0.0)
mass = np.reshape(ops.printA("-ret"), (12, 12))
print(f"the mass has rank {np.linalg.matrix_rank(mass)}, not 12")
