"""Kratos: Laplacian hexahedra have one integration point."""

import KratosMultiphysics as km
import KratosMultiphysics.ConvectionDiffusionApplication

model = km.Model()
part = model.CreateModelPart("block")
for number in range(1, 28):
    part.CreateNewNode(number, 0, 0, 0)
for count in 8, 27:
    nodes, material = list(range(1, count + 1)), part.CreateNewProperties(count)
    cell = part.CreateNewElement(f"LaplacianElement3D{count}N", count, nodes, material)
    print(f"{count} nodes: {len(cell.GetIntegrationPoints())} integration point")
