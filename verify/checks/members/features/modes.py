"""Eigenvalues. A code may use any sound mass, so each must lie among those that the usual ones give
with its own stiffness. On a chain of sixteen members they differ by about a percent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from verify.arrays import Floats
from verify.checks import tolerances as shared
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.members import tolerances
from verify.checks.members.balance import subject_model
from verify.checks.members.features.mass import with_density
from verify.checks.members.features.releases import RELEASES
from verify.checks.members.features.series import FeatureCase, deferred
from verify.checks.members.frames import PLAIN
from verify.checks.members.mechanics import bodies, masses
from verify.checks.members.mechanics.formulations import Model, own_unknowns
from verify.checks.members.mechanics.frame import Frame, local_axes
from verify.checks.members.probes import answered, kinematics, known_models, offered
from verify.checks.structures.solving import eigenvalues_of
from verify.fem.assembly import assemble_matrices
from verify.protocol.message import Message
from verify.results import passing

_FIRST = "modes-cantilever"


class ModesTest(Test):
    BAND = "eigenvalues"
    PAIRS = "a square section"
    SCALED = "other units"


@dataclass(frozen=True, eq=False)
class Spectrum:
    found: Floats
    low: Floats
    high: Floats
    """The bounds have two more than were asked for."""


def _cantilever(scope: Scope, count: int = 16) -> Message:
    if not kinematics(scope).angular.any():
        girder = bodies.girder(scope, count + 4)
        return bodies.held(girder, bodies.clamped(girder, 0, 1, 2), count=3)
    line = bodies.chain(scope, count, bodies.skew(scope)[0], 33)
    return bodies.shuffled(bodies.held(line, bodies.clamped(line, count), count=4))


def _one(scope: Scope) -> dict[str, Message]:
    return {"a cantilever": _cantilever(scope)}


def _twins(scope: Scope) -> dict[str, Message]:
    return dict.fromkeys(("one of two", "its twin"), Message(_cantilever(scope, 6), count=4))


def _along(scope: Scope) -> dict[str, Message]:
    line = bodies.chain(scope, 12, (0, -1, 0))
    fixed = np.ones(bodies.shape_of(line), dtype=bool)
    fixed[1:, 1] = False
    return {"a bar that can only stretch": bodies.held(line, fixed, count=2)}


def _free(scope: Scope) -> dict[str, Message]:
    girder = bodies.girder(scope, 9)
    rigid = len(scope.kinematics.rigid_motions(girder.nodes))
    return {"a free girder": bodies.held(girder, bodies.clamped(girder), count=rigid + 2)}


def _square(scope: Scope) -> dict[str, Message]:
    """Coarse, so that every term of the mass matters. It can neither stretch nor twist."""
    if scope.physics.name != "beam":
        return {}
    line = bodies.chain(scope, 3, (1, 0, 0))
    fixed = bodies.clamped(line, 0)
    fixed[:, [0, 3]] = True
    square = Message(line.material, Iy=line.material.Iz, Asz=line.material.Asy)
    return {"a square cantilever": bodies.held(line, fixed, material=square, count=4)}


def _hinged(scope: Scope) -> dict[str, Message]:
    """Its shortest members, which tie each joint to the next, stay rigid."""
    girder = bodies.girder(scope, 12)
    released = np.zeros((len(girder.cells), 2, len(scope.kinematics.unknowns)), dtype=bool)
    chords = local_axes(girder)[0] > np.mean(bodies.LENGTHS[:2])
    released[chords] = np.isin(scope.kinematics.unknowns, ("ry", "rz"))
    fixed = bodies.clamped(girder, 0, 1)
    return {"a girder with pinned chords": bodies.held(girder, fixed, releases=released, count=2)}


def spectra(case: Case, model: Model) -> Floats:
    """[mass, count + 2]: its eigenvalues with each of the usual masses."""
    request, mesh = case.request, case.problem.mesh
    frame, own = Frame(request, model), own_unknowns(model.kinematics, model.nodes)
    stiffness = assemble_matrices(mesh, frame.matrices).toarray()
    ways = []
    for member in frame.members:
        usual = masses.sound_masses(request.material, member.length, model.nodes)
        local = np.array(list(usual))[:, own[:, None], own]
        local = local if model.kinematics.angular.any() else local[[4, 6]]
        # A code may also leave the mass as it is without the releases.
        plain = [member.turn.T @ local @ member.turn] * ("releases" in request)
        follows = member.following(member.released) @ member.turn
        ways.append(np.concatenate([follows.T @ local @ follows, *plain]))
    found = [
        eigenvalues_of(stiffness, assemble_matrices(mesh, each).toarray(), case.problem.fixed)
        for each in np.stack(ways, axis=1)
    ]
    return np.array([each[: request["count"] + 2] for each in found])


def _tolerance(trial: Trial) -> float:
    return max(tolerances.EIGENVALUE, trial.tolerance)


def _banded(trial: Trial, case: Case, model: Model, title: str) -> Outcome:
    found, sound = trial.response(case)["eigenvalues"], spectra(case, model)
    count, spread = len(found), np.ptp(sound, axis=0)
    zero = sound.max(axis=0) < tolerances.EIGENVALUE * sound.max()
    # Rounding in a measured matrix reaches the lowest modes times the condition number.
    rounded = answered(trial, offered(trial)[0])[0].tolerance if model.measured else 0
    rounded *= len(case.request.cells) ** 3
    size = np.where(zero, sound[:, ~zero].min(), sound.max(axis=0))
    room = tolerances.BAND * spread + (10 * _tolerance(trial) + rounded) * size
    low, high = sound.min(axis=0) * ~zero - room, sound.max(axis=0) * ~zero + room
    outside = np.flatnonzero((found < low[:count]) | (found > high[:count]))
    at = int(outside[0]) if len(outside) else int(np.argmin(zero))
    expected = "0" if zero[at] else f"{low[at]:.5g} to {high[at]:.5g}"
    message = f"For {case.bodies[0].label}, eigenvalue {at + 1} is {found[at]:.5g}, not {expected}."
    figures = float(found[at]), expected, message * bool(len(outside)), case, title
    verdict = passing(not len(outside))
    return Outcome(ModesTest.BAND, verdict, *figures, detail=Spectrum(found, low, high))


def fits_unreleased(trial: Trial, case: Case) -> bool:
    """Whether its eigenvalues are those of the same frame with rigid joints."""
    if "releases" not in case.request or not (model := subject_model(trial)):
        return False
    rigid = Message(case.request, releases=np.zeros_like(case.request.releases))
    return not _banded(trial, replace(case, request=rigid), model, "").failed


def _outcome(trial: Trial, asked: FeatureCase, case: Case) -> Outcome:
    found = trial.response(case)["eigenvalues"]
    if asked.units:
        first = trial.response(trial.plan.cases[_FIRST])["eigenvalues"]
        factor = asked.units.modulus / asked.units.density / asked.units.length**2
        miss = np.abs(found / factor / first - 1).max()
        allowed = max(shared.EXTREME, 2 * _tolerance(trial))
        complaint = f"For {asked.title}, the eigenvalues change by {miss:.2g}."
        return within(ModesTest.SCALED, miss, allowed, complaint, case, asked.title)
    if asked.name == "modes-square":
        miss = np.abs(found[::2] / found[1::2] - 1).max()
        complaint = f"A square section's two planes differ by {miss:.2g} in their eigenvalues."
        return within(ModesTest.PAIRS, miss, 2 * _tolerance(trial), complaint, case)
    tried = []
    for model in [own] if (own := subject_model(trial)) else known_models(trial.scope):
        tried.append(_banded(trial, case, model, asked.title))
        if not tried[-1].failed:
            return tried[-1]
    return tried[0]


def _judge(series: Sequence[FeatureCase], trial: Trial) -> Iterator[Outcome]:
    sound = False
    for asked in series:
        if (asked.units and not sound) or not (case := trial.case(asked.name)):
            continue
        try:
            outcome = _outcome(trial, asked, case)
        except NoResponse as missing:
            outcome = asked.unanswered(ModesTest.SCALED, missing)
        sound = not outcome.failed and (sound or (asked.name, outcome.verdict) == (_FIRST, "pass"))
        yield replace(outcome, name=outcome.name or asked.title)


SERIES = [
    FeatureCase(_FIRST, "a cantilever", with_density(_one)),
    FeatureCase("modes-axial", "axial modes", with_density(_along)),
    FeatureCase("modes-twins", "repeated eigenvalues", with_density(_twins, 0.6)),
    FeatureCase("modes-free", "a free body", with_density(_free)),
    FeatureCase("modes-square", "a square section", with_density(_square)),
]
SERIES += SERIES[0].in_units("millimetres", "micrometres")
_RELEASED = [FeatureCase("modes-hinges", "pinned members", with_density(_hinged))]

MODES = Rung(
    "modes", ("modes",), partial(deferred, SERIES), partial(_judge, SERIES), ("modes",), PLAIN
)
RELEASED_MODES = Rung(
    "modes with releases",
    ("modes",),
    partial(deferred, _RELEASED),
    partial(_judge, _RELEASED),
    ("releases", "modes"),
    (*PLAIN, RELEASES, MODES),
)
