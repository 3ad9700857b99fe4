"""The requests of anisotropy, temperature and regions, alone and together, and those of outputs."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from verify.checks.engine.cases import Body, Case, Role
from verify.checks.engine.scope import Condition, Scope
from verify.checks.features import bodies, materials
from verify.checks.features.integrals import cell_laws
from verify.checks.features.layout import Layout, on_springs, under_loads
from verify.checks.mechanics.bodies import most_distorted, straight_geometries
from verify.fem.problem import Problem
from verify.physics.materials import Material, Regions
from verify.problems.formulas import Formula
from verify.problems.patches import cell_mesh, geometries, single_cell

TURNS = {"aligned": "axes along ours", "turned": "turned axes", "back": "axes turned backward"}

_WORDS = {"anisotropy": "turned axes", "thermal": "temperature", "regions": "regions"}


class Question(NamedTuple):
    """A case, with its title in the report."""

    name: str
    title: str
    build: Callable[[str, Scope], Case | None]


def _layout(
    scope: Scope,
    features: Collection[str],
    temperature: Formula = materials.UNIFORM_TEMPERATURE,
    by_values: bool = False,
    springs: bool = False,
) -> Layout:
    among = materials.of_regions(scope, features, springs)
    among = among if "regions" in features else among[:1]
    return Layout(scope, among, temperature if "thermal" in features else None, by_values)


def _cells(name: str, scope: Scope, among: Sequence[Material], more: Sequence[Body] = ()) -> Case:
    """Single cells, with each of the materials."""
    shapes = np.resize(straight_geometries(scope)[::-1], max(len(among) + 1, 3)).tolist()
    found = []
    for number, geometry in enumerate(dict.fromkeys(shapes) if len(among) == 1 else shapes):
        own = Regions(tuple(among), np.array([(2 - number) % len(among)]))
        problem = Problem(
            single_cell(scope.element, geometry), scope.physics, own if among[1:] else among[0]
        )
        found.append(Body("one cell", geometry, Role.ARBITRARY, problem))
    return Case.of(name, [*found, *more], "stiffness")


def _can_turn(scope: Scope) -> bool:
    dimension = scope.element.dimension
    return dimension > 1 and scope.kinematics.rotated(np.eye(dimension)) is not None


def _orthotropic_cells(turn: str, name: str, scope: Scope) -> Case | None:
    """With axes along ours, it also has the first cell of the others, as their axes see it."""
    element, material = scope.element, materials.material(scope, ["anisotropy"], turn=turn)
    if element.dimension == 1 and turn != "aligned":
        return None
    copies, nodes = [], single_cell(element, most_distorted(scope)).nodes
    for other in [*TURNS][1:] * (turn == "aligned" and _can_turn(scope)):
        mesh = cell_mesh(element, nodes @ materials.axes(element.dimension, other).T)
        problem = Problem(mesh, scope.physics, material)
        copies.append(Body(TURNS[other], most_distorted(scope), Role.ROTATED, problem))
    return _cells(name, scope, [material], copies)


def _orthotropic_blocks(turn: str, name: str, scope: Scope) -> Case | None:
    material = materials.material(scope, ["anisotropy"], turn=turn)
    layout, dimension = Layout(scope, [material], by_values=turn == "back"), scope.element.dimension
    if dimension == 1 and (turn != "aligned" or layout.by_values):
        return None
    if turn == "aligned" or layout.by_values:
        # One stress at a time, which leaves most sides free of prescribed values.
        for number, component in enumerate(scope.kinematics.strains):
            if turn == "aligned" or number < 2 or not scope.takes(Condition.POINT_FORCES):
                bare = layout.block("rectangular")
                field = bodies.of_strain(bare, np.linalg.inv(cell_laws(bare).moduli[0])[number])
                layout.take(f"stress {component}", "rectangular", bare, field)
    else:
        layout.uniform("rectangular")
        layout.uniform(most_distorted(scope))
        layout.polynomial()
    if _can_turn(scope) and not layout.by_values and turn != "back":
        seen_from = materials.axes(dimension, "turned" if turn == "aligned" else "aligned")
        layout.pushed("block under forces", seen_from)
    return layout.case(name)


def _uniformly_heated(name: str, scope: Scope) -> Case:
    """It has neither loads nor prescribed values other than zero."""
    layout = _layout(scope, ["thermal"])
    for geometry in straight_geometries(scope)[1:]:
        layout.expanding(geometry)
    layout.restrained("body that cannot expand", everywhere=True)
    if scope.element.dimension > 1:
        layout.restrained("body between two walls", everywhere=False)
    return Case.of(name, layout.bodies)


def _curved_heated(name: str, scope: Scope) -> Case | None:
    if "curved" not in geometries(scope.element):
        return None
    layout = _layout(scope, ["thermal"], materials.COOLED)
    layout.expanding("curved")
    return Case.of(name, layout.bodies)


def _unevenly_heated(features: Collection[str], name: str, scope: Scope) -> Case:
    layout = _layout(scope, features, materials.varying_temperature(scope))
    layout.left_free("rectangular", len(layout.materials) - 1)
    if scope.element.degree > 1:
        layout.polynomial()
    else:
        layout.uniform("skewed")
    return layout.case(name)


def _heated_and_loaded(name: str, scope: Scope) -> Case | None:
    return under_loads(name, _layout(scope, ["thermal"], materials.COOLED), shift=True)


def _shrinking(name: str, scope: Scope) -> Case:
    """As carbon fibres do when they are heated. A code may take such an expansion for none."""
    material = materials.material(scope, ["thermal"])
    shrinking = {**material, "expansion": -material["expansion"]}
    layout = Layout(scope, [shrinking], materials.UNIFORM_TEMPERATURE)
    layout.expanding("skewed")
    return Case.of(name, layout.bodies)


def _mixed(features: Collection[str], name: str, scope: Scope) -> Case:
    """Uniform states, for features that are tried together."""
    layout = _layout(scope, features)
    if "regions" in features:
        layout.layered()
        layout.uniform(most_distorted(scope))
    else:
        layout.uniform("skewed")
    # A body of one material, in which nodal stresses have a meaning.
    (layout.expanding if "thermal" in features else layout.uniform)("skewed", 1)
    if {*features} == {"thermal", "regions"}:
        layout.uniform("rectangular", 2)
    return layout.case(name)


def _with_unused(scope: Scope) -> Layout:
    among = materials.of_regions(scope, ())
    spare = {**among[0], next(iter(among[0])): 5.6}
    return Layout(scope, [among[0], spare, *among[1:]], by_values=True, unused=1)


def _regions_moved(name: str, scope: Scope) -> Case:
    layout = _with_unused(scope)
    layout.layered()
    return layout.case(name)


def _regions_joined(name: str, scope: Scope) -> Case:
    """Cells of several materials that share nodes."""
    block = Body("block", "skewed", Role.ARBITRARY, _with_unused(scope).block("skewed"))
    return Case.of(name, [block], "stiffness")


def _region_cells(features: Collection[str], springs: bool, name: str, scope: Scope) -> Case | None:
    if springs and not (scope.physics.spring and scope.takes(Condition.SPRINGS)):
        return None
    return _cells(name, scope, materials.of_regions(scope, features, springs))


def _loaded(features: Collection[str], name: str, scope: Scope) -> Case | None:
    return under_loads(name, _layout(scope, features))


def _sprung(features: Collection[str], name: str, scope: Scope) -> Case | None:
    if not scope.physics.spring:
        return None
    return on_springs(name, _layout(scope, features, springs=True))


def _strained(name: str, scope: Scope) -> Case:
    layout = _layout(scope, ())
    for geometry in ("rectangular", "skewed", most_distorted(scope)):
        layout.uniform(geometry)
    layout.polynomial()
    return layout.case(name)


def _unevenly_strained(geometry: str, name: str, scope: Scope) -> Case | None:
    if geometry not in geometries(scope.element):
        return None
    layout = _layout(scope, (), by_values=geometry != "curved")
    layout.uniform(geometry)
    layout.uneven(geometry)
    return layout.case(name)


OF_OUTPUTS = [
    Question("outputs", "under point forces", _strained),
    Question("outputs-moved", "under prescribed values", partial(_unevenly_strained, "skewed")),
    Question("outputs-loads", "under all loads", partial(_loaded, ())),
    Question("outputs-springs", "with springs", partial(_sprung, ())),
    Question("curved-outputs", "on curved cells", partial(_unevenly_strained, "curved")),
]
ALIGNED = Question("anisotropy-aligned", TURNS["aligned"], partial(_orthotropic_blocks, "aligned"))
ORTHOTROPIC_LOADS = Question(
    "anisotropy-loads", "turned axes beside loads", partial(_loaded, ["anisotropy"])
)
ORTHOTROPIC_SPRINGS = Question(
    "anisotropy-springs", "turned axes beside springs", partial(_sprung, ["anisotropy"])
)
OF_ANISOTROPY = [
    *(
        Question(
            f"stiffness-anisotropy-{turn}", f"{title} (matrices)", partial(_orthotropic_cells, turn)
        )
        for turn, title in TURNS.items()
    ),
    *(
        Question(f"anisotropy-{turn}", TURNS[turn], partial(_orthotropic_blocks, turn))
        for turn in ("turned", "back")
    ),
    ALIGNED,
    ORTHOTROPIC_LOADS,
    ORTHOTROPIC_SPRINGS,
]
SHRINKING = Question("thermal-negative", "a negative expansion", _shrinking)
OF_THERMAL = [
    Question("thermal", "uniform temperature", _uniformly_heated),
    Question("thermal-varying", "varying temperature", partial(_unevenly_heated, ["thermal"])),
    Question("thermal-loads", "temperature beside loads", _heated_and_loaded),
    Question("curved-thermal", "temperature on curved cells", _curved_heated),
    Question("thermal-springs", "temperature beside springs", partial(_sprung, ["thermal"])),
    SHRINKING,
]
UNUSED = Question("regions-moved", "a material that no cell has", _regions_moved)
UNUSED_MATRICES = Question(
    "stiffness-regions-unused", f"{UNUSED.title} (matrices)", _regions_joined
)
OF_REGIONS = [
    Question("stiffness-regions", "regions (matrices)", partial(_region_cells, (), False)),
    Question(
        "stiffness-regions-springs",
        "springs by region (matrices)",
        partial(_region_cells, (), True),
    ),
    Question("regions", "regions", partial(_mixed, ["regions"])),
    UNUSED,
    UNUSED_MATRICES,
    Question("regions-loads", "loads on regions", partial(_loaded, ["regions"])),
    Question("regions-springs", "springs by region", partial(_sprung, ["regions"])),
]


def together(*features: str) -> list[Question]:
    name, title = "-".join(features), " and ".join(_WORDS[each] for each in features)
    found = [Question(name, title, partial(_mixed, features))]
    if "thermal" not in features:
        cells = partial(_region_cells, features, False)
        found.insert(0, Question(f"stiffness-{name}", f"{title} (matrices)", cells))
    if "anisotropy" not in features:
        varying = partial(_unevenly_heated, features)
        found.append(Question(f"{name}-varying", "varying temperature and regions", varying))
    return found
