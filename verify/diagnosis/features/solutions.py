"""Why matrices or solutions are wrong with anisotropy, temperature or regions."""

from collections.abc import Iterator
from itertools import chain

from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Rung, Trial
from verify.checks.features.answers import equilibria
from verify.checks.features.cases import ORTHOTROPIC_LOADS, ORTHOTROPIC_SPRINGS
from verify.checks.features.solutions import QUESTIONS, FeatureTest
from verify.diagnosis.explanation import Causes, Explanation
from verify.diagnosis.features import axes, constants, regions, thermal
from verify.diagnosis.features.evidence import Evidence, Forces, Guess


def explanations(rung: Rung, trial: Trial) -> Iterator[Explanation]:
    failed = _first_failures(trial, rung)
    for case in sorted(failed, key=_rank)[:2]:
        evidence = Forces(case, equilibria(trial, case))
        causes, guesses = _suspects(trial, rung.features, evidence)
        if failed[case].test is FeatureTest.BALANCE and (guess := evidence.best(guesses)):
            yield Explanation(guess.causes or causes, f"{_setting(trial, rung, case)}{guess.text}.")
            return
    case = next((each for each in failed if _aligned(each)), next(iter(failed)))
    failure, causes = failed[case], _suspects(trial, rung.features, Forces(case, []))[0]
    if failure.test is FeatureTest.PRESCRIBED:
        text = "supports give way, as if their values were lost or a load added to their rows"
        causes = causes[0], "dirichlet"
    else:
        text = f"its error matches no mistake that we know ({failure.body and failure.body.title})"
    yield Explanation(causes, f"{_setting(trial, rung, case)}{text}. {failure.message}")


def _first_failures(trial: Trial, rung: Rung) -> dict[Case, Outcome]:
    found: dict[Case, Outcome] = {}
    for each in trial.failures(rung):
        if case := trial.plan.case_of(each.where):
            found.setdefault(case, each)
    return found


def _aligned(case: Case) -> bool:
    return case.name.endswith("-aligned")


def _rank(case: Case) -> bool:
    """Axes can be judged only once the constants are right, and it takes more than one
    temperature to tell a factor from a wrong zero."""
    return not (_aligned(case) or case.name == "thermal-varying")


def _passed(trial: Trial, name: str) -> bool:
    own = [e for e in trial.all_outcomes if (c := trial.plan.case_of(e.where)) and c.name == name]
    return bool(own) and all(each.verdict == "pass" for each in own)


def _setting(trial: Trial, rung: Rung, case: Case) -> str:
    """The last that it gets right before this case, and the start of a sentence on the case."""
    names, titles, _ = zip(*QUESTIONS[rung.features], strict=True)
    place = names.index(case.name)
    right = [titles[k] for k in range(place) if _passed(trial, names[k])]
    before = f"It is right with {right[-1]}. " if right else ""
    before = before or "Each feature alone is right. " * (len(rung.features) > 1)
    return f"{before}With {titles[place]}, "


def _suspects(
    trial: Trial, features: tuple[str, ...], evidence: Evidence
) -> tuple[Causes, Iterator[Guess]]:
    """The causes that the features suggest, and the mistakes to try, the simplest first."""
    name = evidence.case.name
    if name in (ORTHOTROPIC_LOADS.name, ORTHOTROPIC_SPRINGS.name):
        return ("constitutive",), regions.of_loads(evidence)
    if features == ("anisotropy",):
        # With the constants proved along our axes, a fit of them is only how the turning errs.
        proved = _passed(trial, f"{name.rpartition('-')[0]}-aligned")
        blamed: Causes = ("orientation", "constitutive") if proved else ("constitutive",)
        named = (each._replace(causes=blamed) for each in constants.named(evidence))
        if _aligned(evidence.case):
            return ("constitutive",), chain(named, constants.of_entries(evidence))
        forward = _passed(trial, name.replace("back", "turned"))
        turning = axes.mistakes(evidence, only_backward=forward)
        return ("orientation",), chain(turning, named, constants.of_entries(evidence))
    of_heat = chain(thermal.of_strain(evidence), thermal.of_temperature(evidence))
    heated = (each._replace(causes=each.causes or ("thermal",)) for each in of_heat)
    if "regions" not in features:
        # In a bar, a lost end force gives the numbers of a wrong thermal stress, and is simpler.
        return ("thermal",), chain(regions.of_loads(evidence), heated)
    mixed = chain(
        regions.of_materials(evidence), regions.of_loads(evidence), regions.by_material(evidence)
    )
    if "thermal" not in features:
        return ("constitutive", "orientation") if features[1:] else ("constitutive",), mixed
    causes: Causes = ("constitutive", "thermal")
    return causes[::-1] if name.endswith("-varying") else causes, chain(mixed, heated)
