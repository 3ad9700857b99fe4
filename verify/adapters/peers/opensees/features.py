"""OpenSees's materials, ties, eigensolver and Newmark integrator for continua."""

from typing import Any

import numpy as np
from openseespy import opensees

from verify.adapters.peers import data, weak_forms
from verify.adapters.peers.opensees.analysis import CODE
from verify.protocol.message import Message


def define_material(tag: int, request: Message, material: Message, density: float) -> None:
    if request.physics == "bar":
        opensees.uniaxialMaterial("Elastic", tag, material.E)
    elif "axes" not in material:
        opensees.nDMaterial("ElasticIsotropic", tag, material.E, material.nu, density)
    elif request.physics == "solid" and np.array_equal(material.axes, np.eye(3)):
        ratios = material.nu12, material.nu23, material.nu13 * material.E3 / material.E1
        moduli, shears = (
            (material.E1, material.E2, material.E3),
            (material.G12, material.G23, material.G13),
        )
        opensees.nDMaterial("ElasticOrthotropic", tag, *moduli, *ratios, *shears, density)
    else:
        raise NotImplementedError(f"{CODE} is orthotropic only in a solid, along the global axes")


def tie(request: Message) -> None:
    held = set(request.dirichlet.nodes.tolist())
    for each in request.get("constraints", ()):
        if each.value or len(each.nodes) != 2 or each.coefficients.sum() or np.ptp(each.components):
            raise NotImplementedError(f"{CODE} has no constraint but u = v, in one direction")
        if not held.isdisjoint(each.nodes.tolist()):
            raise NotImplementedError(f"the {CODE} adapter ties no node that has a support")
    # Its transformation takes one constraint for each node that follows.
    ties: dict[tuple[int, ...], list[int]] = {}
    for each in request.get("constraints", ()):
        ties.setdefault(tuple((each.nodes[::-1] + 1).tolist()), []).append(
            int(each.components[0]) + 1
        )
    if len({follower for _, follower in ties}) < len(ties):
        raise NotImplementedError(f"in {CODE} a node follows one other at most")
    for nodes, components in ties.items():
        opensees.equalDOF(*nodes, *components)


def eigenvalues(request: Message) -> Any:
    """Of the model that has been built. Its default solver cannot take a free body."""
    free = request.nodes.size - len(request.dirichlet.nodes) - len(request.get("constraints", ()))
    weak_forms.require_unknowns(request, free, request["count"], CODE)
    opensees.constraints("Transformation")
    return opensees.eigen("-fullGenLapack", request["count"])


def amplitude(tag: int, request: Message) -> None:
    times, values = request.times - request.times[0], data.amplitudes(request)
    opensees.timeSeries(
        "Path", tag, "-time", *times.tolist(), "-values", *values.tolist(), "-useLast"
    )


def integrate(request: Message) -> int:
    """The status of the average acceleration method, on the model that has been built."""
    for setter, key in (opensees.setNodeDisp, "initial"), (opensees.setNodeVel, "initial_velocity"):
        for (node, part), value in np.ndenumerate(request[key]):
            setter(node + 1, part + 1, float(value), "-commit")
    opensees.integrator("Newmark", 0.5, 0.25)
    opensees.analysis("Transient")
    return min(int(opensees.analyze(1, step)) for step in np.diff(request.times).tolist())
