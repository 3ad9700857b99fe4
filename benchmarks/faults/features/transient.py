"""Faulty time stepping, and sound schemes."""

from itertools import pairwise

import numpy as np

from benchmarks.faults.case import rounded, then
from benchmarks.faults.features import mass, modes, steppers
from benchmarks.faults.features.cases import first, lacking, without
from benchmarks.faults.features.dynamic_solver import dynamic, stepping
from benchmarks.faults.methods import incompatible_modes


def _with(**changes):
    """Entries of the motion, each from the whole of it."""
    return then(lambda motion: motion._replace(**{k: f(motion) for k, f in changes.items()}))


def _steady(key):
    """The amplitude spares this load."""

    def loads(solver, right, request):
        (varying, steady), rest = right(request), dict(lacking(request, key))
        if key == "convection" and key in request:
            rest[key] = type(request)(request[key], ambient=0.0)
        others = right(type(request)(rest))[0]
        return others, steady + varying - others

    return loads


def _dropped(key):
    return lambda solver, right, request: (right(lacking(request, key))[0], right(request)[1])


def _even(motion):
    times = motion.times
    return times[0] + (times[1] - times[0]) * np.arange(len(times))


def _from_zero(solver, right, request):
    return lambda time: right(request)(time - request.times[0])


def _damped(motion):
    both, size = steppers.first_order(motion), len(motion.values)
    both.stiffness[size:, size:] += 0.01 * motion.mass / np.ptp(motion.times)
    return steppers.theta()(both)[:size]


def _unloaded_start(motion):
    return steppers.balanced(motion._replace(load=lambda _: 0))


def _diagonal_start(motion):
    return steppers.balanced(motion._replace(mass=np.diag(np.diag(motion.mass))))


def _only_even(solver, right, request):
    steps = np.diff(request.times)
    return right(request) if np.ptp(steps) < 1e-9 * steps[0] else {"unsupported": "even steps"}


def _only_constant_loads(solver, right, request):
    return {"unsupported": "no amplitudes"} if "t" in request.amplitude else right(request)


def _time(cause, name, pairs, options=None, **changes):
    return dynamic(cause, name, "transient", pairs, options, **changes)


def _fault(name, pairs, **changes):
    return _time("time-stepping", name, pairs, **changes)


def _scheme(name, pairs, stepper, order, **changes):
    return _time(None, name, pairs, **stepping(stepper, order), **changes)


_HEAT, _SOLID = "tri3 poisson", "quad4 plane-stress"
_LUMPED = {"lumped": then(mass.row_sums)}
_ENHANCED = {"elastic": incompatible_modes(corrected=True)}


def _only_last_velocity(solver, right, request):
    last = np.eye(solver.components)[-1]
    return right(type(request)(request, initial_velocity=request.initial_velocity * last))


def _varying_coefficient(solver, right, request):
    """Crank-Nicolson steps, each with the coefficient times the amplitude of its middle."""
    if "convection" not in request:
        return right(request)
    film, values = request.convection, request.initial
    for times in pairwise(request.times):
        factor = solver.amplitude(request)(np.mean(times))
        scaled = type(film)(
            film, coefficient=factor * film.coefficient, ambient=film.ambient / factor
        )
        found = right(
            type(request)(request, convection=scaled, times=np.array(times), initial=values)
        )
        values = found["solution"]
    return found


def _no_point_forces(solver, right, request):
    return {"unsupported": "no point forces"} if "point_forces" in request else right(request)


CASES = [
    *_fault(
        "the amplitude ignored, and no point forces",
        _SOLID,
        amplitude=lambda *_: np.ones_like,
        transient=_no_point_forces,
    ),
    *_fault(
        "a late load, with row sums and six digits",
        "hex8 poisson",
        options={"digits": 6},
        printed=then(rounded(6)),
        **_LUMPED,
        **stepping(steppers.theta(0.5, 1), 2),
    ),
    *_time(
        None,
        "no point forces in time",
        _SOLID,
        transient=_no_point_forces,
        **stepping(steppers.theta(1, 0), 1),
    ),
    *dynamic(
        "convection",
        "the amplitude on the coefficient",
        "transient convection",
        "quad4 poisson",
        transient=_varying_coefficient,
    ),
    *_fault(
        "steps of the mean size",
        _HEAT,
        motion=_with(times=lambda m: np.linspace(*m.times[[0, -1]], len(m.times))),
    ),
    *_fault(
        "the initial velocity of the last component alone",
        "hex8 solid, tri3 axisymmetric",
        motion=_only_last_velocity,
    ),
    *_fault(
        "backward Euler that claims order 2",
        f"{_HEAT}, line2 bar",
        **stepping(steppers.theta(1), 2),
    ),
    *_fault(
        "Newmark with γ = 0.6 that claims order 2",
        _SOLID,
        **stepping(steppers.newmark(0.3025, 0.6), 2),
    ),
    *_fault(
        "Newmark with γ = 0.51 that claims order 2",
        "tri3 plane-strain",
        **stepping(steppers.newmark(0.255, 0.51), 2),
    ),
    *_fault(
        "Crank-Nicolson with the load of the step's end",
        _HEAT,
        **stepping(steppers.theta(0.5, 1), 2),
    ),
    *_fault(
        "HHT with the load of the step's end",
        _SOLID,
        **stepping(steppers.generalised_alpha(0, 0.1, shifted_load=False), 2),
    ),
    *_fault(
        "Runge-Kutta with one load for all stages",
        "line3 poisson",
        **stepping(steppers.runge_kutta(steppers.CLASSICAL, True), 4),
    ),
    *_fault(
        "Heun's method that claims order 3",
        _HEAT,
        **stepping(steppers.runge_kutta(steppers.HEUN), 3),
    ),
    *_fault(
        "no initial acceleration",
        f"{_SOLID}, tet10 solid",
        **stepping(steppers.newmark(start=lambda m: 0 * m.values), 2),
    ),
    *_fault(
        "an initial acceleration without the load",
        "line2 bar",
        **stepping(steppers.newmark(start=_unloaded_start), 2),
    ),
    *_fault(
        "an initial acceleration from the mass's diagonal",
        _SOLID,
        **stepping(steppers.newmark(start=_diagonal_start), 2),
    ),
    *_fault(
        "central differences that start with a whole step",
        "hex8 solid",
        **stepping(steppers.central_differences(1), 2),
        **_LUMPED,
    ),
    *_fault("BDF2 that takes the start for its past", _HEAT, **stepping(steppers.bdf2(None), 2)),
    *_fault(
        "BDF2 with the weights of even steps",
        "quad4 poisson",
        **stepping(steppers.bdf2(uneven=False), 2),
    ),
    *_fault(
        "central differences with the kicks of even steps",
        _SOLID,
        **stepping(steppers.central_differences(uneven=False), 2),
    ),
    *_fault("the first step's size throughout", f"{_HEAT}, {_SOLID}", motion=_with(times=_even)),
    *_fault(
        "the initial velocity ignored",
        "tri6 axisymmetric",
        motion=_with(velocity=lambda m: 0 * m.values),
    ),
    *_fault(
        "the initial values ignored",
        f"{_HEAT}, {_SOLID}",
        motion=_with(values=lambda m: 0 * m.values),
    ),
    *_fault("the last step left out", _SOLID, motion=_with(times=lambda m: m.times[:-1])),
    *_fault(
        "backward Euler without its last step",
        _HEAT,
        motion=_with(times=lambda m: m.times[:-1]),
        **stepping(steppers.theta(1), 1),
    ),
    *_fault("damping that nobody asked for", "line2 bar", **stepping(_damped, 2)),
    *_fault("the amplitude ignored", f"{_HEAT}, {_SOLID}", amplitude=lambda *_: lambda time: 1.0),
    *_fault("the amplitude's clock starts at zero", _SOLID, amplitude=_from_zero),
    *_fault(
        "the amplitude spares the body force", "quad8 axisymmetric", loads=_steady("body_force")
    ),
    *_fault("the amplitude spares the traction", "tet4 poisson", loads=_steady("traction")),
    *_fault("no traction in time", _SOLID, loads=_dropped("traction")),
    *_fault(
        "the amplitude on the supports", _HEAT, loads=then(lambda both: (sum(both), 0 * both[0]))
    ),
    *_fault(
        "prescribed values that pull on nothing",
        _SOLID,
        loads=then(lambda both: (both[0], 0 * both[0])),
    ),
    *_fault("no springs in time", "line2 bar, quad4 poisson", dynamic_system=modes.without_springs),
    *_time(
        "mass", "time stepping without the density", f"{_HEAT}, hex8 solid", density=lambda *_: 1
    ),
    *_time(
        "mass",
        "time stepping with a mass that lacks the thickness or 2πr",
        f"{_SOLID}, tri3 axisymmetric",
        mass_section=mass.unit_section,
    ),
    *_time(
        "mass",
        "time stepping with a mass that is 3 % low",
        "tri6 poisson",
        density=then(lambda x: 0.97 * x),
    ),
    *_time(
        "mass",
        "time stepping with the diagonal of the mass",
        "quad4 poisson",
        lumped=then(lambda m: m * np.eye(m.shape[1])),
    ),
    *_time(
        "scale",
        "times rounded to nanoseconds",
        _HEAT,
        motion=_with(times=lambda m: m.times.round(9)),
    ),
    *dynamic(
        "time-stepping",
        "the amplitude spares the temperature",
        "transient thermal",
        _SOLID,
        loads=_steady("temperature"),
    ),
    *dynamic(
        "thermal",
        "no temperature in time",
        "transient thermal",
        "line2 bar",
        loads=_dropped("temperature"),
    ),
    *dynamic(
        "time-stepping",
        "the amplitude spares the ambient",
        "transient convection",
        _HEAT,
        loads=_steady("convection"),
    ),
    *dynamic(
        "convection",
        "no convection in time",
        "transient convection",
        "hex8 poisson",
        transient=without("convection"),
    ),
    *dynamic(
        "constraint",
        "no constraints in time",
        "transient constraints",
        _SOLID,
        transient=without("constraints"),
    ),
    *dynamic(
        "constraint",
        "no mass of tied unknowns in time",
        "transient constraints",
        _HEAT,
        reduced_mass=modes.untied_mass,
    ),
    *dynamic(
        "constitutive",
        "the first region's density in time",
        "transient regions",
        _HEAT,
        density=first("density"),
    ),
    *dynamic(
        "orientation",
        "no material axes in time",
        "transient anisotropy",
        f"{_SOLID}, {_HEAT}",
        dynamic_system=modes.without_axes,
    ),
    *_scheme("backward Euler", f"tet4 poisson, {_SOLID}", steppers.theta(1), 1),
    *_scheme("backward Euler with the old load", _HEAT, steppers.theta(1, 0), 1),
    *_scheme("forward Euler", "hex20 poisson", steppers.theta(0), 1),
    *_scheme("the θ-method with 2/3", "quad8 poisson", steppers.theta(2 / 3), 1),
    *_scheme("the midpoint rule", "line3 poisson", steppers.theta(0.5, 0.5), 2),
    *_scheme("the trapezoidal rule that claims order 1", _SOLID, steppers.newmark(), 1),
    *_scheme("BDF2", f"{_HEAT}, line2 bar", steppers.bdf2(), 2),
    *_scheme("Newmark's linear acceleration", "tri6 plane-strain", steppers.newmark(1 / 6), 2),
    *_scheme("Newmark with damping", _SOLID, steppers.newmark(0.3025, 0.6), 1),
    *_scheme("HHT", "tet4 solid", steppers.generalised_alpha(0, 0.3), 2),
    *_scheme("generalised α", "quad4 axisymmetric", steppers.generalised_alpha(1 / 3, 4 / 9), 2),
    *_scheme("generalised α with full damping", "line2 bar", steppers.generalised_alpha(-1, 0), 2),
    *_scheme("Bathe's scheme", f"{_SOLID}, {_HEAT}", steppers.bathe(), 2),
    *_scheme("central differences", "tet10 solid", steppers.central_differences(), 2),
    *_scheme(
        "central differences with row sums",
        "hex8 solid",
        steppers.central_differences(),
        2,
        **_LUMPED,
    ),
    *_scheme("Heun's method", "tri6 plane-stress", steppers.runge_kutta(steppers.HEUN), 2),
    *_scheme("Kutta's third-order method", _HEAT, steppers.runge_kutta(steppers.KUTTA), 3),
    *_scheme(
        "classical Runge-Kutta",
        f"quad9 poisson, {_SOLID}",
        steppers.runge_kutta(steppers.CLASSICAL),
        4,
    ),
    *_time(
        None,
        "time stepping with the scaled diagonal",
        "quad8 plane-stress, tet10 poisson",
        lumped=then(mass.scaled_diagonal),
    ),
    *_time(
        None, "time stepping with a singular mass", "tri6 plane-stress, tri6 poisson", **_LUMPED
    ),
    *_time(
        None,
        "time stepping with an under-integrated mass",
        "quad8 plane-strain",
        mass_rule=mass.of_degree(2),
    ),
    *_time(
        None,
        "time stepping with a mass of one point",
        "tet4 solid, quad4 poisson",
        mass_rule=mass.of_degree(1),
    ),
    *_time(
        None, "time stepping with a blended mass", _SOLID, lumped=mass.blended(0.4, mass.row_sums)
    ),
    *_time(
        None,
        "time stepping with a mass by sub-triangles",
        "tri6 poisson",
        lumped=then(mass.by_sub_triangles),
    ),
    *_time(
        None,
        "time stepping with six digits",
        f"{_SOLID}, {_HEAT}",
        {"digits": 6},
        printed=then(rounded(6)),
    ),
    *_time(None, "even steps alone", _SOLID, transient=_only_even),
    *_time(None, "constant loads alone", _HEAT, transient=_only_constant_loads),
    *_time(None, "time stepping of an element that we do not know", _SOLID, **_ENHANCED),
    *_time(
        None,
        "time stepping of such an element, without its matrices",
        "hex8 solid",
        stiffness=modes.declined,
        **_ENHANCED,
    ),
    *dynamic(
        "constitutive",
        "the first region's area in the mass in time",
        "transient regions",
        "line2 bar",
        mass_section=first("A"),
    ),
    *dynamic(
        "time-stepping",
        "no amplitude beside convection",
        "transient convection",
        "tri3 poisson",
        amplitude=lambda s, right, r: np.ones_like if "convection" in r else right(r),
    ),
    *_time(
        "mass",
        "time stepping with row sums taken after the supports",
        f"{_SOLID}, {_HEAT}, line2 bar",
        reduced_mass=modes.lumped_after_supports,
    ),
]
