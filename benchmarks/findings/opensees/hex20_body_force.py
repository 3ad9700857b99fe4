"""OpenSees: 20NodeBrick loses its body force unless the material has a density."""

import numpy as np
from openseespy import opensees as ops

corners = np.array([[x, y, z] for z in (0.0, 1.0) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]])
ring = np.array([(0, 1), (1, 2), (2, 3), (3, 0)])
edges = np.vstack([ring, ring + 4, [(n, n + 4) for n in range(4)]])
nodes = np.vstack([corners, corners[edges].mean(axis=1)])
for kind, count in ("stdBrick", 8), ("20NodeBrick", 20):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    tags = range(1, count + 1)
    for tag in tags:
        ops.node(tag, *nodes[tag - 1])
    ops.nDMaterial("ElasticIsotropic", 1, 1.0, 0.3)
    ops.element(kind, 1, *tags, 1, 0.0, 0.0, -1.0)
    print(f"{kind}: a unit cube under a unit body force weighs {sum(ops.eleForce(1)[2::3]):z.1f}")
