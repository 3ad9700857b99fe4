"""scikit-fem: mpc passes on no force."""

import numpy as np
import skfem
from scipy import sparse
from skfem.utils import mpc

springs, forces = sparse.csr_matrix(np.eye(2)), np.array([0.0, 1.0])
u = skfem.solve(*mpc(springs, forces, S=np.array([1]), M=np.array([0])))
print(f"two tied unit springs under a unit force move by {u[0]:.1f}, not 0.5")
