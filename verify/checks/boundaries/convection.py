"""The feature `convection`.

The subject's stiffness times its solution gives back the nodal fluxes that it made of the
convection. Some sound form of ∫ coefficient Nₐ N_b must give them from ambient − u.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from verify.arrays import Floats
from verify.checks.boundaries import convection_cases, tolerances
from verify.checks.boundaries.convection_cases import convection_of, film_matrices, volume
from verify.checks.boundaries.solved import SolvedBody, solved_with_matrices
from verify.checks.engine.asking import judged
from verify.checks.engine.cases import Case, Deferred
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.loads import LOADS
from verify.checks.matrices import MATRICES
from verify.checks.mechanics import supports
from verify.checks.mechanics.mass_fit import MassFit
from verify.checks.mechanics.masses import Lumping, Masses
from verify.checks.own_stiffness import with_stiffness
from verify.checks.patch import PATCH, solves
from verify.checks.tolerances import RULE_LEEWAY
from verify.fem.assembly import internal_forces
from verify.results import passing


class ConvectionTest(Test):
    SLAB = "convection from a slab"
    FLUXES = "nodal fluxes of convection"
    PRESCRIBED = "Dirichlet values beside convection"
    REACTION = "convection beside a reaction term"


@dataclass(frozen=True, eq=False)
class Film:
    state: SolvedBody

    @cached_property
    def masses(self) -> Masses:
        return film_matrices(self.state.problem)

    @property
    def drive(self) -> Floats:
        """ambient − u, [N, 1]."""
        return convection_of(self.state.problem).ambient - self.state.values

    def fluxes(self, matrices: Floats, drive: Floats | None = None) -> Floats:
        """Into the body, [N, 1]."""
        drive = self.drive if drive is None else drive
        return np.asarray(internal_forces(self.masses.mesh, matrices, drive[None])[0])

    @cached_property
    def size(self) -> float:
        terms = abs(convection_of(self.state.problem).ambient) + np.abs(self.state.values)
        return float(self.fluxes(np.abs(self.masses.exact), terms).max() + 1e-300)

    @cached_property
    def noise(self) -> float:
        return self.state.tolerance * (self.state.scale + self.size) + self.state.load_leeway

    @cached_property
    def fit(self) -> MassFit:
        free = ~self.state.problem.fixed
        return MassFit(
            self.masses, lambda m: self.fluxes(m)[free], self.state.excess[free], self.noise
        )

    @cached_property
    def leeway(self) -> float:
        """The flux by which a rule that we do not know may differ from the nearest that we do."""
        if self.fit.recognised:
            return self.noise
        linear = self.masses.mesh.element.degree == 1
        ours = (each for each in self.masses.sound if each.lumping is Lumping.NONE)
        rules = (each for each in ours if not (linear and each.under_integrated))
        spread = max(np.abs(self.fluxes(each.matrices - self.masses.exact)).max() for each in rules)
        return float(self.noise + RULE_LEEWAY * spread)


def _cases(scope: Scope) -> Iterator[Deferred]:
    yield Deferred(convection_cases.SLAB, convection_cases.slab)
    for name, _, build in convection_cases.general(scope):
        yield from with_stiffness(name, build)
    yield Deferred(convection_cases.REACTING, convection_cases.reacting)


def _judge(trial: Trial) -> Iterator[Outcome]:
    if not solves(trial):
        message = "Convection shows only through `solve`."
        yield Outcome(ConvectionTest.FLUXES, "skipped", message=message, name=CONVECTION.name)
        return
    yield from judged(trial, convection_cases.SLAB, ConvectionTest.SLAB.value, _slab)
    for name, title, _ in convection_cases.general(trial.scope):
        # Wrong convection may leave a body without supports singular, and a crash adds nothing.
        if not (trial.failures(CONVECTION) and name == "convection-alone"):
            yield from judged(trial, name, title, fluxes)
    # A reaction term that is wrong by itself is for another rung to name.
    if not (trial.failures(CONVECTION) or trial.failures(LOADS)):
        yield from judged(
            trial, convection_cases.REACTING, ConvectionTest.REACTION.value, _reacting
        )


def _reacting(trial: Trial, case: Case) -> Iterator[Outcome]:
    """What convection brings in, the reaction term takes out, however either is lumped."""
    problem, found = case.problem, trial.response(case)["solution"].mean()
    film, taken = film_matrices(problem).exact.sum(), problem.material["reaction"] * volume(problem)
    expected = convection_of(problem).ambient * film / (film + taken)
    complaint = (
        f"The reaction term is lost or wrong beside convection: the body is at {found:z.4g}, "
        f"not {expected:.4g}."
    )
    miss = abs(found / expected - 1)
    outcome = within(ConvectionTest.REACTION, miss, tolerances.NEARLY_UNIFORM, complaint, case)
    yield replace(outcome, cause="convection")


def _slab(trial: Trial, case: Case) -> Iterator[Outcome]:
    """Conduction and convection in series. The flux of any formulation is exact here."""
    [state] = solved_with_matrices(trial, case)
    film, problem = Film(state), case.problem
    along = problem.mesh.nodes[:, :1] - problem.mesh.nodes[:, 0].min()
    given = convection_of(problem)
    resistance = problem.material["conductivity"] / given.coefficient + along.max()
    exact = given.ambient * along / resistance
    # As a force, since the error of a solution grows with the condition number.
    errors = state.values - exact
    miss = np.abs((state.held_by(errors) + film.fluxes(film.masses.exact, errors))[~problem.fixed])
    surface = state.values[np.argmax(along), 0], exact[np.argmax(along), 0]
    complaint = "The convecting side of a slab is at {:z.6g}, not {:.6g}.".format(*surface)
    allowed = RULE_LEEWAY * film.noise / film.size
    outcome = within(ConvectionTest.SLAB, miss.max() / film.size, allowed, complaint, case)
    yield replace(outcome, detail=film)


def fluxes(trial: Trial, case: Case) -> Iterator[Outcome]:
    states = solved_with_matrices(trial, case)
    balances = [each.balance for each in states]
    if (
        met := supports.prescribed_values(ConvectionTest.PRESCRIBED, balances, trial.precision)
    ).failed:
        yield replace(met, cause="dirichlet", detail=None)
        return
    for state in states:
        film = Film(state)
        outcome = _of_film(film) if state.own or film.fit.recognised else _of_total(film)
        yield supports.unless_cancelled(outcome, state.balance.noise)


def _of_film(film: Film) -> Outcome:
    fit, body = film.fit, film.state.body
    miss, allowed = fit.nearest.miss * film.noise / film.size, film.leeway / film.size
    passed = miss <= allowed and not fit.mistake
    message = "As near to a sound convection matrix as rules come."
    if fit.recognised:
        message = f"Its convection matrix is {fit.recognised.text}."
    elif not passed:
        message = f"Its nodal fluxes are off by {miss:.2g} of their terms ({body.title})."
    lumped = fit.recognised is not None and fit.recognised.lumping is not Lumping.NONE
    note = lumped and body.label == "convection all round" and body.geometry == "skewed"
    figures = miss, allowed, message, body, body.title
    return Outcome(ConvectionTest.FLUXES, passing(passed), *figures, detail=film, note=note)


def _of_total(film: Film) -> Outcome:
    """No stiffness conducts heat out of a body that has no supports."""
    state, test = film.state, ConvectionTest.FLUXES
    if state.problem.fixed.any():
        message = "It has a stiffness that we do not know, and gave no matrices."
        return Outcome(test, "skipped", message=message, name=state.body.title)
    miss = abs(np.sum(film.fluxes(film.masses.exact) + state.loads)) / film.size
    allowed = len(state.values) * film.noise / film.size
    complaint = "What a body without supports gains by convection does not balance its sources."
    return replace(
        within(test, miss, allowed, complaint, state.body, state.body.title), detail=film
    )


CONVECTION = Rung("convection", ("solve",), _cases, _judge, ("convection",), (MATRICES, PATCH))
