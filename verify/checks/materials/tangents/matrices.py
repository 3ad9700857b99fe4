"""The subject's tangent and the true one as matrices in its own convention, and what Newton's
method makes of their difference."""

import math
from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats
from verify.checks.materials import measures
from verify.checks.materials.bench import Bench
from verify.checks.materials.measures import NOMINAL, Pairs
from verify.checks.materials.tangents.comparing import Comparison
from verify.checks.materials.tangents.probes import Point, unit_directions

NEWTON_TOLERANCE = 1e-8
MOST_ITERATIONS = 1000


@dataclass(frozen=True, eq=False)
class Matrices:
    found: Comparison
    pairs: Pairs
    rate: Floats
    """The differences, as a tensor [3, 3, 3, 3]."""
    surroundings: float
    """The stiffness of a spring that stands for the rest of a structure."""

    @classmethod
    def of(cls, bench: Bench, found: Comparison, surroundings: float) -> "Matrices":
        kind = found.point.run.kind
        duals = unit_directions(bench, kind) != 0
        rate = np.einsum("mij,mkl->ijkl", found.true, duals)
        return cls(found, bench.loading.pairs(kind), rate, surroundings)

    @property
    def point(self) -> Point:
        return self.found.point

    @property
    def kind(self) -> str | None:
        return self.point.run.kind

    @property
    def labels(self) -> list[str]:
        names = map(measures.label, self.pairs)
        return [name[0] + name[1].upper() if self.kind == NOMINAL else name for name in names]

    @property
    def given(self) -> Floats:
        return self.matrix(self.point.given)

    @property
    def true(self) -> Floats:
        return self.matrix(self.true_as(self.kind))

    def matrix(self, tensor: Floats) -> Floats:
        return measures.as_matrix(tensor, self.pairs)

    def true_as(self, kind: str | None) -> Floats:
        """As a tensor."""
        if kind is None:
            return self.rate
        return measures.from_spatial_rate(self.rate, kind, self.point.state, self.point.stress)

    @property
    def contraction(self) -> Floats:
        """What one iteration leaves of a residual, near the solution.

        The point is under a given stress. The spring keeps that solvable in perfect plasticity.
        """
        spring = self.surroundings * np.eye(len(self.pairs))
        return np.asarray((self.given - self.true) @ np.linalg.pinv(self.given + spring))

    @property
    def radius(self) -> float:
        """The share of the residual that an iteration leaves, in the long run."""
        return float(np.abs(np.linalg.eigvals(self.contraction)).max())

    def residuals(self, count: int) -> Floats:
        """The most that is left of a unit residual after 0, 1, 2 and more iterations."""
        power, contraction, found = np.eye(len(self.pairs)), self.contraction, [1.0]
        while len(found) <= count and NEWTON_TOLERANCE < found[-1] < 1 / NEWTON_TOLERANCE:
            power = contraction @ power
            found.append(float(np.linalg.norm(power, 2)))
        return np.array(found)

    @property
    def iterations(self) -> float:
        """Infinite if it diverges."""
        left = self.residuals(MOST_ITERATIONS)
        return len(left) - 1 if left[-1] <= NEWTON_TOLERANCE or self.radius < 1 else math.inf

    @property
    def cost(self) -> str:
        count = self.iterations
        if math.isinf(count):
            return "Newton's method can diverge with it."
        needs = f"{'over ' * (count >= MOST_ITERATIONS)}{count} iterations"
        return f"Newton's method converges only linearly with it: at worst, {needs} gain 8 digits."
