"""FElupe: the mass of a linear triangle has one point."""

import felupe
import numpy as np

mesh = felupe.Mesh(np.array([[0.0, 0], [1, 0], [0, 1]]), np.array([[0, 1, 2]]), "triangle")
field = felupe.FieldContainer([felupe.Field(felupe.RegionTriangle(mesh), dim=2)])
solid = felupe.SolidBody(felupe.LinearElasticPlaneStress(1.0, 0.3), field, density=1.0)
print(f"the mass has rank {np.linalg.matrix_rank(solid.assemble.mass().toarray())}, not 6")
