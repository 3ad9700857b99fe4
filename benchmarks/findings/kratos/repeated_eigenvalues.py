"""Kratos: its Spectra eigensolver can miss a copy of a repeated eigenvalue."""

import KratosMultiphysics as km
import numpy as np
from KratosMultiphysics import LinearSolversApplication as solvers
from KratosMultiphysics import StructuralMechanicsApplication as structural

CELLS, COUNT = 10, 6


def eigenvalues(strips):
    """The lowest of equal cantilevers that do not touch. Each is one row of square cells."""
    model = km.Model()
    part = model.CreateModelPart("strips", 2)
    part.AddNodalSolutionStepVariable(km.DISPLACEMENT)
    material = part.CreateNewProperties(1)
    material[km.YOUNG_MODULUS], material[km.POISSON_RATIO] = 1000.0, 0.3
    material[km.DENSITY] = material[km.THICKNESS] = 1.0
    material[km.CONSTITUTIVE_LAW] = structural.LinearElasticPlaneStress2DLaw()
    for n, (strip, x, y) in enumerate(np.ndindex(strips, CELLS + 1, 2), start=1):
        node = part.CreateNewNode(n, x, y + 2 * strip, 0)
        for unknown in km.DISPLACEMENT_X, km.DISPLACEMENT_Y:
            node.AddDof(unknown)
            if x == 0:
                node.Fix(unknown)
        if x and y:
            corners = [n - 3, n - 1, n, n - 2]
            part.CreateNewElement("SmallDisplacementElement2D4N", n, corners, material)
    settings = km.Parameters(f'{{"number_of_eigenvalues": {COUNT}, "echo_level": 0}}')
    builder = km.ResidualBasedBlockBuilderAndSolver(solvers.SpectraSymGEigsShiftSolver(settings))
    scheme = structural.EigensolverDynamicScheme()
    strategy = structural.EigensolverStrategy(part, scheme, builder, 0.0, 1.0)
    strategy.SetEchoLevel(0)
    strategy.Solve()
    return " ".join(f"{each:.3g}" for each in part.ProcessInfo[structural.EIGENVALUE_VECTOR])


print(f"one cantilever: {eigenvalues(1)}\nthree cantilevers: {eigenvalues(3)}")
