"""Patch tests on the shapes of real meshes: fans, thin layers, slits, turned cells and the axis."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.checks import extremes
from verify.checks.engine.cases import Body, Case, Deferred, Role
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.invariance import ROTATIONS
from verify.checks.load_cases import twin_of, with_all_loads
from verify.checks.loads import LOADS, judged_loads
from verify.checks.matrices import MATRICES, stiffness_of_matrices
from verify.checks.mechanics import fields
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.bodies import (
    block,
    cells_of,
    held,
    most_distorted,
    nodal_forces,
    pulled_at_zero,
    pushed,
    side_nodes,
    supported,
    unsupported,
)
from verify.checks.mechanics.formulations import textbook
from verify.checks.patch import PATCH, solves, stiffness_of_solutions, with_penalty_noise
from verify.checks.quadrature import known_formulations, own_rule
from verify.fem.problem import Problem
from verify.problems import awkward


class MeshTest(Test):
    SHAPES = "awkward cells"
    SLIT = "slit"
    ROTATED = "invariance of solutions under rotation"
    AXIS = "cells on the axis"
    AXIS_LOADS = "loads on the axis"


def _cases(scope: Scope) -> Iterator[Deferred]:
    yield Deferred("shapes", lambda scope: Case.of("shapes", _shapes(scope)))
    yield Deferred("stiffness-shapes", partial(_cells, "stiffness-shapes"))
    if scope.physics.axisymmetric:
        yield Deferred("axis", _on_the_axis)
        yield Deferred("stiffness-axis", partial(_cells, "stiffness-axis"))
        yield Deferred("axis-loads", _loaded_on_the_axis)
        yield twin_of("axis-loads", _loaded_on_the_axis)


def _cells(name: str, scope: Scope) -> Case:
    on_axis = name == "stiffness-axis"
    mesh = (awkward.on_the_axis if on_axis else awkward.thin_layer)(scope.element)
    geometry = "rectangular" if on_axis else "skewed"
    return Case.of(name, cells_of("cell", geometry, [unsupported(scope, mesh)]), "stiffness")


def _shapes(scope: Scope) -> Iterator[Body]:
    element, values = scope.element, scope.takes(Condition.VALUES)
    # The thin layer's field is small, so that its forces do not drown the others' in an iteration.
    meshes = {"a thin layer": (awkward.thin_layer(element), awkward.THIN)}
    if element.dimension > 1:
        meshes["many cells at a node"] = awkward.fan(element), 1.0
    for label, (mesh, size) in meshes.items():
        bare = unsupported(scope, mesh)
        yield Body(
            label,
            "skewed",
            Role.LINEAR,
            (held if values else pulled_at_zero)(bare, size * fields.linear(bare)),
        )
    if element.dimension == 1:
        return
    bare = unsupported(scope, awkward.with_slit(element))
    _, places, counts = np.unique(bare.mesh.nodes, axis=0, return_inverse=True, return_counts=True)
    faces, left = np.flatnonzero(counts[places.ravel()] > 1), side_nodes(bare, "left")
    opened = (
        held(bare, fields.arbitrary(bare), np.r_[left, faces]) if values else _pushed(scope, bare)
    )
    yield Body("a slit", "skewed", Role.SLIT, opened)
    geometry, rotation = most_distorted(scope), ROTATIONS[element.dimension]
    if (turn := scope.kinematics.rotated(rotation)) is not None:
        first = _pushed(scope, block(scope, geometry))
        second = held(
            replace(first, mesh=replace(first.mesh, nodes=first.mesh.nodes @ rotation.T)),
            first.prescribed @ turn.T,
            side_nodes(first, "left"),
        )
        forces = None if first.point_forces is None else first.point_forces @ turn.T
        yield Body("block", geometry, Role.ARBITRARY, first)
        yield Body("rotated block", geometry, Role.ROTATED, replace(second, point_forces=forces))


def _pushed(scope: Scope, bare: Problem) -> Problem:
    """By arbitrary forces, or else by arbitrary motions of its left side."""
    left = side_nodes(bare, "left")
    if scope.takes(Condition.POINT_FORCES):
        return pushed(bare, left)
    return held(bare, fields.arbitrary(bare), left)


def _sliding_on_the_axis(scope: Scope) -> Problem:
    """Nodes on the axis keep their radius, and the base its height."""
    bare = unsupported(scope, awkward.on_the_axis(scope.element))
    return supported(bare, bare.mesh.nodes == bare.mesh.nodes.min(axis=0))


def _on_the_axis(scope: Scope) -> Case:
    problem = _sliding_on_the_axis(scope)
    nodes = problem.mesh.nodes
    field = (nodes - nodes.min(axis=0)) * fields.STRETCH[:2]
    if scope.takes(Condition.POINT_FORCES):
        problem = replace(problem, point_forces=nodal_forces(problem, field) * ~problem.fixed)
    else:
        fixed = problem.fixed | (nodes == nodes.max(axis=0)).any(axis=1, keepdims=True)
        problem = supported(problem, fixed, field)
    return Case.of("axis", [Body(MeshTest.AXIS.value, "rectangular", Role.LINEAR, problem)])


def _loaded_on_the_axis(scope: Scope) -> Case | None:
    problem = _sliding_on_the_axis(scope)
    loaded = with_all_loads(
        scope, problem, np.vstack([problem.mesh.groups[side] for side in ("top", "right")])
    )
    if not loaded:
        return None
    return Case.of(
        "axis-loads", [Body(MeshTest.AXIS_LOADS.value, "rectangular", Role.ARBITRARY, loaded)]
    )


def _judge(trial: Trial) -> Iterator[Outcome]:
    """Through `solve` if it has one, which uses its matrices too."""
    for operation in extremes.operations(trial)[-1:]:
        if case := trial.case(extremes.case_name(operation, "shapes")):
            name = "" if operation == "solve" else "thin cells"
            try:
                yield from extremes.patch_outcomes(
                    trial, MeshTest.SHAPES, case, name, extremes.allowed(trial)
                )
                yield from _beside_each_other(trial, case) if operation == "solve" else ()
            except NoResponse as missing:
                yield missing.outcome(MeshTest.SHAPES.value)
    for outcome in _at_the_axis(trial):
        if outcome.failed and not outcome.crashed and _has_points_on_edges(trial):
            message = (
                "Its rule has points on the cell's edges, so it cannot take cells on the axis."
            )
            outcome = Outcome(
                outcome.test, "skipped", message=message, name=outcome.name, note=True
            )
        yield outcome


def _at_the_axis(trial: Trial) -> Iterator[Outcome]:
    for operation in extremes.operations(trial):
        if case := trial.case(extremes.case_name(operation, "axis")):
            test, name = MeshTest.AXIS, extremes.title(operation, MeshTest.AXIS.value)
            found = extremes.patch_outcomes(trial, test, case, name, extremes.allowed(trial))
            yield from extremes.unless_refused(test, name, found)
    if solves(trial) and not trial.failures(MeshTest.AXIS) and (case := trial.case("axis-loads")):
        test = MeshTest.AXIS_LOADS
        yield from extremes.unless_refused(test, test.value, judged_loads(trial, test, case))


def _has_points_on_edges(trial: Trial) -> bool:
    if own := own_rule(trial):
        return bool(trial.scope.element.cell.beyond(own.points).max().round(9) >= 0)
    seen = stiffness_of_solutions(trial), stiffness_of_matrices(trial)
    return any(each and each.on_edges for one in seen for each in one.formulations.values())


def _beside_each_other(trial: Trial, case: Case) -> Iterator[Outcome]:
    solved = {each.body.role: each for each in with_penalty_noise(trial, case, capped=False)}
    allowed, known = extremes.allowed(trial), known_formulations(trial)
    formulation = stiffness_of_solutions(trial).formulations.get(most_distorted(trial.scope))
    if (slit := solved.get(Role.SLIT)) and formulation and formulation in known:
        residual = Balances([slit]).residuals(formulation)[0]
        complaint = (
            f"With a slit, the nodal forces are out of balance by {residual:.2g} of their terms."
        )
        yield replace(within(MeshTest.SLIT, residual, allowed, complaint, slit.body), detail=slit)
    if turned := solved.get(Role.ROTATED):
        first = solved[Role.ARBITRARY]
        turn = np.asarray(trial.scope.kinematics.rotated(ROTATIONS[trial.scope.element.dimension]))
        gap = Balances([Balance(first.body, turned.fields @ turn - first.fields, 0 * first.forces)])
        residuals = gap.internal(textbook(trial.scope.element))
        change, note = Balances([first]).relative(residuals)[0] - first.noise, ""
        if change > allowed and (match := Balances([first, turned]).recognised(known, allowed)):
            allowed, note = allowed + change, f"It changes just as {match.name} does."
        error = np.abs(gap.fields).max() / np.abs(first.fields).max()
        complaint = f"When body and loads are rotated, the solution changes by {error:.2g}."
        found = within(MeshTest.ROTATED, max(change, 0), allowed, complaint, case)
        yield replace(found, message=found.message or note, note=bool(note), detail=turned)


REAL_MESHES = Rung(
    "real meshes", ("stiffness", "solve"), _cases, _judge, rests_on=(MATRICES, PATCH, LOADS)
)
