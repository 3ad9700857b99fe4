"""Kratos: the axisymmetric updated Lagrangian element is strained at rest."""

import KratosMultiphysics as km
from KratosMultiphysics import StructuralMechanicsApplication as structural

model = km.Model()
part = model.CreateModelPart("ring", 2)
part.AddNodalSolutionStepVariable(km.DISPLACEMENT)
for number, (r, z) in enumerate([(1, 0), (2, 0), (2, 1), (1, 1)], start=1):
    part.CreateNewNode(number, r, z, 0)
material = part.CreateNewProperties(1)
material[km.YOUNG_MODULUS], material[km.POISSON_RATIO] = 1.0, 0.3
material[km.CONSTITUTIVE_LAW] = structural.LinearElasticAxisym2DLaw()
for number, kind in enumerate(["Total", "Updated"], start=1):
    cell = part.CreateNewElement(
        f"Axisym{kind}LagrangianElement2D4N", number, [1, 2, 3, 4], material
    )
    cell.Initialize(part.ProcessInfo)
    strains = cell.CalculateOnIntegrationPoints(km.GREEN_LAGRANGE_STRAIN_VECTOR, part.ProcessInfo)
    print(f"{kind}: {'no' if abs(strains[0][2]) < 1e-12 else 'a'} hoop strain at rest")
