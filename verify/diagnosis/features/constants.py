"""Mistakes in orthotropic constants."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations, permutations

import numpy as np

from verify.checks.features.integrals import Laws
from verify.diagnosis.explanation import SLIGHT, STANDS_OUT, figure
from verify.diagnosis.factors import times
from verify.diagnosis.features.evidence import Evidence, Guess
from verify.errors import listed
from verify.physics.equations import physics
from verify.physics.materials import CONDUCTIVITIES, ELASTIC_CONSTANTS

_SHEAR_MODULI = ELASTIC_CONSTANTS[6:]
_KINDS = (ELASTIC_CONSTANTS[:3], ELASTIC_CONSTANTS[3:6], _SHEAR_MODULI, CONDUCTIVITIES)
_OTHER_PLANE = {"plane-stress": "plane-strain", "plane-strain": "plane-stress"}


def misread(evidence: Evidence, names: Sequence[str]) -> Iterator[Guess]:
    """Constants of one kind in each other's places."""

    def reading(text: str, sources: Mapping[str, str]) -> Guess:
        laws = evidence.changed(lambda m: {**m, **{k: m[v] for k, v in sources.items()}})
        return Guess(text, laws)

    for name, source in permutations(names, 2):
        yield reading(f"it uses {source} for {name}", {name: source})
    for first, second in combinations(names, 2):
        yield reading(f"it has {first} and {second} exchanged", {first: second, second: first})
    for name in names:
        yield reading(f"it uses {name} along every axis", dict.fromkeys(names, name))
    for order in permutations(names):
        sources = dict(zip(names, order, strict=True))
        yield reading(f"it reads {listed(order)} as {listed(names)}", sources)


def other_plane(evidence: Evidence) -> Iterator[Guess]:
    if other := _OTHER_PLANE.get(evidence.problem.physics.name):
        laws = evidence.changed(dict, physics(other))
        yield Guess(f"it uses the law of {other.replace('-', ' ')}", laws)


def named(evidence: Evidence) -> Iterator[Guess]:
    """Those that can be put in terms of the engineering constants."""
    material, right = evidence.materials[0], evidence.right
    kinds = [names for names in _KINDS if names[0] in material]
    for names in kinds:
        yield from misread(evidence, names)
    yield from other_plane(evidence)
    if "E1" in material:
        yield from _of_conventions(evidence)
    if (more := evidence.fitted([Guess("", right._replace(moduli=2 * right.moduli))])) is not None:
        laws = right._replace(moduli=(1 + more[0]) * right.moduli)
        yield Guess(f"its moduli are {times(1 + more[0], evidence.problem)}", laws)
    for name in (name for names in kinds for name in names):
        laws_for = partial(_with_one, evidence, name)
        if (value := evidence.tuned(laws_for, material[name])) is not None:
            text = f"it has {name} = {figure(value, material[name])}, not {material[name]:g}"
            yield Guess(text, laws_for(value))


def _with_one(evidence: Evidence, name: str, value: float) -> Laws | None:
    return evidence.having({name: value})


def _of_conventions(evidence: Evidence) -> Iterator[Guess]:
    material = evidence.materials[0]
    for pairs in ([(1, 2)], [(1, 3)], [(2, 3)], [(1, 2), (1, 3), (2, 3)]):
        ours = listed([f"nu{i}{j}" for i, j in pairs])
        others = listed([f"nu{j}{i}" for i, j in pairs])
        for power, text in ((1, f"uses {others} for {ours}"), (-1, f"takes {ours} for {others}")):
            ratios = {
                f"nu{i}{j}": material[f"nu{i}{j}"]
                * (material[f"E{j}"] / material[f"E{i}"]) ** power
                for i, j in pairs
            }
            meaning = "a stress along i alone must give εj = −nuij εi"
            yield Guess(f"it {text}: {meaning}", evidence.having(ratios))
    for factor, how in ((2, "twice"), (0.5, "half"), (4, "four times"), (0.25, "a quarter of")):
        laws = evidence.having({name: factor * material[name] for name in _SHEAR_MODULI})
        yield Guess(
            f"it uses {how} the shear moduli, as if shear were not the engineering one", laws
        )


def of_entries(evidence: Evidence) -> Iterator[Guess]:
    """Any D at all, where the response determines it."""
    right, names = evidence.right, evidence.problem.kinematics.strains
    units = np.eye(len(names) ** 2).reshape(-1, len(names), len(names))
    amounts = evidence.fitted([Guess("", right._replace(moduli=right.moduli + u)) for u in units])
    if amounts is None or len(evidence.materials) > 1:
        return
    change, ours = amounts.reshape(units.shape[1:]), right.moduli[0]
    least = STANDS_OUT * np.abs(change).max()
    theirs = np.where(np.abs(ours + change) < SLIGHT * least, 0, ours + change)
    symmetric = np.abs(change - change.T).max() < least
    entries = [
        f"D[{names[i]}, {names[j]}] is {figure(theirs[i, j], ours[i, j])}, not {ours[i, j]:z.4g}"
        for i, j in np.argwhere(np.abs(change) > least)
        if i <= j or not symmetric
    ]
    more = f"; and {len(entries) - 3} more" * (len(entries) > 3)
    text = "its D is not symmetric: " * (not symmetric) + "; ".join(entries[:3]) + more
    yield Guess(text, right._replace(moduli=right.moduli + change))
