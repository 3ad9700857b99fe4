"""FElupe: three rules on the tetrahedron miss their degree."""

from math import factorial

import felupe

for order, power in (2, 2), (3, 1), (5, 5):
    rule = felupe.TetrahedronQuadrature(order)
    ratio = rule.weights @ rule.points[:, 0] ** power * factorial(power + 3) / factorial(power)
    print(f"rule {order}: the integral of x^{power} is off by {ratio - 1:.1e}")
