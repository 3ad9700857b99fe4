"""How well a supposed mistake accounts for the forces or the stresses of one response."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Case
from verify.checks.features.equilibrium import Equilibrium
from verify.checks.features.integrals import Laws, cell_laws, cell_materials
from verify.checks.features.samples import Samples, stresses_of
from verify.diagnosis.explanation import NEAR_FIT, SLIGHT, Causes
from verify.errors import InputError
from verify.physics.equations import Physics
from verify.physics.materials import Material, materials_in
from verify.problems.patches import AFFINE

_STEPS = 8
"""Of Gauss and Newton's method, for one constant that starts within a few times its value."""


class Guess(NamedTuple):
    text: str
    laws: Laws | None
    """For each cell of the request. None if the mistake would leave no stable material."""
    causes: Causes = ()
    more_load: Callable[[Equilibrium], Floats] | None = None
    """The nodal forces [N, c] that it would add to a body."""


class Evidence(ABC):
    share = NEAR_FIT
    """Of the discrepancy, what a guess may leave."""

    def __init__(self, case: Case) -> None:
        self.case, self.problem = case, case.problem
        self.materials = materials_in(case.problem.material)
        self.numbers = cell_materials(case.problem)
        self.right = cell_laws(case.problem)

    @abstractmethod
    def residual(self, guess: Guess) -> Floats:
        """What it leaves unexplained, as one vector."""

    @cached_property
    def unexplained(self) -> Floats:
        return self.residual(Guess("", self.right))

    def changed(
        self, change: Callable[[Material], Material], physics: Physics | None = None
    ) -> Laws | None:
        """The laws of the cells, had each material been this function of itself."""
        with suppress(InputError):
            altered = [change(each) for each in self.materials]
            laws = Laws.of(physics or self.problem.physics, self.problem.mesh.dimension, altered)
            return laws.take(self.numbers)
        return None

    def having(self, coefficients: Material) -> Laws | None:
        return self.changed(lambda material: {**material, **coefficients})

    def fits(self, guess: Guess) -> bool:
        if guess.laws is None:
            return False
        left, before = np.linalg.norm(self.residual(guess)), np.linalg.norm(self.unexplained)
        return bool(left <= self.share * before)

    def best(self, guesses: Iterable[Guess]) -> Guess | None:
        """The first that fits."""
        return next(filter(self.fits, guesses), None)

    def fitted(self, units: Sequence[Guess]) -> Floats | None:
        """How much of each of these changes accounts for the response, if that is determined."""
        columns = np.transpose([self.unexplained - self.residual(each) for each in units])
        if not np.isfinite(columns).all():
            return None
        amounts, _, rank, _ = np.linalg.lstsq(columns, self.unexplained, rcond=1e-6)
        left = np.linalg.norm(self.unexplained - columns @ amounts)
        fits = left <= self.share * np.linalg.norm(self.unexplained)
        return amounts if fits and rank == len(units) < len(columns) else None

    def tuned(self, laws_for: Callable[[float], Laws | None], start: float) -> float | None:
        """The value of one number for which the laws fit."""
        value, step = start, 1e-6 * (abs(start) or 1)
        for _ in range(_STEPS):
            here, beside = laws_for(value), laws_for(value + step)
            if here is None or beside is None:
                return None
            left = self.residual(Guess("", here))
            slope = (self.residual(Guess("", beside)) - left) / step
            change = -float(slope @ left / (slope @ slope + 1e-300))
            # Half of a step that would leave the stable materials.
            value += change if laws_for(value + change) else change / 2
        return value if self.fits(Guess("", laws_for(value))) else None


class Forces(Evidence):
    """Of the bodies on which we know what forces the subject's element should give."""

    def __init__(self, case: Case, found: Sequence[Equilibrium]) -> None:
        super().__init__(case)
        sure = [e for e in found if e.rule or (e.held_exactly and e.body.geometry in AFFINE)]
        self.found = sure or found

    def residual(self, guess: Guess) -> Floats:
        parts, laws = [], guess.laws or self.right
        for each in self.found:
            own = laws.take(np.arange(*each.body.cells))
            left = each.integrals.forces(each.fields, own) - each.loads - each.forces
            left = left - guess.more_load(each) if guess.more_load else left
            parts.append(left[:, each.known].ravel())
        return np.concatenate(parts)


class Stresses(Evidence):
    def __init__(self, case: Case, found: Sequence[Samples]) -> None:
        super().__init__(case)
        self.cells = np.concatenate([each.cells + each.body.cells.start for each in found])
        self.reported = np.vstack([each.reported for each in found])
        self.expected = np.vstack([each.right for each in found])
        self.strains = np.vstack([each.strains for each in found])
        self.temperatures = np.concatenate([each.temperatures for each in found])
        # A few uniform states are soon matched by chance, so they must be matched closely.
        error, noise = max(each.error for each in found), max(each.allowed for each in found)
        self.share = float(np.clip(noise / error, SLIGHT / 10, NEAR_FIT))
        self.near = self.share * error

    def matches(self, values: Floats) -> bool:
        return bool(np.abs(self.reported - values).max() <= self.near)

    def residual(self, guess: Guess) -> Floats:
        laws = (guess.laws or self.right).take(self.cells)
        return np.ravel(stresses_of(laws, self.strains, self.temperatures) - self.reported)
