"""scikit-fem: rules 5 to 9 on the tetrahedron miss their degree."""

from math import factorial

from skfem.quadrature import get_quadrature_tet

for order in range(4, 10):
    points, weights = get_quadrature_tet(order)
    ratio = weights @ points[0] ** order * factorial(order + 3) / factorial(order)
    print(f"rule {order}: the integral of x^{order} is {ratio:.6f} of the truth")
