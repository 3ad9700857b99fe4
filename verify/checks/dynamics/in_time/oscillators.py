"""Cells with one free unknown. Whatever the stiffness and the mass, each is m ü + k u = f, or
m u̇ + k u = f, so the error in time shows without any error in space."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from verify.arrays import Field, Floats
from verify.checks.dynamics.bodies import System, massive
from verify.checks.engine.cases import Body, Case, Role
from verify.checks.engine.scope import Scope
from verify.checks.mechanics.bodies import supported
from verify.checks.mechanics.masses import Masses
from verify.elements.mesh import Facets
from verify.elements.quadrature import gauss
from verify.fem.assembly import assemble_matrices
from verify.fem.problem import Problem, Transient
from verify.problems.formulas import Amplitude
from verify.problems.patches import patch, single_cell

STEPS = (8, 24, 72, 216)
SLOW = 4
"""The slow body is this many times as large. Stored cases are judged by these two."""
RELEASED, STRUCK, PUSHED, COUPLED, SLOWER = "released", "struck", "pushed", "coupled", "slow"
_DURATION = 1.6
"""In radians of the motion, or in times of decay, with the consistent mass."""
_QUASI_STATIC = 300
"""A mode whose rate times the duration is more than this follows its load."""


def number(value: float) -> str:
    """In the syntax of the protocol's expressions."""
    return f"({np.format_float_scientific(value, trim='0')})"


def rate_of(problem: Problem, eigenvalue: float | Floats) -> Floats:
    """The circular frequency, or the rate of decay."""
    return np.asarray(eigenvalue if problem.physics.conduction else np.sqrt(eigenvalue))


def forced(problem: Problem, rates: float | Floats, amplitude: Field, times: Floats) -> Floats:
    """The last value, from rest, under a load whose static response is the amplitude."""
    duration, line = times[-1] - times[0], gauss(256)
    ages, each = duration * (1 - line.points[:, 0]) / 2, np.asarray(rates)[..., None]
    pulses = np.exp(-each * ages) if problem.physics.conduction else np.sin(each * ages)
    found = (each * pulses) @ (amplitude(times[-1] - ages) * line.weights * duration / 2)
    lags = problem.physics.conduction / np.maximum(rates, _QUASI_STATIC / duration)
    return np.where(rates * duration > _QUASI_STATIC, amplitude(times[-1] - lags), found)


def unforced(problem: Problem, rate: float, duration: float) -> tuple[float, float]:
    """The responses to an initial value of one, and to an initial velocity of one."""
    if problem.physics.conduction:
        return float(np.exp(-rate * duration)), 0.0
    return float(np.cos(rate * duration)), float(np.sin(rate * duration) / rate)


def _lightest(masses: Masses) -> Floats:
    """[e, n]: the least that any sound mass gives each node, alone."""
    return np.asarray(np.min([np.einsum("enn->en", each.matrices) for each in masses.sound], 0))


def _with_free(bare: Problem, nodes: list[int]) -> Problem:
    fixed = np.ones(bare.shape, dtype=bool)
    fixed[nodes, -1] = False
    return supported(bare, fixed)


def _resized(problem: Problem, factor: float) -> Problem:
    return replace(problem, mesh=replace(problem.mesh, nodes=factor * problem.mesh.nodes))


@dataclass(frozen=True, eq=False)
class Oscillator:
    """Its free node has mass in every lumping, and lies on the lowest facet."""

    problem: Problem
    facets: Facets

    @classmethod
    @cache
    def of(cls, scope: Scope) -> "Oscillator":
        bare = massive(scope, single_cell(scope.element, "rectangular"))
        local = int(np.argmin([facet.normal[-1] for facet in scope.element.facets]))
        facets = np.array([[0, local]])
        nodes, masses = bare.mesh.facet_nodes(facets)[0], Masses.of(bare)
        areas = Masses(bare.mesh.facet_mesh(facets), np.ones(1)).exact[0].sum(axis=1)
        scores = np.maximum(_lightest(masses)[0, nodes], 0) * np.maximum(areas, 0)
        return cls(_with_free(bare, [nodes[np.argmax(scores.round(12))]]), facets)

    @cached_property
    def system(self) -> System:
        return System(self.problem)

    @property
    def rate(self) -> float:
        return float(rate_of(self.problem, self.system.spectrum[0]))

    @property
    def duration(self) -> float:
        return float(f"{_DURATION / self.rate:.2g}")

    def times(self, steps: int, uneven: bool = False) -> Floats:
        """Uneven steps grow smoothly, to four times the first. Every sound scheme keeps its order
        on those, which is not so where long and short steps take turns."""
        even = np.linspace(0, 1, steps + 1)
        return self.duration * (even * (0.4 + 0.6 * even) if uneven else even)

    def amplitude(self, start: float = 0, size: float = 1) -> Amplitude:
        """It is not zero at the start, and rises throughout, so that a load that is late shows."""
        time = f"(t - {number(start)})" if start else "t"
        angle = f"{number(1.8 / self.duration)}*{time} - 0.5"
        return Amplitude(f"{number(1.5 * size)} + {number(1.4 * size)}*sin({angle})")

    def started(
        self, value: float = 0, velocity: float = 0, force: float = 0, on: Problem | None = None
    ) -> Problem:
        """A velocity is in units of the rate, and a force in units of the stiffness."""
        problem = on or self.problem
        free = np.zeros(problem.shape)
        free[~problem.fixed] = [1, -0.6][: np.count_nonzero(~problem.fixed)]
        speeds = None if problem.physics.conduction else free * float(f"{velocity * self.rate:.3g}")
        forces = free * float(f"{force * self.system.stiffness[0, 0]:.3g}") if force else None
        start = Transient(self.times(1), free * value, speeds)
        return replace(problem, point_forces=forces, transient=start)

    def slower(self) -> Problem:
        bigger = _resized(self.problem, SLOW)
        return (
            self.started(0.6, on=bigger)
            if bigger.physics.conduction
            else self.started(0, 0.9, on=bigger)
        )

    @cached_property
    def coupled(self) -> Problem:
        """Two free unknowns that the mass couples, and that every sound mass gives inertia."""
        element = self.problem.mesh.element
        mesh = patch(element, "rectangular", (2, *[1] * (element.dimension - 1)))
        bare = Problem(mesh, self.problem.physics, self.problem.material)
        masses = Masses.of(bare)
        whole = np.array([assemble_matrices(mesh, f.matrices).toarray() for f in masses.sound])
        entries = np.einsum("fnn->fn", whole)
        sizes = entries[0][:, None] * entries[0]
        minors = (entries[:, :, None] * entries[:, None] - whole**2).min(axis=0) / sizes
        heavy = entries.min(axis=0) > 0
        scores = np.outer(heavy, heavy) * minors * (0.01 + np.abs(whole[0]) / np.sqrt(sizes))
        pair = np.unravel_index(np.argmax(scores.round(9)), scores.shape)
        problem = _with_free(bare, list(map(int, pair)))
        factor = np.sqrt(System(problem).spectrum[-1] / self.system.spectrum[0])
        return _resized(problem, float(f"{factor:.2g}"))


def case_of(name: str, problems: dict[str, Problem], times: Floats, amplitude: Amplitude) -> Case:
    def timed(problem: Problem) -> Problem:
        start = problem.transient or Transient(times, np.zeros(problem.shape))
        return replace(problem, transient=replace(start, times=times, amplitude=amplitude))

    made = (Body(k, "rectangular", Role.ARBITRARY, timed(p)) for k, p in problems.items())
    return Case.of(name, made, "transient")


def series_case(name: str, steps: int, loaded: bool, uneven: bool, scope: Scope) -> Case:
    """Each body starts in one way, so that a fault of the start shows which."""
    one, force = Oscillator.of(scope), 0.8 * loaded
    problems = {RELEASED: one.started(0.6), SLOWER: one.slower()}
    problems[COUPLED] = one.started(0.6, 0.5, force, one.coupled)
    problems |= {} if scope.physics.conduction else {STRUCK: one.started(0, 0.9)}
    problems |= {PUSHED: one.started(force=force)} if loaded else {}
    amplitude = one.amplitude() if loaded else Amplitude("1.0")
    return case_of(name, problems, one.times(steps, uneven), amplitude)
