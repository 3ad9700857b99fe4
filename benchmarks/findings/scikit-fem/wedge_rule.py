"""scikit-fem: the rule of the wedge is for another cell."""

import skfem

cube = skfem.Basis(skfem.MeshWedge1(), skfem.ElementWedge1())
print(f"the unit cube has the volume {cube.dx.sum():.3f}")
print(f"the points' mean height is {(cube.dx * cube.X[2]).sum() / cube.dx.sum():.3f}, not 0.5")
