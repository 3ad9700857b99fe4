"""Kratos: the rule of the ten-node tetrahedron has eight digits."""

import KratosMultiphysics as km
import KratosMultiphysics.StructuralMechanicsApplication
import numpy as np

corners = np.vstack([np.zeros(3), np.eye(3)])
edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
model = km.Model()
part = model.CreateModelPart("cell")
for number, position in enumerate([*corners, *corners[np.array(edges)].mean(axis=1)], start=1):
    part.CreateNewNode(number, *position)
material = part.CreateNewProperties(1)
cell = part.CreateNewElement("SmallDisplacementElement3D10N", 1, list(range(1, 11)), material)
x = np.array(cell.GetIntegrationPoints())[:, 0]
print(f"the integral of x^2 is off by {10 * np.mean(x**2) - 1:.1e}")
