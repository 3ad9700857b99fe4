"""SfePy's time steppers: backward differences for heat, and Newmark's method for the rest."""

from typing import Any

import numpy as np
from sfepy import discrete
from sfepy.discrete.conditions import Conditions, EssentialBC
from sfepy.solvers.ls import ScipyDirect
from sfepy.solvers.nls import Newton
from sfepy.solvers.ts_solvers import NewmarkTS, SimpleTimeSteppingSolver

from verify.adapters.peers import data
from verify.arrays import Floats, Ints
from verify.problems.formulas import Amplitude
from verify.protocol.message import Message

RATES = ("du", "ddu")
"""The unknowns that Newmark's method has besides `u`."""


def at_rest(supports: list[Any]) -> list[Any]:
    """The same supports, for the rates."""
    return [
        EssentialBC(each.name + rate, each.region, {rate + key[1:]: 0.0 for key in each.dofs})
        for each in supports
        for rate in RATES
    ]


def integrate(
    request: Message, terms: list[Any], supports: list[Any], dofs: Ints, loads: Floats
) -> dict[str, Any]:
    """`loads` act on the free unknowns, and `dofs` has their number for each of our unknowns."""
    data.even_step(request, "SfePy")
    heat, times = request.physics == "poisson", request.times
    equation = discrete.Equation("motion", sum(terms[1:], terms[0]))
    theirs = discrete.Problem("problem", equations=discrete.Equations([equation]))
    theirs.set_bcs(ebcs=Conditions(supports if heat else supports + at_rest(supports)))
    # One iteration solves a linear step, and no residual is too small for it in these units.
    newton = Newton(
        {"i_max": 1, "eps_a": 0.0, "ls_on": np.inf, "lin_red": None},
        lin_solver=ScipyDirect({"method": "superlu"}),
    )
    steps = {"t0": times[0], "t1": times[-1], "n_step": len(times)}
    names = {name: name for name in ("u", *RATES)}
    theirs.set_solver(
        SimpleTimeSteppingSolver(steps, nls=newton, context=theirs)
        if heat
        else NewmarkTS({**steps, "is_linear": True, "var_names": names}, nls=newton, context=theirs)
    )
    unloaded, amplitude = theirs.get_nls().fun, Amplitude(request.amplitude)

    def residual(state: Floats) -> Any:
        found = unloaded(state)
        found[: len(loads)] -= amplitude(np.array(theirs.ts.time)) * loads
        return found

    theirs.get_nls().fun = residual
    start = np.zeros((1 if heat else 3, len(dofs)))
    start[0, dofs] = request.initial.ravel()
    if not heat:
        start[1, dofs] = request.initial_velocity.ravel()
    found = theirs.solve(start.ravel(), save_results=False).get_state()
    return {"solution": found[dofs].reshape(request.initial.shape), "order": 1 if heat else 2}
