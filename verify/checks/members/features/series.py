"""A feature's requests. Each holds one kind of thing, so that a code can decline just that."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from verify.checks import extremes
from verify.checks.engine.cases import Case, Deferred, operation_of
from verify.checks.engine.outcomes import NoResponse, Outcome, Test
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.members.balance import Answer, answers_of, judged, load_rules
from verify.checks.members.mechanics import bodies
from verify.checks.members.mechanics.units import SYSTEMS, Units, converted
from verify.checks.members.probes import offered
from verify.protocol.message import Message

Bodies = Callable[[Scope], dict[str, Message]]


class FeatureCase(NamedTuple):
    """One request of a feature, to be built for any element and physics."""

    name: str
    title: str
    bodies: Bodies
    units: Units | None = None
    """If it is in these, it may be refused."""

    def in_units(self, *systems: str) -> list["FeatureCase"]:
        return [
            FeatureCase(
                f"{self.name}-{name}",
                f"{self.title} in {SYSTEMS[name].about}",
                self.bodies,
                SYSTEMS[name],
            )
            for name in systems
        ]

    def case(self, trial: Trial) -> Case | None:
        """In other units only what has been answered in ordinary ones."""
        ordinary = trial.responses.get(self.name.rpartition("-")[0])
        return trial.case(self.name) if not self.units or isinstance(ordinary, dict) else None

    def unanswered(self, test: Test, missing: NoResponse) -> Outcome:
        if self.units:
            return extremes.unanswered(test, self.title, missing)
        return missing.outcome(self.title)

    def build(self, keys: Mapping[str, object], scope: Scope) -> Case | None:
        operation = operation_of(self.name)
        if (operation == "solve" and scope.loads == "none") or not (found := self.bodies(scope)):
            return None
        if self.units:
            found = {label: converted(each, self.units) for label, each in found.items()}
        beams = scope.physics.name != "truss"
        return bodies.case(self.name, found, operation, **keys if beams else {})


def deferred(series: Sequence[FeatureCase], scope: Scope, **keys: object) -> Iterator[Deferred]:
    """`keys` are added to each request of a beam."""
    return (Deferred(each.name, partial(each.build, keys)) for each in series)


def _borrowed(found: Sequence[Answer]) -> float:
    """By what share an exact beam's fixed-end forces are off, if it takes another beam's."""
    shares = [0.0]
    for each in (each for each in found if each.frame.model.exact):
        own, arms = load_rules(each.frame)[0], np.tile(each.frame.arms, each.frame.model.nodes)
        for member in (member for member in each.frame.members if member.loads):
            exact = replace(member, tabulated=False).nodal_loads(own)
            gap = (member.nodal_loads(each.rule) - exact) @ member.following(member.released)
            shares.append(np.abs(gap / arms).max() / np.abs(exact / arms).max())
    return float(max(shares))


def _in_balance(series: Sequence[FeatureCase], trial: Trial) -> Iterator[Outcome]:
    """Other units are not tried once ordinary ones have failed."""
    failed = noted = False
    operations = {operation_of(each.name) for each in series}
    # If either operation will do, one that it lacks has been named as such already.
    tried = (offered(trial) if len(operations) > 1 else None) or operations
    for each in series:
        if operation_of(each.name) in tried and not (failed and each.units) and each.case(trial):
            for outcome in judged(trial, each.name, each.title, extreme=bool(each.units)):
                failed |= outcome.failed
                share = 0 if noted or outcome.failed else _borrowed(answers_of(outcome))
                if share <= trial.tolerance:
                    yield outcome
                    continue
                noted = True
                note = (
                    "Its fixed-end forces leave out shear deformation, which its stiffness has: "
                    f"for {outcome.title} they are off by {share:.2g}. That vanishes on slender "
                    "members."
                )
                yield replace(outcome, message=note, note=True)


def balance_rung(
    name: str, series: Sequence[FeatureCase], features: tuple[str, ...], rests_on: tuple[Rung, ...]
) -> Rung:
    operations = tuple(dict.fromkeys(operation_of(each.name) for each in series))
    cases, judge = partial(deferred, series), partial(_in_balance, series)
    return Rung(name, operations, cases, judge, features, rests_on)
