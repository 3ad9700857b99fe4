"""How well a supposed element, right or wrong, accounts for what the subject returned."""

from collections.abc import Iterable, Sequence

import numpy as np

from verify.arrays import Floats
from verify.checks.mechanics.balance import Balances
from verify.checks.mechanics.formulations import Formulation, textbook
from verify.diagnosis.explanation import NEAR_FIT, Explanation
from verify.elements.mapping import CellMap
from verify.fem.stiffness import as_matrices, integrated_terms

_SPARE_EQUATIONS = 3
"""Beyond the unknowns of a fit, so that it cannot succeed by chance."""


def matrices_on(balances: Balances, at: CellMap, weights: Floats) -> Floats:
    """The solver's element matrices for these bodies, on a map that may be wrong."""
    physics, material = balances.physics, balances.material
    names = physics.terms(physics.defaults, at.mesh.dimension)
    return as_matrices(integrated_terms(at, weights, physics, material, names)[0])


class Fitter:
    """Without loads the size of a stiffness cannot show, and is taken to be the textbook's."""

    def __init__(self, balances: Balances, known: Sequence[Formulation], tolerance: float) -> None:
        self.balances, self.tolerance = balances, tolerance
        sizes = [len(each.free) for each in balances.each]
        self._weights = 1 / np.repeat(balances.scales, sizes)[:, None]
        self._given = self._rows(balances.forces)
        self.loaded = bool(self._given.any())
        sound = [self.residual(balances.internal(formulation)) for formulation in known]
        self.discrepancy = min([*sound, self._size(self._given) if self.loaded else np.inf])

    def _rows(self, forces: Floats) -> Floats:
        chosen = (forces * self._weights)[..., self.balances.free]
        return np.asarray(chosen.reshape(*chosen.shape[:-2], -1))

    def _size(self, rows: Floats) -> float:
        return float(np.nan_to_num(np.sqrt(np.mean(rows**2)), nan=np.inf)) if rows.size else 0.0

    def residual(self, forces: Floats) -> float:
        """Of forces [v, N, c] as they are."""
        return self._size(self._rows(forces) - self._given)

    def fit(self, columns: Floats, start: Floats | None = None) -> tuple[float, Floats]:
        """The misfit and the coefficients of the best sum of forces [term, v, N, c].

        What the evidence leaves open stays as in `start`. A sum that could fit anything fails.
        """
        start = np.zeros(len(columns)) if start is None else start
        matrix, given = self._rows(columns).T, self._given
        if not self.loaded:
            usual = self.balances.internal(textbook(self.balances.mesh.element)) * self._weights
            row = np.tensordot(columns * self._weights, usual, 3) / np.vdot(usual, usual)
            matrix, given = np.vstack([matrix, row]), np.append(given, 1)
        if not np.isfinite(matrix).all():
            return np.inf, start
        change, _, rank, _ = np.linalg.lstsq(matrix, given - matrix @ start, rcond=1e-9)
        if len(given) < rank + _SPARE_EQUATIONS:
            return np.inf, start
        return self._size(matrix @ (start + change) - given), start + change

    def misfit(self, forces: Floats) -> float:
        """Of forces [v, N, c], up to a factor."""
        return self.fit(forces[None])[0]

    def misfit_on(self, at: CellMap, weights: Floats) -> float:
        return self.misfit(self.balances.under(matrices_on(self.balances, at, weights)))

    def exact(self, misfit: float) -> bool:
        return misfit <= min(self.tolerance, self.discrepancy / 4)

    def best(self, explanations: Iterable[Explanation]) -> Explanation | None:
        """The first exact one, or else the first that is about as near as any."""
        near = []
        for explanation in explanations:
            if self.exact(explanation.misfit):
                return explanation
            if explanation.misfit <= NEAR_FIT * self.discrepancy:
                near.append(explanation)
        least = min((each.misfit for each in near), default=0)
        return next((each for each in near if each.misfit <= 10 * least), None)
