"""Kratos: Bossak's scheme starts without acceleration."""

import KratosMultiphysics as km
from KratosMultiphysics import StructuralMechanicsApplication as structural

model = km.Model()
part = model.CreateModelPart("plate", 2)
part.ProcessInfo[km.DOMAIN_SIZE] = 2
for variable in km.DISPLACEMENT, km.VELOCITY, km.ACCELERATION, km.VOLUME_ACCELERATION:
    part.AddNodalSolutionStepVariable(variable)
for number, (x, y) in enumerate([(0, 0), (1, 0), (1, 1), (0, 1)], start=1):
    node = part.CreateNewNode(number, x, y, 0)
    node.AddDof(km.DISPLACEMENT_X)
    node.AddDof(km.DISPLACEMENT_Y)
    node.SetSolutionStepValue(km.VOLUME_ACCELERATION_X, 1.0)
material = part.CreateNewProperties(1)
material[km.YOUNG_MODULUS] = material[km.DENSITY] = material[km.THICKNESS] = 1.0
material[km.POISSON_RATIO] = 0.3
material[km.CONSTITUTIVE_LAW] = structural.LinearElasticPlaneStress2DLaw()
part.CreateNewElement("SmallDisplacementElement2D4N", 1, [1, 2, 3, 4], material)
scheme, solver = km.ResidualBasedBossakDisplacementScheme(-0.3), km.SkylineLUFactorizationSolver()
strategy = km.ResidualBasedLinearStrategy(part, scheme, solver, *[False] * 4)
strategy.SetEchoLevel(0)
for step in range(1, 11):
    part.CloneTimeStep(step / 10)
    strategy.Solve()
print(f"it falls by {node.GetSolutionStepValue(km.DISPLACEMENT_X):.3f}, not 0.500")
