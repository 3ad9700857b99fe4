"""FElupe's orthotropic material, free vibration, heat transfer and results."""

from typing import Any

import felupe
import numpy as np
from scipy.sparse.linalg import eigsh

from verify.adapters.peers import data, translation, weak_forms
from verify.adapters.peers.offer import decline_all_but
from verify.arrays import Floats, Ints
from verify.physics.laws import Coefficients
from verify.protocol.message import Message


def orthotropic(physics: str, material: Coefficients) -> Any:
    if physics != "solid" or not np.array_equal(material["axes"], np.eye(3)):
        raise NotImplementedError("FElupe is orthotropic only in a solid, along the global axes")
    own = Message(material)
    ratios = [own.nu12, own.nu23, own.nu13 * own.E3 / own.E1]
    return felupe.LinearElasticOrthotropic(
        [own.E1, own.E2, own.E3], ratios, [own.G12, own.G23, own.G13]
    )


def eigenvalues(request: Message, field: Any, solids: list[Any], fixed: Ints) -> Floats:
    count, held = request["count"], np.zeros(field[0].values.shape, dtype=bool)
    held.flat[fixed] = True
    free = int(np.sum(~held))
    weak_forms.require_unknowns(request, free, count + 1, "FElupe")

    def shifted(A: Any, M: Any, sigma: float) -> Any:
        """Its own shift is 0, at which a free body is singular."""
        shift = weak_forms.shift(A.diagonal(), M.diagonal())
        return eigsh(A, count, M, sigma=shift, ncv=min(free, 10 * count))

    job = felupe.FreeVibration(solids, {"held": felupe.Boundary(field[0], mask=held)})
    return np.sort(job.evaluate(x0=field, solver=shifted).eigenvalues)


def convection(request: Message, boundary: Any) -> tuple[Any, Any]:
    """Its matrix, and its load at a temperature of 0."""
    film = request.convection
    item = felupe.thermal.SolidBodySurfaceHeatTransfer(boundary, film.coefficient, film.ambient)
    return (
        item.assemble.multiplier * item.assemble.matrix(),
        item.assemble.vector().toarray().ravel(),
    )


def transient(request: Message, field: Any, loads: Floats, fixed: Ints) -> Floats:
    """By its thermal solid body, which steps by backward Euler."""
    decline_all_but(request, "transient")
    if request.physics != "poisson":
        raise NotImplementedError("FElupe steps in time only for heat")
    material = request.material
    translation.require_constant(material, "FElupe's thermal solid body")
    # Its default, row sums, is negative at the corners of quadratic cells.
    solid = felupe.thermal.SolidBodyThermal(
        field, material.density, 1.0, material.conductivity, lumped_capacity=False
    )
    field[0].values[:] = request.initial
    free = np.setdiff1d(np.arange(len(loads)), fixed)
    for step, amplitude in zip(np.diff(request.times), data.amplitudes(request)[1:], strict=True):
        solid.time_step = step
        residual = solid.assemble.vector(field).toarray().ravel() - amplitude * loads
        system = felupe.solve.partition(field, solid.assemble.matrix(), free, fixed, residual)
        field[0].values += felupe.solve.solve(*system, request.initial.ravel()[fixed]).reshape(
            -1, 1
        )
        solid.results.statevars = field[0].values.copy()
    return np.asarray(field[0].values)


def stresses(request: Message, solid: Any, positions: Floats, section: Any) -> dict[str, Any]:
    """Of a solid whose field holds the solution. `section` was a factor in its modulus."""
    field = solid.field
    found = solid.evaluate.gradient(field)[0] / section
    if request.physics in ("bar", "poisson"):
        values = {"stresses": found[0].T, "strains": field[0].grad()[0].T}
    else:
        order = [1, 0, 2] if request.physics == "axisymmetric" else np.arange(len(found))
        rows, columns = np.transpose(data.strain_places(request))
        places = np.take(order, rows), np.take(order, columns)
        strains = field[0].grad(sym=True)[places].T * np.where(rows == columns, 1, 2)
        values = {"stresses": found[places].T, "strains": strains}
    return weak_forms.sampled(positions.swapaxes(0, 1), **values)
