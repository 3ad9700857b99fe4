"""Why the forces of a spring, a body force or a traction are wrong."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats, Ints
from verify.checks.engine.trial import Trial
from verify.checks.loads import LOADS, TRACTION_PATCH
from verify.checks.mechanics.load_rules import DistributedLoad
from verify.checks.mechanics.nodal_loads import NodalLoads
from verify.checks.shape import SHAPE
from verify.diagnosis.explanation import (
    GROSS,
    NEAR_FIT,
    SLIGHT,
    STANDS_OUT,
    Explanation,
    close,
    figure,
)
from verify.errors import listed
from verify.results import Cause

CAUSES: dict[str, Cause] = {"body force": "body-load", "traction": "traction"}


def explanations(trial: Trial) -> Iterator[Explanation]:
    """One for each kind of load that fails."""
    by_load: dict[str, NodalLoads] = {}
    failed = trial.failures(LOADS) or trial.failures(TRACTION_PATCH)
    failures = [each.detail for each in failed if isinstance(each.detail, NodalLoads)]
    for found in failures:
        if len(found.loads) == 1:
            by_load.setdefault(next(iter(found.loads)), found)
    if not by_load:
        yield from map(together, failures[:1])
    texts = {name: _described(found, found.loads[name]) for name, found in by_load.items()}
    gross = all(found.judged.error > GROSS for found in by_load.values())
    if len(by_load) > 1 and all(map(_wrong_only_where_shared, by_load.values())):
        text = "Loads are right at nodes of one cell or facet, and wrong where several must add up."
        yield Explanation(("assembly",), text)
    elif len(texts) > 1 and gross and not any(texts.values()) and not trial.cleared(SHAPE):
        text = (
            f"The stiffness is right, but the {' and the '.join(texts)} are wrong. Unlike it, they "
            "need the values of the shape functions."
        )
        yield Explanation(("shape-functions",), text)
    for name, found in by_load.items():
        if name != "traction" and not texts[name] and not trial.cleared(SHAPE):
            yield from _one_function(name, found)
    for name, text in texts.items():
        geometry = by_load[name].balance.body.geometry
        otherwise = f"gives wrong nodal forces on {geometry} cells"
        where = _which_facets(failures) if name == "traction" else ""
        cause = CAUSES.get(name, "constitutive")
        yield Explanation((cause,), f"The {name}{where} {text or otherwise}.")


def _which_facets(failures: list[NodalLoads]) -> str:
    """Where a cell has two kinds, and the tractions fail on one alone."""
    kinds = {
        f.loads["traction"].element.cell.name for f in failures if set(f.loads) == {"traction"}
    }
    if len(kinds) > 1 or not failures[0].balance.body.mesh.element.cell.mixed_facets:
        return ""
    return " on triangles" if "tri" in kinds else " on quadrilaterals"


def _wrong_only_where_shared(found: NodalLoads) -> bool:
    [load] = found.loads.values()
    alone = np.bincount(load.mesh.cells.ravel(), minlength=len(found.forces))[:, None] == 1
    errors = np.abs(found.forces - found.consistent)[alone & found.balance.free]
    return bool(len(errors) and errors.max() <= NEAR_FIT * found.distance(found.consistent))


def _one_function(name: str, found: NodalLoads) -> Iterator[Explanation]:
    load = found.loads[name]
    shares = load.shares(load.fine)
    errors = np.abs(found.forces - found.consistent) * found.balance.free
    wrong = set(np.flatnonzero(errors.max(axis=1) > STANDS_OUT * errors.max()))
    local = [node for node in range(shares.shape[1]) if wrong <= set(load.mesh.cells[:, node])]
    if len(local) == 1 and len(wrong) > 1 and load.element.degree > 1:
        text = (
            f"The {name} is wrong only at node {local[0]} of each cell: so is its shape function."
        )
        yield Explanation(("shape-functions",), text)


def _described(found: NodalLoads, load: DistributedLoad) -> str:
    if mistake := found.mistake():
        way, factor = mistake
        if way:
            plain = way.up_to_a_factor or close(factor, 1)
            return way.text if plain else f"{way.text}, times {factor:.4g}"
        return _scaled(load, factor)
    shares = load.shares(load.fine)
    components = shares.shape[-1]
    axes = np.eye(components)
    mixed = [shares[..., j, None] * axes[i] for i in range(components) for j in range(components)]
    if (mixture := _fit(found, [load.gathered(each) for each in mixed])) is not None:
        matrix = (np.round(mixture, 3) + 0).reshape(components, -1).tolist()
        return f"has its components mixed up, by the matrix {matrix}"
    apart = np.asarray(found.balance.free[load.mesh.cells].all(axis=(1, 2)))
    if found.distance(load.gathered(shares * apart[:, None, None])) <= found.noise:
        return "is lost on every cell or facet that touches a support"
    traction = load.problem.traction
    if traction and load.element != load.problem.mesh.element:
        local = traction.facets[:, 1]
        sides, corners = np.unique(local), load.problem.mesh.element.cell.facets
        groups = [load.gathered(shares * (local == side)[:, None, None]) for side in sides]
        if (factors := _fit(found, groups)) is not None:
            wrong = [
                f"{factor:.4g} on the facet with corners {list(corners[side])}"
                for side, factor in zip(sides, np.round(factors, 9) + 0, strict=True)
                if not close(factor, 1)
            ]
            return f"is multiplied by {listed(wrong, 3)}"
        if (side := _one_local_facet(found, load, local)) is not None:
            return f"is wrong only on the facet with corners {list(corners[side])}"
    if near := found.near_mistake():
        return near[1]
    if _some_normals_inward(found, load):
        return "has a normal that points into the body on some facets, as on a hole or a slit"
    each_alone = [load.gathered(shares * pick[:, None, None]) for pick in np.eye(len(shares))]
    if _fit(found, each_alone) is not None:
        return "is shared out rightly, but the size of each cell or facet is wrong"
    return ""


def _one_local_facet(found: NodalLoads, load: DistributedLoad, local: Ints) -> int | None:
    """The only local facet whose nodes include all that have wrong forces."""
    errors = (np.abs(found.forces - found.consistent) * found.balance.free).max(axis=1)
    wrong = set(np.flatnonzero(errors > STANDS_OUT * errors.max()))
    sides = [
        side for side in np.unique(local) if wrong <= set(load.mesh.cells[local == side].ravel())
    ]
    return int(sides[0]) if len(sides) == 1 else None


def _some_normals_inward(found: NodalLoads, load: DistributedLoad) -> bool:
    if not load.inward:
        return False
    changes = load.shares(load.fine, load.inward(load.fine.points)) - load.shares(load.fine)
    columns = [load.gathered(changes * pick[:, None, None]) for pick in np.eye(len(changes))]
    turned = _fit(replace(found, forces=found.forces - found.consistent), columns, STANDS_OUT)
    return turned is not None and bool(np.abs(turned - np.rint(turned.clip(0, 1))).max() < 0.2)


def _scaled(load: DistributedLoad, factor: float) -> str:
    if abs(factor) < SLIGHT**2:
        return "is ignored"
    if close(factor, -1):
        return "has the wrong sign"
    physics = load.problem.physics
    named = dict(physics.coefficients(load.problem.material, load.problem.mesh.nodes))
    named |= {"2π": 2 * np.pi} if physics.axisymmetric else {}
    for name, value in named.items():
        for power, how in ((-1, "lacks the factor"), (1, "has a needless factor")):
            if value and close(factor, value**power):
                return f"{how} {name}: it is {factor:.4g} times the right one"
    return f"is off by a constant factor of {figure(factor, 1)}"


def _fit(found: NodalLoads, columns: list[Floats], slack: float = 0.0) -> Floats | None:
    """The multiples of some forces that sum to the subject's, if any do."""
    free = found.balance.free
    matrix = np.array(columns)[:, free].T
    if len(matrix) <= len(columns):
        return None
    factors = np.asarray(np.linalg.lstsq(matrix, found.forces[free])[0], dtype=float)
    size = min(found.distance(found.consistent), found.distance(0 * found.forces))
    near = max(found.noise, slack * size)
    return factors if np.abs(matrix @ factors - found.forces[free]).max() <= near else None


def together(found: NodalLoads) -> Explanation:
    """Each load was right alone, and on straight cells."""
    balance = found.balance
    parts = {name: load.consistent for name, load in found.loads.items()}
    parts["point forces"] = balance.forces[0]
    whole = replace(found, forces=found.forces + balance.forces[0])
    factors = _fit(whole, list(parts.values()), NEAR_FIT)
    if factors is not None and (lost := np.array(list(parts))[np.abs(factors) < STANDS_OUT]).size:
        text = f"Each load is right alone, but together they lose the {' and the '.join(lost)}."
        return Explanation(("assembly",), text)
    if near := found.near_mistake():
        return Explanation((CAUSES[near[0]],), f"The {near[0]} {near[1]}.")
    inner = balance.free.copy()
    inner[found.loads["traction"].mesh.cells if "traction" in found.loads else []] = False
    errors = np.abs(found.forces - found.consistent)
    on_surface = errors[inner].max(initial=0) <= NEAR_FIT * errors[balance.free].max()
    name = "traction" if on_surface and "traction" in found.loads else "body force"
    text = f"The {name} is wrong only among other loads on {balance.body.geometry} cells."
    if name == "traction" and balance.body.geometry == "curved":
        text += " Only there does it need the normals of curved facets."
    return Explanation((CAUSES[name],), text)
