"""OpenSees: quadratic plane elements have negative masses."""

from openseespy import opensees as ops

ops.model("basic", "-ndm", 2, "-ndf", 2)
for tag, position in enumerate([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)], 1):
    ops.node(tag, *map(float, position))
for tag in 1, 2, 5:
    ops.fix(tag, 1, 1)
ops.nDMaterial("ElasticIsotropic", 1, 1.0, 0.3, 1.0)
ops.element("quad8n", 1, *range(1, 9), 1.0, "PlaneStrain", 1)
print(f"{sum(each < 0 for each in ops.eigen('-fullGenLapack', 10))} of 10 eigenvalues are negative")
