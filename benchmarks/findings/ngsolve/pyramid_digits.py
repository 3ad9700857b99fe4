"""NGSolve: the pyramid has ten digits."""

import netgen.meshing
import ngsolve
import numpy as np

mesh = netgen.meshing.Mesh(dim=3)
mesh.AddPoints(np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1.0]]))
mesh.AddElements(dim=3, index=mesh.AddRegion("cell", dim=3), data=np.int32([range(5)]), base=0)
space = ngsolve.H1(ngsolve.Mesh(mesh), order=1)
apex = space.GetFE(ngsolve.ElementId(ngsolve.VOL, 0)).CalcShape(0.1, 0.2, 0.5)[4]
print(f"the function of the apex is off by {apex / 0.5 - 1:.0e}")
