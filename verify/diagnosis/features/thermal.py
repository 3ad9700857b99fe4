"""Mistakes in thermal strain, and in the loads that are made of it."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from verify.arrays import Floats
from verify.checks.features.equilibrium import Equilibrium
from verify.checks.features.integrals import Integrals
from verify.diagnosis.explanation import SLIGHT, STANDS_OUT, figure
from verify.diagnosis.factors import times
from verify.diagnosis.features import axes, constants
from verify.diagnosis.features.evidence import Evidence, Guess
from verify.elements.mapping import CellMap
from verify.elements.quadrature import rule
from verify.physics.equations import physics
from verify.physics.materials import EXPANSIONS, Material

_Reading = Callable[[Integrals], Floats]
"""The temperatures [e, q] or [e, 1] that a mistaken code has at a rule's points."""


def _with_heat(evidence: Evidence, text: str, heat: Floats) -> Guess:
    right = evidence.right
    return Guess(text, right._replace(heat=np.broadcast_to(heat, right.heat.shape)))


def with_more_strain(evidence: Evidence, text: str, more: Floats) -> Guess:
    """With this much [e, s] added to the strain of one degree."""
    right = evidence.right
    return _with_heat(evidence, text, right.heat + (right.moduli @ more[..., None])[..., 0])


def expansion(evidence: Evidence, change: Callable[[Material], Material] = dict) -> Floats:
    """[e, s]: the strain of one degree, without what plane strain's restraint adds to it."""
    flat = physics("plane-stress") if evidence.problem.physics.name == "plane-strain" else None
    laws = evidence.changed(change, flat)
    assert laws
    return laws.free_strains


def of_strain(evidence: Evidence) -> Iterator[Guess]:
    """Those in the stress of one degree."""
    right = evidence.right
    material = evidence.materials[0]
    names = evidence.problem.kinematics.strains
    heat = partial(_with_heat, evidence)
    more = partial(with_more_strain, evidence)
    own = expansion(evidence)
    yield heat("the thermal strain is left out", 0 * right.heat)
    yield heat("the thermal strain has the wrong sign", -right.heat)
    text = "the expansion along z is left out, whose restraint adds to the strains in the plane"
    yield more(text + " (the factor 1 + ν)" * ("nu" in material), own - right.free_strains)
    for guess in constants.other_plane(evidence):
        if guess.laws:
            yield heat(f"for the thermal stress {guess.text}", guess.laws.heat)
    if "axes" in material:
        yield from (each._replace(causes=("thermal", "orientation")) for each in _of_axes(evidence))
        yield from constants.misread(evidence, EXPANSIONS)
    else:
        text = "the thermal stress is E times the strain, without Poisson's effect"
        yield heat(text, material["E"] * own)
        yield more("the shear strains get a thermal strain too", own[:, :1] * axes.shears(names))
    for name, unit in zip(names, np.eye(len(names)), strict=True):
        yield more(f"the thermal strain lacks its component {name}", -own * unit)
    if (found := evidence.fitted([heat("", 2 * right.heat)])) is not None:
        factor = 1 + found[0]
        yield heat(f"the thermal stress is {times(factor, evidence.problem)}", factor * right.heat)
    yield from _by_component(evidence)


def _by_component(evidence: Evidence) -> Iterator[Guess]:
    right, names = evidence.right.heat, evidence.problem.kinematics.strains
    size = np.abs(right).max()
    for units in [*size * np.eye(len(names))[:, None], size * np.eye(len(names))]:
        amounts = evidence.fitted([_with_heat(evidence, "", right + each) for each in units])
        if amounts is not None:
            change = amounts @ units
            entries = [
                f"{names[k]} is {times(1 + change[k] / right[0, k], evidence.problem)}"
                if abs(right[0, k]) > SLIGHT * size
                else f"{names[k]} is {change[k] / size:.3g} of the largest, not 0"
                for k in np.flatnonzero(np.abs(change) > STANDS_OUT * np.abs(change).max())
            ]
            text = f"in the thermal stress {'; '.join(entries[:3])}"
            yield _with_heat(evidence, text, right + change)


def _of_axes(evidence: Evidence) -> Iterator[Guess]:
    own = expansion(evidence)
    for text, wrong in axes.wrong_axes(np.array(evidence.materials[0]["axes"])):
        turned = expansion(evidence, lambda m, wrong=wrong: {**m, "axes": wrong})  # type: ignore[misc]
        yield with_more_strain(evidence, f"for the expansion {text}", turned - own)
        if laws := evidence.having({"axes": wrong}):
            yield _with_heat(evidence, f"for the thermal stress {text}", laws.heat)
    shear = own * axes.shears(evidence.problem.kinematics.strains)
    ways = {
        0.5: "is half the engineering shear",
        2: "is doubled",
        0: "is dropped",
        -1: "is reversed",
    }
    for factor, how in ways.items():
        text = f"the shear of the turned expansion {how}"
        yield with_more_strain(evidence, text, (factor - 1) * shear)


def of_temperature(evidence: Evidence) -> Iterator[Guess]:
    """Those in the temperature at a point, and in the integral."""
    problem, element = evidence.problem, evidence.problem.mesh.element
    corners, centre = element.linear.node_count, element.cell.centre[None]
    at_first_nodes = problem.temperature_at(problem.mesh.nodes[: element.node_count])

    def reading(text: str, read: _Reading) -> Guess:
        return Guess(text, evidence.right, more_load=partial(_more_load, read))

    def nodal(each: Integrals) -> Floats:
        return problem.temperature_at(each.problem.mesh.nodes)[each.problem.mesh.cells]

    def at_node(node: int, each: Integrals) -> Floats:
        return nodal(each)[:, [node]]

    def at_centre(each: Integrals) -> Floats:
        return problem.temperature_at(CellMap(each.problem.mesh, centre).positions)

    def of_corners(each: Integrals) -> Floats:
        return np.asarray(nodal(each)[:, :corners] @ each.at.values[:, :corners].T)

    yield reading("temperatures below 0 count as 0", lambda each: np.maximum(each.temperatures, 0))
    yield reading("the temperature loses its sign", lambda each: np.abs(each.temperatures))
    yield reading("each cell has the temperature of its centre", at_centre)
    yield reading("each cell has its nodes' mean temperature", lambda e: nodal(e).mean(1)[:, None])
    for node in range(corners):
        yield reading(f"each cell has the temperature of its node {node}", partial(at_node, node))
    yield reading("the temperature's sum over a cell's nodes stops at the corners", of_corners)
    text = "the temperature is taken at parent coordinates"
    yield reading(text, lambda each: problem.temperature_at(each.at.points))
    text = "temperatures are looked up by a node's number in its cell, not in the mesh"
    yield reading(text, lambda each: each.at.values @ at_first_nodes)
    if (shift := evidence.fitted([reading("", lambda each: each.temperatures + 1)])) is not None:
        text = f"there is no thermal strain at a temperature of {figure(-shift[0])}, not at 0"
        yield reading(text, lambda each: each.temperatures + shift[0])
    text = "the thermal load is integrated with one point"
    yield Guess(text, evidence.right, more_load=_by_one_point)


def _more_load(read: _Reading, solved: Equilibrium) -> Floats:
    each = solved.integrals
    return each.gathered(each.thermal(solved.laws, read(each) - each.temperatures))


def _by_one_point(solved: Equilibrium) -> Floats:
    coarse = Integrals(solved.problem, rule(solved.body.mesh.element.cell, 1))
    return coarse.gathered(coarse.thermal(solved.laws) - solved.integrals.thermal(solved.laws))
