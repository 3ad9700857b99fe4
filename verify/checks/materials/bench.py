"""One material under test: it runs paths in few requests, and keeps what the checks found."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.adapters.settings import Settings
from verify.arrays import EPSILON, Floats
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Common, NoResponse, Outcome, Test, Unavailable
from verify.checks.engine.sending import Sender
from verify.checks.engine.trial import moderate
from verify.checks.materials import measures, tolerances
from verify.checks.materials.loading import SOLID, Loading
from verify.checks.materials.paths import REST, Path
from verify.physics.tensors import strain_vectors, stress_tensors, tangent_tensors
from verify.protocol.failures import HiddenState, SubjectFailure, SubjectStopped, Unsupported
from verify.protocol.material_requests import material_request

GIVING_UP = (Unsupported, SubjectStopped)
"""What a sound material may do on a path that is too much for it."""


@dataclass(frozen=True, eq=False)
class Run:
    """A path, and the material's answer to it."""

    path: Path
    stresses: Floats
    """[steps, 3, 3]"""
    tangents: Floats | None = None
    """[steps, 3, 3, 3, 3]"""
    kind: str | None = None
    """Of finite-strain tangents."""

    @property
    def marked(self) -> Floats:
        """The stresses at the ends of the unrefined steps."""
        return self.stresses[self.path.marks]


class StateTest(Test):
    HIDDEN = "hidden state"


class Gap(NamedTuple):
    """How far two histories of stress differ beyond their noise, as a share of the stress."""

    largest: float
    mean: float
    first: int
    """The first step at which they differ."""


class Stage(NamedTuple):
    """One check of a material."""

    name: str
    judge: Callable[["Bench"], Iterable[Outcome]]
    essential: bool = False
    """Unless it passes, no later one is tried."""


@dataclass(eq=False)
class Bench:
    loading: Loading
    sender: Sender
    runs: dict[str, Run] = field(default_factory=dict)
    """Of the standard paths that the material followed."""
    outcomes: dict[str, list[Outcome]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    relative_noise: float = EPSILON
    least_noise: float = 0.0
    """These two are measured: a share of the elastic stress, and a stress."""
    bias: float = 0.0
    """A slight stress at rest, which marks an error of about that size in every stress."""
    deviator_noise: dict[Run, float] = field(default_factory=dict)
    """As measured on each standard run. In rubber it is far less than the pressure's."""

    @property
    def settings(self) -> Settings:
        return self.sender.subject.settings

    def case(self, *paths: Path) -> Case:
        """The request for paths that have the same times."""
        loading, states = self.loading, np.array([path.states for path in paths])
        request = material_request(
            paths[0].times,
            states if loading.finite else strain_vectors(states),
            stress_state=None if loading.stress_state == SOLID else loading.stress_state,
            model=loading.model,
        )
        return Case(paths[0].name, request)

    def ask(self, *paths: Path) -> list[Run]:
        """In one request. Raises NoResponse."""
        case = self.case(*paths)
        try:
            response = moderate(self.sender.send(case.request))
        except (Unsupported, SubjectFailure, Unavailable) as reason:
            raise NoResponse(case, reason) from None
        stresses, tangents = stress_tensors(response["stresses"]), response.get("tangents")
        if tangents is None:
            return list(map(Run, paths, stresses))
        if tangents.shape[-1] != 3:
            tangents = tangent_tensors(tangents)
        kind = response.get("tangent_kind")
        return [Run(*each, kind) for each in zip(paths, stresses, tangents, strict=True)]

    def run(self, paths: Sequence[Path]) -> dict[Path, Run]:
        """Those that it follows. Raises NoResponse if it crashes, or follows none.

        If it gives up on a request, the paths of each name are sent apart.
        """
        runs, refusals = dict[Path, Run](), list[NoResponse]()
        waiting = _grouped(paths, lambda path: path.times.tobytes())
        while waiting:
            group = waiting.pop(0)
            try:
                runs |= {run.path: run for run in self.ask(*group)}
            except NoResponse as missing:
                if not isinstance(missing.reason, GIVING_UP):
                    raise
                refusals.append(NoResponse(missing.case, Unsupported(str(missing.reason))))
                apart = _grouped(group, lambda path: path.name)
                waiting += apart if len(apart) > 1 else []
        if refusals and not runs:
            raise refusals[-1]
        return runs

    def compared(self, others: Iterable[Path]) -> list[tuple[Run, Run]]:
        """The run of each path that it follows, after that of the standard path of its name."""
        return [(self.runs[path.name], run) for path, run in self.run(list(others)).items()]

    def followed(self, *names: str) -> list[Run]:
        """The runs of those of these standard paths that it followed."""
        return [self.runs[name] for name in names if name in self.runs]

    @property
    def strained(self) -> list[Run]:
        """The standard runs whose stresses stand well clear of round-off."""
        return [run for run in self.runs.values() if run.path.size > self.loading.strain / 100]

    @cached_property
    def modulus(self) -> float:
        """About the largest entry of the elastic stiffness: the steepest secant of a first step."""
        rest = self.runs[REST].marked[0] if REST in self.runs else 0.0
        secants = [
            np.abs(run.marked[0] - rest).max() / strain
            for run in self.runs.values()
            if (strain := np.abs(run.path.states[run.path.marks[0]] - run.path.virgin).max())
        ]
        peaks = (np.abs(run.stresses).max() / self.loading.strain for run in self.runs.values())
        return float(max(secants, default=0) or max(peaks, default=0))

    def elastic_stress(self, run: Run) -> float:
        """The size of the terms from which its stresses are formed. F − I has terms of size 1."""
        strain = 1.0 if self.loading.finite else run.path.size
        return float(max(self.modulus * strain, np.abs(run.stresses).max()))

    def noise(self, run: Run) -> float:
        """The most by which its stresses may be off through rounding or an iteration."""
        measured = max(self.relative_noise * self.elastic_stress(run), self.least_noise)
        declared = self.settings.precision * float(np.abs(run.stresses).max())
        return tolerances.NOISE_PEAKS * measured + 4 * declared

    def gap(self, run: Run, stresses: Floats, others: Floats | None = None) -> Gap:
        """Between `stresses` and `others`, which by default are the run's own at its marks."""
        others, normals = run.marked if others is None else others, np.ones(3)
        both = measures.pressure_and_deviator(np.array([stresses, others]), normals)
        whole = np.abs(others).max() or np.abs(stresses).max() or 1.0
        scales = whole, max(np.abs(both[1][1]).max(), tolerances.LEAST_SHARE * whole)
        allowed = self.noise(run) + tolerances.NOISE_PEAKS * self.bias
        shares = [
            (np.abs(its - true).reshape(len(others), -1).max(axis=1) - allowed) / scale
            for (its, true), scale in zip(both, scales, strict=True)
        ]
        by_step = np.max(shares, axis=0).clip(0)
        first = int(np.argmax(by_step > tolerances.SAME_STRESS))
        return Gap(float(by_step.max()), float(by_step.mean()), first)

    def judged(self, stages: Sequence[Stage]) -> "Bench":
        # A wrong subject may answer with any finite numbers.
        with np.errstate(all="ignore"):
            for number, stage in enumerate(stages):
                self.outcomes[stage.name] = found = list[Outcome]()
                for outcome in attempted(stage.name, stage.judge(self)):
                    found.append(outcome)
                if stage.essential and not (self.modulus and all(not e.failed for e in found)):
                    message = f"Not tried until this passes: {stage.name}."
                    untried = Outcome(Common.UNTRIED, "skipped", message=message)
                    for later in stages[number + 1 :]:
                        self.outcomes[later.name] = [replace(untried, name=later.name)]
                    break
        return self

    @property
    def all_outcomes(self) -> list[Outcome]:
        return [outcome for found in self.outcomes.values() for outcome in found]

    def found(self, test: Test) -> list[Outcome]:
        return [each for each in self.all_outcomes if each.test is test]


def attempted(name: str, outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
    """Those of a generator, up to a request that goes unanswered, and one for that."""
    try:
        yield from outcomes
    except NoResponse as missing:
        found = missing.outcome(name)
        if isinstance(missing.reason, HiddenState):  # a wrong answer, and no crash
            text = str(missing.reason)
            text = text[:1].upper() + text[1:]
            found = Outcome(StateTest.HIDDEN, "fail", None, None, text, missing.case, cause="state")
        yield found


def required(outcome: Outcome) -> Outcome:
    """For a test that leaves the verdict open if it is skipped."""
    if outcome.verdict != "skipped":
        return outcome
    message = f"{outcome.title} was not checked. {outcome.message}"
    return replace(outcome, verdict="inconclusive", message=message)


def percent(share: float) -> str:
    """Such as `4.2 %`, or `3e-05` where a percentage would be all zeros."""
    if not share:
        return "0"
    if share >= 10:
        return f"{float(f'{share:.2g}'):g} times"
    return f"{float(f'{100 * share:.2g}'):g} %" if share >= 1e-4 else f"{share:.1e}"


def _grouped(paths: Sequence[Path], key: Callable[[Path], object]) -> list[list[Path]]:
    groups: dict[object, list[Path]] = {}
    for path in paths:
        groups.setdefault(key(path), []).append(path)
    return list(groups.values())
