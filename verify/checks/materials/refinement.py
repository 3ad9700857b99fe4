"""The stresses converge as steps are refined; and how to tell such an error from a mistake."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.materials import tolerances
from verify.checks.materials.bench import Bench, Stage, percent
from verify.checks.materials.paths import GENTLE, MIXED, TURN, Path

FACTOR = 4
_MOST_PARTS = 256


class RefinementTest(Test):
    CONVERGENCE = "finer steps"


def refined_errors(error: Callable[[int], float], first: float) -> list[float]:
    """An error with each step in 1, 4, 16 and more parts, as far as is needed to see it vanish."""
    errors = [first]
    while not vanishes(errors) and len(errors) < 4 + any(_shrinking(errors)[-1:]):
        errors.append(error(FACTOR ** len(errors)))
    return errors


def vanishes(errors: list[float]) -> bool:
    """A mistake can hide behind a larger error of discretisation, so it must shrink twice."""
    return errors[-1] <= tolerances.SAME_STRESS or _shrinking(errors)[-2:] == [True, True]


def _shrinking(errors: list[float]) -> list[bool]:
    return [after <= tolerances.SHRINKS * before for before, after in pairwise(errors)]


def _judge(bench: Bench) -> Iterator[Outcome]:
    chosen = bench.followed(GENTLE, MIXED, TURN)
    latest = {run.path.name: run for run in chosen or bench.strained[-2:]}
    changes: dict[str, list[float]] = {name: [] for name in latest}
    while latest:
        finer = bench.run([run.path.refined(FACTOR) for run in latest.values()])
        before, latest = latest, {}
        for path, run in finer.items():
            name = path.name
            changes[name].append(bench.gap(bench.runs[name], run.marked, before[name].marked).mean)
            found = _settled(bench, changes[name], path)
            if found:
                yield found
            else:
                latest[name] = run
            if found and found.failed:
                return


def _settled(bench: Bench, changes: list[float], path: Path) -> Outcome | None:
    """None while the changes so far, one for each refinement, leave it open."""
    *earlier, last = changes
    if not earlier:
        return None
    shrinks = tolerances.SHRINKS * earlier[-1]
    settled = tolerances.SETTLED if last <= max(2 * earlier[-1], tolerances.SAME_STRESS) else 0
    final = path.stride >= _MOST_PARTS
    allowed = max(shrinks, tolerances.SETTLED if final else settled)
    erupts = last > tolerances.ERUPTS * max(*earlier, tolerances.SETTLED)
    if last > allowed and not (final or erupts):
        return None
    complaint = (
        f"Its stresses on the path “{path.name}” do not converge: each fourfold refinement, up to "
        f"{len(path.times)} steps, changes them by {', '.join(map(percent, changes))}. Look for "
        "something that happens in every step whatever its size, or only above a certain size."
    )
    test, name = RefinementTest.CONVERGENCE, f"finer steps, {path.name}"
    found = within(test, last, allowed, complaint, bench.case(path), name)
    return replace(found, cause="time-stepping")


REFINEMENT = Stage("refinement", _judge)
