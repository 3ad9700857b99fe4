"""Why reported stresses or strains are not those of the returned solution."""

from collections.abc import Iterator, Sequence

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Case, Role
from verify.checks.features.points import order_in_a_cell
from verify.checks.features.samples import Samples
from verify.diagnosis.explanation import NEAR_FIT, close
from verify.diagnosis.factors import times
from verify.diagnosis.features import axes, constants, regions, thermal
from verify.diagnosis.features.evidence import Guess, Stresses
from verify.problems.patches import AFFINE

_OTHER_LAW = "come from another law than the solution: "


def mistake(case: Case, key: str, found: Sequence[Samples]) -> str:
    """What follows the key's name in a sentence. Empty if nothing fits."""
    wrong = [each for each in found if each.error > each.allowed]
    affine = [each for each in found if each.body.geometry in AFFINE]
    if not wrong:
        return ""
    if all(each.body.role is Role.POLYNOMIAL for each in wrong) and len(wrong) < len(found):
        return _within_cells(key, wrong[0])
    # Curved cells have a request of their own, which fails first only if the others pass.
    if all(each.body.geometry not in AFFINE for each in wrong):
        return (
            f"are right on affine cells, and wrong on {wrong[0].body.geometry} ones even in "
            "uniform strain, as with the Jacobian of another point"
        )
    evidence = Stresses(case, affine)
    for text, values in _other_quantities(evidence, key, affine):
        if evidence.matches(values):
            return text
    if key != "strains" and (guess := evidence.best(_laws(evidence))):
        return _OTHER_LAW + guess.text
    if text := _by_component(evidence):
        return text
    # Some D would give any stresses for as few strains as it has columns.
    states = sum(1 if each.body.role is Role.LINEAR else len(each.right) for each in affine)
    telling = key != "strains" and states > evidence.strains.shape[1]
    guess = evidence.best(constants.of_entries(evidence)) if telling else None
    return _OTHER_LAW + guess.text if guess else ""


def _within_cells(key: str, wrong: Samples) -> str:
    start = "are right in uniform strain, but not where it varies"
    if key == "nodal_stresses":
        return (
            f"{start}. On quadratic cells a recovery must be exact for linear stress, which a mean "
            "of cells' or of Gauss points' values is not"
        )
    gaps = np.abs(wrong.reported[:, None] - wrong.right).max(axis=-1)
    sources = gaps.argmin(axis=1)
    if gaps.min(axis=1).max() > NEAR_FIT * wrong.error:
        return f"{start}: they are not the values at `stress_points`"
    if (wrong.cells[sources] != wrong.cells).any():
        return f"{start}: they belong to the points of other cells"
    return f"{start}: {order_in_a_cell(wrong.cells, sources)}"


def _other_quantities(
    evidence: Stresses, key: str, found: Sequence[Samples]
) -> Iterator[tuple[str, Floats]]:
    expected, names = evidence.expected, evidence.problem.kinematics.strains
    laws, heated = evidence.right.take(evidence.cells), evidence.temperatures[:, None]
    yield "have the wrong sign", -expected
    if key == "strains":
        for free in (laws.free_strains, thermal.expansion(evidence)[evidence.cells]):
            yield "leave out the thermal strain, and must be the total", expected - free * heated
        halved = expected / (1 + axes.shears(names))
        yield "have the tensor's shear, half the engineering shear", halved
    else:
        unheated = expected + laws.heat * heated
        yield "are D ε with the thermal strain left in, not D (ε − ε_thermal)", unheated
        yield "are the strains", evidence.strains
    if "axes" in evidence.materials[0]:
        turns = np.array([axes.strain_rotation(each["axes"], names) for each in evidence.materials])
        turns = turns if key == "strains" else np.linalg.inv(turns).mT
        local = np.einsum("kst,kt->ks", turns[evidence.numbers[evidence.cells]], expected)
        yield "are in the material's axes, not in the global ones", local
    if key == "nodal_stresses":
        counts = np.concatenate([np.bincount(each.body.mesh.cells.ravel()) for each in found])
        yield "are summed over a node's cells, not averaged", expected * counts[:, None]


def _by_component(evidence: Stresses) -> str:
    """Each column as a multiple of a right one: its own, if that will do."""
    expected = evidence.expected
    names = evidence.problem.kinematics.strains
    problem = evidence.problem
    sources, factors = [], []
    for number, column in enumerate(evidence.reported.T):
        each = column @ expected / (np.sum(expected**2, axis=0) + 1e-300)
        left = np.abs(column[:, None] - each * expected).max(axis=0)
        fitting = [
            (not close(each[k], 1), k != number, k) for k in np.flatnonzero(left <= evidence.near)
        ]
        if not fitting:
            return ""
        sources.append(int(min(fitting)[2]))
        factors.append(float(each[sources[-1]]))
    if sources == [*range(len(names))]:
        if close(np.array(factors), factors[0]):
            return f"are {times(factors[0], problem)}"
    elif close(np.array(factors), 1):
        return f"have the components {' '.join(names[k] for k in sources)}, not {' '.join(names)}"
    texts = [
        f"{name} is {times(factor, problem)}"
        if names[k] == name
        else f"{name} is {factor:.4g} times {names[k]}"
        for name, k, factor in zip(names, sources, factors, strict=True)
        if names[k] != name or not close(factor, 1)
    ]
    return f"are wrong by component: {'; '.join(texts)}" if texts else ""


def _laws(evidence: Stresses) -> Iterator[Guess]:
    several = len(evidence.materials) > 1
    turned = "axes" in evidence.materials[0] and not several
    yield from constants.other_plane(evidence)
    yield from regions.of_materials(evidence) if several else ()
    yield from axes.mistakes(evidence) if turned else ()
    yield from thermal.of_strain(evidence) if evidence.problem.temperature is not None else ()
    yield from constants.named(evidence) if turned else ()
