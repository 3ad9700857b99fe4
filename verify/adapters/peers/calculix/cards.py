"""CalculiX's cards for materials, equations, initial conditions and procedures.

`zoom` is the factor by which a plate is enlarged in its plane, with the same displacements.
"""

from collections.abc import Iterator

import numpy as np

from verify.adapters.peers import data, structures, translation
from verify.adapters.peers.calculix.ccx import CODE, line, written
from verify.physics.materials import ELASTIC_CONSTANTS
from verify.protocol.message import Message


def first_unknown(request: Message) -> int:
    """Its number for our component 0. The temperature is the eleventh of a node."""
    return 11 if request.physics == "poisson" else 1


def density(material: Message, zoom: float) -> float:
    """Without one of the request's, it serves to turn gravity into a body force."""
    return float(material.get("density", 1.0) / zoom**2)


def sections(request: Message, zoom: float) -> Iterator[str]:
    """Each region's cells are the set E0, E1 and so on."""
    for number, (material, cells) in enumerate(data.regions(request)):
        translation.require_constant(material, CODE)
        yield from (f"*ELSET, ELSET=E{number}", *map(str, cells + 1), f"*MATERIAL, NAME=M{number}")
        yield from _conduction(material) if request.physics == "poisson" else _elasticity(material)
        if "temperature" in request:
            expansions = np.array(data.along_axes(material, "expansion")) / zoom
            yield from _directed("*EXPANSION", material, expansions.tolist())
        yield from ("*DENSITY", written(density(material, zoom)))
        section = f"*SOLID SECTION, ELSET=E{number}, MATERIAL=M{number}"
        if "axes" in material:
            yield from (
                f"*ORIENTATION, NAME=O{number}",
                line(data.axes_in_space(material)[:2].flat),
            )
            section += f", ORIENTATION=O{number}"
        yield section
        if request.nodes.shape[1] == 2 and request.physics != "axisymmetric":
            yield written(material.get("thickness", 1.0))


def _conduction(material: Message) -> Iterator[str]:
    yield from _directed("*CONDUCTIVITY", material, data.along_axes(material, "conductivity"))
    yield from ("*SPECIFIC HEAT", "1.")


def _elasticity(material: Message) -> tuple[str, ...]:
    if "axes" not in material:
        return "*ELASTIC", line([material.E, material.nu])
    constants = [material[name] for name in ELASTIC_CONSTANTS]
    return "*ELASTIC, TYPE=ENGINEERING CONSTANTS", line(constants[:8]), line(constants[8:])


def _directed(card: str, material: Message, values: list[float]) -> tuple[str, str]:
    return (f"{card}, TYPE=ORTHO", line(values)) if "axes" in material else (card, line(values[:1]))


def equations(request: Message) -> Iterator[str]:
    """Its equations have no right-hand side, so a value is that of a spare node that is held."""
    first = first_unknown(request)
    for spare, each in enumerate(request.get("constraints", ()), start=len(request.nodes) + 1):
        terms = [*zip(each.nodes + 1, each.components + first, each.coefficients, strict=True)]
        if each.value:
            terms.append((spare, first, -1.0))
            yield from ("*NODE", f"{spare}, 0., 0., 0.")
        yield from ("*EQUATION", str(len(terms)))
        yield from (f"{node}, {unknown}, {written(factor)}" for node, unknown, factor in terms)


def supports(request: Message) -> Iterator[str]:
    first, fixed = first_unknown(request), request.dirichlet
    held = [*zip(fixed.nodes + 1, fixed.components + first, fixed.values, strict=True)]
    spares = enumerate(request.get("constraints", ()), start=len(request.nodes) + 1)
    held += [(node, first, each.value) for node, each in spares if each.value]
    yield "*BOUNDARY"
    yield from (f"{node}, {unknown}, {unknown}, {written(value)}" for node, unknown, value in held)


def initial_conditions(request: Message) -> Iterator[str]:
    heat = request.physics == "poisson"
    if heat or "temperature" in request:
        yield from ("*INITIAL CONDITIONS, TYPE=TEMPERATURE", "NALL, 0.")
    if request.operation != "transient":
        return
    if heat:
        yield from (f"{node}, {line(row)}" for node, row in enumerate(request.initial, start=1))
    else:
        for kind, key in ("DISPLACEMENT", "initial"), ("VELOCITY", "initial_velocity"):
            yield f"*INITIAL CONDITIONS, TYPE={kind}"
            for (node, part), value in np.ndenumerate(request[key]):
                yield f"{node + 1}, {part + 1}, {written(value)}"
    yield "*AMPLITUDE, NAME=A"
    yield from map(
        line, zip(request.times - request.times[0], data.amplitudes(request), strict=True)
    )


def procedure(request: Message) -> tuple[str, ...]:
    heat = request.physics == "poisson"
    if request.operation == "modes":
        return "*STEP", "*HEAT TRANSFER, FREQUENCY" if heat else "*FREQUENCY", str(request["count"])
    if request.operation == "transient":
        step, count = data.even_step(request, CODE), len(request.times) - 1
        card = "*HEAT TRANSFER, DIRECT" if heat else "*DYNAMIC, DIRECT"
        return f"*STEP, INC={count + 1}", card, line([step, count * step])
    return "*STEP", "*HEAT TRANSFER, STEADY STATE" if heat else "*STATIC"


def structural_loads(request: Message) -> Iterator[str]:
    """The forces and moments at the nodes of members or shells."""
    if "point_forces" in request and request.point_forces.any():
        yield "*CLOAD"
        forces = structures.in_six(request, request.point_forces)
        for node, part, force in structures.entries(forces):
            yield f"{node + 1}, {part + 1}, {written(force)}"
