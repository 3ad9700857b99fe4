"""Kratos: the 15-node wedge cannot represent x², and the 13-node pyramid has too few points."""

import KratosMultiphysics as km
import KratosMultiphysics.StructuralMechanicsApplication
import numpy as np

corners = np.array([[x, y, z] for z in (0.0, 1.0) for x, y in [(0, 0), (1, 0), (0, 1)]])
edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 4), (2, 5), (3, 4), (4, 5), (5, 3)]
nodes = np.vstack([corners, corners[np.array(edges)].mean(axis=1)])
model = km.Model()
part = model.CreateModelPart("cell")
for number, position in enumerate(nodes, start=1):
    part.CreateNewNode(number, *position)
material = part.CreateNewProperties(1)
wedge, pyramid = (
    part.CreateNewElement(f"SmallDisplacementElement3D{n}N", n, list(range(1, n + 1)), material)
    for n in (15, 13)
)
values = np.array(wedge.GetGeometry().ShapeFunctionsValues())[3]
x = values @ nodes[:, 0]
print(f"at x = {x:.3f} the wedge takes x^2 for {values @ nodes[:, 0] ** 2:.3f}, not {x**2:.3f}")
print(f"the pyramid has {len(pyramid.GetIntegrationPoints())} integration points")
