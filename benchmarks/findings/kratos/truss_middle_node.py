"""Kratos: the three-node truss ignores where its middle node is."""

import KratosMultiphysics as km
import numpy as np
from KratosMultiphysics import StructuralMechanicsApplication as structural

for middle in 0.5, 0.6:
    model, x = km.Model(), [0.0, 1.0, middle]
    part = model.CreateModelPart("bar")
    part.AddNodalSolutionStepVariable(km.DISPLACEMENT)
    for number, position in enumerate(x, start=1):
        part.CreateNewNode(number, position, 0, 0)
    material = part.CreateNewProperties(1)
    material[km.YOUNG_MODULUS] = material[structural.CROSS_AREA] = 1.0
    material[km.CONSTITUTIVE_LAW] = structural.TrussConstitutiveLaw()
    bar, matrix = (
        part.CreateNewElement("LinearTrussElement2D3N", 1, [1, 2, 3], material),
        km.Matrix(),
    )
    bar.Initialize(part.ProcessInfo)
    bar.CalculateLeftHandSide(matrix, part.ProcessInfo)
    print(f"at {middle}, a unit strain loads it with {abs(np.array(matrix)[4, ::2] @ x):.3f}")
