"""Why outputs, a mass or eigenvalues are wrong."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.members.features import mass, modes, outputs
from verify.checks.members.features.outputs import MemberOutput, OutputTest
from verify.diagnosis.explanation import Explanation, close, figure
from verify.diagnosis.members.frames import of_scale
from verify.diagnosis.members.loads import in_other_units
from verify.errors import listed


def _in_global_axes(reported: MemberOutput) -> Floats:
    count, members = reported.expected.shape[-1], reported.answer.frame.members
    turns = np.array([member.turn[:count, :count] for member in members])
    return np.asarray(reported.expected @ turns)


def _straight(reported: MemberOutput) -> Floats:
    ends, share = reported.expected[:, [0, -1]], outputs.STATIONS[:, None]
    return np.asarray((1 - share) * ends[:, :1] + share * ends[:, 1:])


_OF_MEMBERS: dict[str, Callable[[MemberOutput], Floats]] = {
    "They are in global axes.": _in_global_axes,
    "They run from the second end to the first.": lambda each: each.expected[:, ::-1],
}
_ALONG_MEMBERS: dict[str, Callable[[MemberOutput], Floats]] = {
    "They are straight between the ends.": _straight,
    "They are measured from the chord.": lambda each: each.expected - _straight(each),
}


def _fits(found: Sequence[MemberOutput], guess: Callable[[MemberOutput], Floats]) -> bool:
    return not any(replace(each, expected=guess(each)).wrong for each in found)


def _factors(found: Sequence[MemberOutput]) -> str:
    """If each component is just a multiple of the right one."""
    given, right = (
        np.vstack([(getattr(e, name) / e.units).reshape(-1, e.found.shape[-1]) for e in found])
        for name in ("found", "expected")
    )
    factors = (given * right).sum(axis=0) / ((right**2).sum(axis=0) + 1e-300)
    if not _fits(found, lambda each: each.expected * factors):
        return ""
    if close(factors, factors[0]):
        return f"They are {figure(factors[0], 1)} times the right ones."
    if not close(np.abs(factors), np.abs(factors).round()):
        return ""
    names = found[0].answer.frame.model.kinematics.unknowns
    wrong = [f"{names[k]} is {f:z.4g} times" for k, f in enumerate(factors) if not close(f, 1)]
    return f"Of their components, {listed(wrong)} the right one."


def _only_where(test: OutputTest, found: Sequence[MemberOutput]) -> str:
    wrong = [each.misses > each.answer.allowed for each in found]
    if test is OutputTest.REACTIONS:
        fixed = [each.answer.body.problem.fixed for each in found]
        if not any((a & b).any() for a, b in zip(wrong, fixed, strict=True)):
            return "They are right at the supports, but must be 0 elsewhere."
        loaded = all("point_forces" in each.answer.frame.request for each in found)
        if loaded and _fits(found, _with_nodal_loads):
            return "They leave out the point forces on the supports."
        return ""
    ends = not any(each[:, [0, -1]].any() for each in wrong)
    return "They are right at both ends, and wrong between them." * ends


def _with_nodal_loads(reported: MemberOutput) -> Floats:
    answer = reported.answer
    return np.asarray(
        reported.expected + answer.frame.request.point_forces * answer.body.problem.fixed
    )


def _pattern(test: OutputTest, found: Sequence[MemberOutput]) -> str:
    guesses = {} if test is OutputTest.REACTIONS else dict(_OF_MEMBERS)
    guesses |= _ALONG_MEMBERS if test in (OutputTest.SECTION_FORCES, OutputTest.DEFLECTIONS) else {}
    known = next((words for words, guess in guesses.items() if _fits(found, guess)), "")
    return _factors(found) or known or _only_where(test, found)


def of_outputs(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    # Wrong end forces say more than the equilibrium that they break.
    failure = next((e for e in failures if e.test is not OutputTest.EQUILIBRIUM), failures[0])
    if in_other_units(trial, failure, outputs.NODAL):
        return of_scale(trial, failures, "output")
    keys = dict.fromkeys(
        f"`{e.test.value}`" for e in failures if e.test is not OutputTest.EQUILIBRIUM
    )
    test, found = cast("OutputTest", failure.test), failure.detail
    known = isinstance(found, list) and test is not OutputTest.EQUILIBRIUM
    pattern = _pattern(test, cast("list[MemberOutput]", found)) if known else ""
    under = failure.title.partition(", ")[2]
    text = f"Its solution is right, but not its {listed(list(keys) or ['`end_forces`'])} ({under})."
    return Explanation(("output",), " ".join(filter(None, [text, pattern, failure.message])))


def of_mass(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    failure, case = failures[0], trial.plan.case_of(failures[0].where)
    name = case.name if case else ""
    if in_other_units(trial, failure, mass.SERIES):
        text = f"Its mass does not scale with the units ({failure.title}). {failure.message}"
        return Explanation(("mass", "scale"), text)
    if name == "mass-again":
        before, after = (
            trial.response(trial.plan.cases[each])["matrices"] for each in ("mass", name)
        )
        text = f"Its mass is not in proportion to the density. {failure.message}"
        return Explanation(("state", "mass") if np.array_equal(before, after) else ("mass",), text)
    if name == "mass-directions":
        return Explanation(("mass", "orientation"), f"It is right along x only. {failure.message}")
    if name != "mass":
        what = "where its mass is" if failure.test is mass.MassTest.CENTRE else "its mass"
        text = f"A member's releases change {what} ({failure.title}). {failure.message}"
        return Explanation(("mass", "release"), text)
    return Explanation(("mass",), failure.message)


_OF_EIGENVALUES: dict[str, Callable[[Floats], Floats]] = {
    "They are circular frequencies, and not their squares.": np.square,
    "They are frequencies in hertz.": lambda found: (2 * np.pi * found) ** 2,
    "They are not in ascending order.": np.sort,
    "They are the inverses.": lambda found: np.sort(1 / found),
}


def _spectrum(spectrum: modes.Spectrum) -> str:
    found, low, high, count = spectrum.found, spectrum.low, spectrum.high, len(spectrum.found)
    for words, undone in _OF_EIGENVALUES.items():
        if ((low[:count] <= undone(found)) & (undone(found) <= high[:count])).all():
            return words
    if (low[0] < 0) and found[0] > high[0]:
        return "The zeros of the rigid motions are missing."
    if ((low <= found[:2, None]) & (found[:2, None] <= high)).any(axis=1).all() and count > 2:
        return "Some are left out or given twice; repeated ones must be repeated."
    ratios = (low + high)[:count] / 2 / found
    alike = (
        low[0] > 0
        and (low[:count] <= found * ratios[0]).all()
        and (found * ratios[0] <= high[:count]).all()
    )
    return f"They are those of {ratios[0]:.3g} times the mass." * bool(alike)


def of_modes(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    failure = failures[0]
    if (case := trial.plan.case_of(failure.where)) and modes.fits_unreleased(trial, case):
        return Explanation(("release", "mass"), f"{failure.message} The releases are ignored.")
    words = _spectrum(failure.detail) if isinstance(failure.detail, modes.Spectrum) else ""
    scaled = failure.test is modes.ModesTest.SCALED
    return Explanation(
        ("mass", "scale") if scaled else ("mass",), f"{failure.message} {words}".strip()
    )
