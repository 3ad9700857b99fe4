"""Mass matrices: a rigid member's mass, centre and inertia, in every direction and any units."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from verify.checks import tolerances as shared
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.members.directions import every_heading
from verify.checks.members.features import releases
from verify.checks.members.features.series import Bodies, FeatureCase, deferred
from verify.checks.members.mechanics import bodies, masses
from verify.checks.members.mechanics.weighing import MemberMass, misplaced
from verify.protocol.message import Message

DENSITY = 2.9


class MassTest(Test):
    SYMMETRY = "symmetry"
    POSITIVE = "no negative mass"
    TOTAL = "total mass"
    CENTRE = "centre of mass"
    INERTIA = "distribution"
    SAME = "the same member"


def with_density(make: Bodies, density: float = DENSITY) -> Bodies:
    def heavy(scope: Scope) -> dict[str, Message]:
        found = make(scope).items()
        return {k: Message(v, material=Message(v.material, density=density)) for k, v in found}

    return heavy


def _along_x(scope: Scope) -> dict[str, Message]:
    return {f"a member {each:g} long": bodies.member(scope, each) for each in bodies.LENGTHS}


def _weighed(trial: Trial, case: Case) -> list[MemberMass]:
    matrices, cells = trial.response(case)["matrices"], range(len(case.request.cells))
    return [
        MemberMass(b, case.request, k, matrices[k])
        for b in case.bodies
        for k in cells[b.cells.rows]
    ]


def _worst(
    trial: Trial, test: Test, found: Sequence[MemberMass], misses: Sequence[float], complaint: str
) -> Outcome:
    """Each miss is a sum of up to nine entries, none above the member's mass."""
    worst = found[int(np.argmax(misses))]
    message = f"For {worst.body.label}, {complaint.format(max(misses))}."
    return replace(
        within(test, max(misses), 2 * trial.tolerance, message, worst.body), detail=worst
    )


def _basics(trial: Trial, found: Sequence[MemberMass]) -> Iterator[Outcome]:
    misses = [np.abs(each.local - each.local.T).max() for each in found]
    yield _worst(trial, MassTest.SYMMETRY, found, misses, "the mass is unsymmetric by {:.2g}")
    space = trial.scope.kinematics.dimension
    misses = [np.abs(each.rigid[:space, :space] - np.eye(space)).max() for each in found]
    outcome = _worst(trial, MassTest.TOTAL, found, misses, "the total is off by {:.2g}")
    shares = ", ".join(
        f"{each:.4g}" for each in found[int(np.argmax(misses))].rigid.diagonal()[:space]
    )
    detail = f" Along its local axes it moves with ({shares}) times density × A × length."
    yield replace(outcome, message=outcome.message + detail * outcome.failed)
    misses = [max(0, -np.linalg.eigvalsh(each.local + each.local.T)[0] / 2) for each in found]
    yield _worst(trial, MassTest.POSITIVE, found, misses, "some motion has a mass of −{:.2g}")


def _centre(trial: Trial, found: Sequence[MemberMass]) -> Outcome:
    misses = [np.abs(each.rigid - np.diag(each.rigid.diagonal())).max() for each in found]
    complaint = "a rigid translation and a turn about the middle are coupled by {:.2g}"
    return _worst(trial, MassTest.CENTRE, found, misses, complaint)


def _distribution(trial: Trial, found: Sequence[MemberMass]) -> Outcome:
    for each in found:
        if complaint := misplaced(each, 2 * trial.tolerance):
            message = f"For {each.body.label}, {complaint}."
            return Outcome(MassTest.INERTIA, "fail", message=message, where=each.body, detail=each)
    first = found[0]
    blend = abs(first.local[0, 0] - (1 / 3 if first.nodes == 2 else 2 / 15)) > 2 * trial.tolerance
    kind = "lumped" if first.lumped else "not diagonal" if blend else "consistent"
    return Outcome(MassTest.INERTIA, "pass", kind, message=f"Its mass is {kind}.", note=True)


def _same(trial: Trial, asked: FeatureCase, case: Case, first: Sequence[MemberMass]) -> Outcome:
    """Scaled and in local axes, each matrix must be that of the member of its length along x."""
    found, misses = _weighed(trial, case), []
    for each in found:
        length = each.length / (asked.units.length if asked.units else 1)
        own = min(first, key=lambda other: abs(other.length - length))
        gaps = np.abs(each.local - own.local)
        if each.lumped and own.lumped and asked.name.endswith("directions"):
            # A diagonal in global axes cannot hold a rotary inertia that has a direction.
            moving = np.tile(masses.TRANSLATIONS, each.nodes) == 1
            excess = each.local.diagonal()[~moving].max() - own.local.diagonal()[~moving].sum()
            gaps = np.append(gaps[np.ix_(moving, moving)], excess)
        misses.append(gaps.max())
    complaint = "the mass differs by {:.2g} from what the same member along x had before"
    outcome = replace(_worst(trial, MassTest.SAME, found, misses, complaint), name=asked.title)
    if asked.units and max(misses) <= shared.EXTREME:
        return replace(outcome, verdict="pass", expected=shared.EXTREME, message="")
    return outcome


SERIES = [
    FeatureCase("mass", "members along x", with_density(_along_x)),
    FeatureCase("mass-again", "another density", with_density(_along_x, 0.6)),
    FeatureCase("mass-directions", "every direction", with_density(every_heading)),
]
SERIES += SERIES[0].in_units("millimetres", "micrometres")


def _judge(trial: Trial) -> Iterator[Outcome]:
    if not (case := trial.case("mass")):
        return
    first = _weighed(trial, case)
    yield from _basics(trial, first)
    yield _centre(trial, first)
    if not trial.failures(MASS):
        yield _distribution(trial, first)
    for asked in SERIES[1:]:
        try:
            if not trial.failures(MASS) and (other := trial.case(asked.name)):
                yield _same(trial, asked, other, first)
        except NoResponse as missing:
            yield asked.unanswered(MassTest.SAME, missing)


_RELEASED = [
    FeatureCase(f"mass-{each.name}", each.title, with_density(each.bodies))
    for each in releases.ALONE
]


def _judge_released(trial: Trial) -> Iterator[Outcome]:
    """A release may change how the mass is spread, but a rigid member stays what it was.

    Only lumps may move the centre, as row sums give a propped beam's ends 5/8 and 3/8.
    """
    for asked in _RELEASED:
        try:
            for case in filter(None, [trial.case(asked.name)]):
                found = _weighed(trial, case)
                outcomes = list(_basics(trial, found))
                if coupled := [each for each in found if each.couples_nodes]:
                    outcomes.append(_centre(trial, coupled))
                for outcome in outcomes:
                    yield replace(outcome, name=f"{outcome.title}, {asked.title}")
        except NoResponse as missing:
            yield missing.outcome(asked.title)


MASS = Rung("mass", ("mass",), partial(deferred, SERIES), _judge, ("mass",))
RELEASED_MASS = Rung(
    "mass with releases",
    ("mass",),
    partial(deferred, _RELEASED),
    _judge_released,
    ("releases", "mass"),
    (MASS,),
)
