"""Mistakes in which material a cell or a facet gets."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.arrays import Floats, Ints
from verify.checks.features.equilibrium import Equilibrium
from verify.checks.features.integrals import Laws, material_laws
from verify.diagnosis.explanation import Causes
from verify.diagnosis.features.evidence import Evidence, Guess
from verify.diagnosis.features.thermal import with_more_strain
from verify.errors import listed
from verify.fem.loads import load_vector
from verify.physics.materials import CONDUCTIVITIES, ELASTIC_CONSTANTS, EXPANSIONS, Regions
from verify.results import Cause

_KINDS = {
    "E and nu": ("E", "nu"),
    "orthotropic constants": (*ELASTIC_CONSTANTS, *CONDUCTIVITIES),
    "expansions": EXPANSIONS,
}


def _assignments(evidence: Evidence) -> Iterator[tuple[str, Ints]]:
    """Whose material each cell gets, and its number [e]."""
    numbers, count, cells = evidence.numbers, len(evidence.materials), evidence.problem.mesh.cells
    ends = {0: "the first material", count - 1: "the last material"}
    yield from ((ends.get(k, f"material {k}"), 0 * numbers + k) for k in range(count))
    _, firsts, places = np.unique(numbers, return_index=True, return_inverse=True)
    yield "a material that is counted among those in use, not in the whole list", places
    yield (
        "a material that is counted in order of appearance",
        np.argsort(np.argsort(firsts))[places],
    )
    for step, whose in (
        (-1, "before its own, as if they were counted from 1"),
        (1, "after its own"),
    ):
        yield f"the material {whose}", (numbers + step) % count
        yield f"the material {whose}", np.clip(numbers + step, 0, count - 1)
    yield "the material that it would have if cells were sorted by material", np.sort(numbers)
    yield "the material of the cell before it", np.r_[numbers[:1], numbers[:-1]]
    yield "the material of the cell after it", np.r_[numbers[1:], numbers[-1:]]
    yield "the material with the cell's own number", np.arange(len(numbers)) % count
    for name in {"E", "conductivity", "E1", "conductivity1"}.intersection(evidence.materials[0]):
        values = [each[name] for each in evidence.materials]
        cached = np.array([*map(values.index, values)])
        yield f"the first material with the same {name}, as from a cache", cached[numbers]
    at_nodes = np.zeros(cells.max() + 1, dtype=np.int64)
    at_nodes[cells] = numbers[:, None]
    yield "a material that is kept at its first node", at_nodes[cells[:, 0]]


def of_materials(evidence: Evidence) -> Iterator[Guess]:
    """All of a wrong material or some coefficients, everywhere or in the thermal strain alone."""
    materials, right, problem = evidence.materials, evidence.right, evidence.problem
    grouped = {*ELASTIC_CONSTANTS, *CONDUCTIVITIES, *EXPANSIONS}
    kinds = {name: (name,) for name in materials[0] if name not in grouped} | _KINDS
    whole = {"": tuple(materials[0])}
    # A body on springs is moved as a whole, and so shows nothing else of its material.
    for kind, names in (kinds | whole if right.springs.any() else whole | kinds).items():
        if not (own := [name for name in names if name in materials[0]]):
            continue
        blends = [{**a, **{name: b[name] for name in own}} for a in materials for b in materials]
        table = Laws.of(problem.physics, problem.mesh.dimension, blends)
        causes: Causes = ("orientation", "constitutive") if kind == "axes" else ("constitutive",)
        for whose, numbers in _assignments(evidence):
            laws = table.take(evidence.numbers * len(materials) + numbers)
            text = f"each cell has {f'the {kind} of ' * bool(kind)}{whose}"
            if problem.temperature is not None:
                heat = laws.heat * (laws.sections / right.sections)[:, None]
                more = laws.free_strains - right.free_strains
                for each in (
                    Guess(f"for the thermal stress {text}", right._replace(heat=heat)),
                    with_more_strain(evidence, f"for the thermal strain {text}", more),
                ):
                    yield each._replace(causes=(*causes, "thermal"))
            yield Guess(text, laws, causes)


def by_material(evidence: Evidence) -> Iterator[Guess]:
    """Any other list of the materials, found one entry at a time."""
    table, sources = material_laws(evidence.problem), np.arange(len(evidence.materials))

    def left_by(own: int, source: int) -> float:
        numbers = np.where(evidence.numbers == own, source, sources[evidence.numbers])
        return float(np.linalg.norm(evidence.residual(Guess("", table.take(numbers)))))

    used = np.unique(evidence.numbers).tolist()
    for own in used * 2:
        sources[own] = min([own, *range(len(sources))], key=partial(left_by, own))
    wrong = [f"material {sources[k]} for {k}" for k in used if sources[k] != k]
    yield Guess(f"it uses {listed(wrong)}", table.take(sources[evidence.numbers]))


def of_loads(evidence: Evidence) -> Iterator[Guess]:
    """A distributed load with the thickness of another region, or a term that is lost."""
    problem, right = evidence.problem, evidence.right
    if right.springs.any():
        text = f"it leaves out the {problem.physics.spring} term"
        yield Guess(text, right._replace(springs=0 * right.springs))
    kinds = [key for key in ("body_force", "traction") if getattr(problem, key)]
    for keys in [[key] for key in kinds] + [kinds] * (len(kinds) > 1):
        what = " and ".join(f"the {key.replace('_', ' ')}" for key in keys)
        cause: Cause = "traction" if keys == ["traction"] else "body-load"
        for whose, numbers in _assignments(evidence) if len(evidence.materials) > 1 else ():
            text = f"for {what} each cell has the thickness of {whose}"
            yield Guess(text, right, ("constitutive", cause), partial(_more_load, keys, numbers))
        yield Guess(f"it leaves out {what}", right, (), partial(_more_load, keys, None))


def _more_load(keys: list[str], numbers: Ints | None, solved: Equilibrium) -> Floats:
    """With these materials for the request's cells; without any, the loads are lost."""
    problem = solved.problem
    loaded = replace(
        problem,
        body_force=problem.body_force if "body_force" in keys else None,
        traction=problem.traction if "traction" in keys else None,
        point_forces=None,
    )
    if numbers is None or not isinstance(problem.material, Regions):
        return -load_vector(loaded)
    wrong = Regions(problem.material.materials, numbers[solved.body.cells.rows])
    return load_vector(replace(loaded, material=wrong)) - load_vector(loaded)
