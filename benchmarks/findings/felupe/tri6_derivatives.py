"""FElupe: the six-node triangle has wrong derivatives."""

import felupe

tri6, step = felupe.QuadraticTriangle(), 1e-6
slope = (tri6.function([0.2, 0.3 + step]) - tri6.function([0.2, 0.3 - step])) / (2 * step)
print(f"dN5/deta is {tri6.gradient([0.2, 0.3])[5, 1]:.1f}, not {slope[5]:.1f}")
