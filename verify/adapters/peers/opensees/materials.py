"""OpenSeesPy's `nDMaterial`s, each driven as the one point of an element whose nodes are all moved.

`--model` is the command that makes the material, without its tag: "J2Plasticity 166e3 77e3 ...".
"""

from contextlib import suppress
from typing import Any

import numpy as np
from openseespy import opensees

from verify.adapters.peers.opensees import analysis
from verify.arrays import Floats
from verify.protocol.message import Message

EXAMPLES = {
    "J2Plasticity": "161e3 77e3 250 390 31 1200",
    "ElasticIsotropic": "199e3 0.29",
    "ElasticOrthotropic": "141e3 9.7e3 8.9e3 0.31 0.44 0.017 5.9e3 3.1e3 5.2e3",
    "DruckerPrager": "34e3 18e3 31 0.23 0.11 0 0 0 0 410 0.7 0",
}
"""Parameters for a material that is named alone. The first is the default."""

_CORNERS = np.vstack([np.zeros(3), np.eye(3)])
_MOVED = {0: (2, 1), 1: (3, 2), 2: (4, 3), 3: (4, 2), 4: (4, 1), 5: (3, 1)}
"""For each of our strains, the node and the direction whose displacement equals it."""
_SOLID = [0, 1, 2, 5, 3, 4]
"""Our place of each of its components, which are xx yy zz xy yz zx."""
_PLANE = [0, 1, 5]
_TAG, _SPRING, _FREE = 1, 2, 9


def material(request: Message) -> dict[str, Any]:
    state = request.get("stress_state")
    if "strains" not in request:
        raise NotImplementedError("the materials of OpenSees are for small strain")
    if state not in (None, "plane-stress"):
        raise NotImplementedError(f"the OpenSees adapter reads no zz stress in {state}")
    name, *words = request.get("model", next(iter(EXAMPLES))).replace(",", " ").split()
    arguments = [name, _TAG, *map(_number, words or EXAMPLES.get(name, "").split())]
    own, times = _PLANE if state else _SOLID, request.times
    stresses, tangents = np.zeros(request.strains.shape), np.zeros((*request.strains.shape, 6))
    for path, strains in enumerate(request.strains):
        _build(arguments, state, own, times, strains)
        for step, duration in enumerate(np.diff(times, prepend=0).tolist()):
            opensees.integrator("LoadControl", duration)
            if not step:
                opensees.analysis("Static")
            if opensees.analyze(1):
                return {"unsupported": f"OpenSees could not finish step {step + 1}"}
            stresses[path, step, own] = opensees.eleResponse(1, "material", "1", "stress")
            tangent = opensees.eleResponse(1, "material", "1", "tangent")
            if len(tangent) != len(own) ** 2:
                tangents = tangents[:0]
            elif len(tangents):
                tangents[path, step][np.ix_(own, own)] = np.reshape(tangent, (len(own), -1))
    return {"stresses": stresses, "tangents": tangents if len(tangents) else None}


def _number(word: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return word


def _build(
    arguments: list[Any], state: str | None, own: list[int], times: Floats, strains: Floats
) -> None:
    dimension = 2 if state else 3
    nodes = range(1, dimension + 2)
    opensees.wipe()
    opensees.model("basic", "-ndm", dimension, "-ndf", dimension)
    try:
        opensees.nDMaterial(*arguments)
    except opensees.OpenSeesError:
        named = " ".join(map(str, [arguments[0], *arguments[2:]]))
        raise NotImplementedError(f"OpenSees refuses the material `{named}`") from None
    moved = {_MOVED[place]: strains[:, place].tolist() for place in own}
    for node in nodes:
        opensees.node(node, *_CORNERS[node - 1, :dimension].tolist())
        opensees.fix(node, *(int((node, way) not in moved) for way in nodes[:-1]))
    if state:
        opensees.element("tri31", 1, *nodes, 1.0, "PlaneStress", _TAG)
    else:
        opensees.element("FourNodeTetrahedron", 1, *nodes, _TAG)
    # One unknown on a spring of its own, because OpenSees refuses an empty system.
    opensees.node(_FREE, *[0.0] * dimension)
    opensees.fix(_FREE, 0, *[1] * (dimension - 1))
    opensees.uniaxialMaterial("Elastic", _SPRING, 1.0)
    opensees.element("zeroLength", 2, 1, _FREE, "-mat", _SPRING, "-dir", 1)
    # The last value is held, since the sum of the steps may pass the last time by round-off.
    moments = [0.0, *times.tolist(), 2 * float(times[-1])]
    for tag, ((node, way), values) in enumerate(moved.items(), start=1):
        opensees.timeSeries("Path", tag, "-time", *moments, "-values", 0.0, *values, values[-1])
        opensees.pattern("Plain", tag, tag)
        opensees.sp(node, way, 1.0)
    analysis.choose(system="FullGeneral")
