"""Kratos: the axisymmetric total Lagrangian element reads stale memory."""

import ctypes
import math

import KratosMultiphysics as km
from KratosMultiphysics import StructuralMechanicsApplication as structural


def litter():
    libc = ctypes.CDLL(None)
    libc.malloc.restype = ctypes.c_void_p
    blocks = [ctypes.c_void_p(libc.malloc(72)) for _ in range(200)]
    for block in blocks:
        ctypes.memset(block, 0xFF, 72)
    for block in blocks:
        libc.free(block)


model = km.Model()
part = model.CreateModelPart("ring", 2)
part.AddNodalSolutionStepVariable(km.DISPLACEMENT)
for number, (r, z) in enumerate([(1, 0), (2, 0), (2, 1), (1, 1)], start=1):
    part.CreateNewNode(number, r, z, 0)
material = part.CreateNewProperties(1)
material[km.YOUNG_MODULUS], material[km.POISSON_RATIO] = 1.0, 0.3
material[km.CONSTITUTIVE_LAW] = structural.LinearElasticAxisym2DLaw()
for number, kind in enumerate(["SmallDisplacement", "TotalLagrangian"], start=1):
    cell = part.CreateNewElement(f"Axisym{kind}Element2D4N", number, [1, 2, 3, 4], material)
    cell.Initialize(part.ProcessInfo)
    matrix, forces = km.Matrix(), km.Vector()
    litter()
    cell.CalculateLocalSystem(matrix, forces, part.ProcessInfo)
    print(f"{kind}: NaN on the diagonal at {[i for i in range(8) if math.isnan(matrix[i, i])]}")
