"""The subject's own element matrices on the bodies of any case."""

from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body, Build, Case, Deferred
from verify.checks.engine.outcomes import NoResponse
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Trial
from verify.checks.matrices import given_matrices, stiffness_of_matrices
from verify.checks.mechanics.formulations import Formulation
from verify.checks.patch import solves, stiffness_of_solutions
from verify.checks.quadrature import known_formulations
from verify.elements.mesh import Block
from verify.fem.problem import Problem
from verify.physics.materials import Material, by_region, changed, materials_in


def with_stiffness(name: str, build: Build) -> list[Deferred]:
    """A case, and the request for its matrices that an unknown formulation makes necessary."""

    def matrices(scope: Scope) -> Case | None:
        # What `stiffness` has declined says nothing of the case itself.
        if not (case := build(replace(scope, declined=frozenset()))):
            return None
        bare = (
            replace(body, problem=Problem(body.mesh, body.problem.physics, _stiff(body.problem)))
            for body in case.bodies
        )
        return Case.of(f"stiffness-for-{name}", bare, "stiffness")

    return [Deferred(name, build), Deferred(f"stiffness-for-{name}", matrices)]


def _stiff(problem: Problem) -> Material:
    return changed(problem.material, lambda each: {k: each[k] for k in each if k != "density"})


def own_stiffness(trial: Trial, case: Case) -> Floats | None:
    """The subject's matrices [e, n·c, n·c] for a case, if they can be had. Raises NoResponse."""
    known = [_formulation(trial, body) for body in case.bodies]
    if all(known):
        pairs = zip(case.bodies, filter(None, known), strict=True)
        return np.concatenate([_matrices(body.problem, each) for body, each in pairs])
    if given_matrices(trial).own and (twin := trial.case(f"stiffness-for-{case.name}")):
        try:
            return np.asarray(trial.response(twin)["matrices"])
        except NoResponse as missing:
            if not missing.declined:
                raise
    return None


def _formulation(trial: Trial, body: Body) -> Formulation | None:
    """Only the textbook's says what the subject does with an orthotropic material."""
    observed = stiffness_of_solutions(trial) if solves(trial) else stiffness_of_matrices(trial)
    found, known = observed.formulations.get(body.geometry), known_formulations(trial)
    orthotropic = any("axes" in each for each in materials_in(body.problem.material))
    return found if found in (known[:1] if orthotropic else known) else None


def _matrices(problem: Problem, formulation: Formulation) -> Floats:
    mesh = problem.mesh

    def in_region(material: Material, cells: Block) -> Floats:
        return formulation.matrices(
            replace(mesh, cells=mesh.cells[cells]), problem.physics, material
        )

    return by_region(problem.material, in_region)
