"""MFEM: rules on the pyramid miss their degree."""

import mfem.ser as mfem

for order, truth in (1, 1 / 12), (2, 1 / 30), (4, 1 / 105):
    rule = mfem.IntRules.Get(mfem.Geometry.PYRAMID, order)
    points = map(rule.IntPoint, range(rule.GetNPoints()))
    ratio = sum(point.weight * point.z**order for point in points) / truth
    print(f"rule {order}: the integral of z^{order} is {ratio:.3f} of the truth")
