"""FElupe at finite strain: a solid body of its compressible neo-Hookean material."""

from typing import Any

import felupe
import numpy as np

from verify.adapters.peers import translation
from verify.arrays import Ints
from verify.protocol.message import Message


def neo_hookean_forces(field: Any, dofs: Ints, request: Message) -> dict[str, Any]:
    """The response to `forces`, for `separated` cells. `dofs` has their number for each unknown."""
    # FElupe has no thickness, and the energy is proportional to the moduli.
    young, nu = request.material.E * request.material.get("thickness", 1), request.material.nu
    lame, shear = felupe.constitution.lame_converter(young, nu)
    law = felupe.NeoHookeCompressible(mu=shear, lmbda=lame)
    np.put(field[0].values, dofs, request.displacements)
    solid = felupe.SolidBody(law, field)
    forces = solid.assemble.vector(field).toarray().ravel()[dofs]
    tangents = translation.diagonal_blocks(solid.assemble.matrix(field)[dofs][:, dofs], request)
    rings = 2 * np.pi * field[0].radius if request.physics == "axisymmetric" else 1
    densities = law.function([*field.extract(), None])[0]
    return {
        "forces": forces.reshape(len(request.cells), -1),
        "tangents": tangents["matrices"],
        "energies": (densities * rings * field.region.dV).reshape(-1, len(request.cells)).sum(0),
    }
