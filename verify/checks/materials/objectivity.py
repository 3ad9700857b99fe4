"""At finite strain, the stress turns with the material."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.materials import tolerances
from verify.checks.materials.bench import Bench, Gap, Run, Stage, percent
from verify.checks.materials.paths import GENTLE, MIXED, SLIGHT, TURN, Path
from verify.checks.materials.refinement import FACTOR, refined_errors, vanishes
from verify.physics.tensors import rotation

_TURNS = {2: 0.9, 4: 0.6, 7: -1.1}
"""After each of these steps, one is put in that only turns the material, by these radians."""
_SPIN = 1.3
"""The angle through which it turns while it is strained."""
_TINY = 1e-4
"""A strain at which nothing yields, and whose cube is still above round-off."""
_CLEAR = 300
"""In a noisy subject the strain is raised until its cube is this many times the noise."""


class ObjectivityTest(Test):
    RIGID = "rigid steps"
    SPIN = "spin while straining"


def _judge(bench: Bench) -> Iterator[Outcome]:
    if not bench.loading.finite:
        return
    chosen = bench.followed(GENTLE, MIXED, TURN) or list(bench.runs.values())[-1:]
    yield (rigid := _rigid_steps(bench, [*chosen, *bench.followed(SLIGHT)]))
    if not rigid.failed:
        yield _spin(bench, chosen)


def _turned(bench: Bench, path: Path, angles: Floats) -> tuple[Path, Floats]:
    turns = np.array([rotation(bench.loading.axis, angle) for angle in angles])
    return replace(path, states=turns @ path.states), turns


def _gaps(bench: Bench, plain: dict[Path, Floats]) -> list[tuple[Gap, Run, Run]]:
    """For each path and its angles: how far the turned run is from the plain one, turned."""
    turned = {path: _turned(bench, path, angles) for path, angles in plain.items()}
    runs = bench.run([*plain, *(each for each, _ in turned.values())])
    found = []
    for path, (other, turns) in turned.items():
        back = turns.swapaxes(1, 2) @ runs[other].stresses @ turns if other in runs else None
        if back is not None and path in runs:
            found.append((bench.gap(runs[path], back[path.marks]), runs[path], runs[other]))
    return sorted(found, key=lambda each: -each[0].largest)


def _rigid_steps(bench: Bench, runs: list[Run]) -> Outcome:
    """The plain path is held meanwhile, since creep and growth go on."""
    plain = {}
    for path in (run.path for run in runs):
        steps, angles = list[int](), list[float]()
        for step in range(len(path.times)):
            steps, angles = [*steps, step], [*angles, 0.0]
            if step in path.marks and (angle := _TURNS.get(step // path.stride)):
                steps += [step] * path.stride
                angles += [angle / path.stride] * path.stride
        times = np.cumsum(np.diff(path.times, prepend=0)[steps])
        held = replace(path, times=times * path.times[-1] / times[-1], states=path.states[steps])
        plain[held] = np.cumsum(angles)
    gaps = _gaps(bench, plain)
    gap, still, turned = gaps[0]
    mildest, mild, _ = gaps[-1]
    only_inelastic = mild.path.name == SLIGHT and mildest.largest <= tolerances.SAME_STRESS
    step = still.path.marks[gap.first]
    if only_inelastic or not np.array_equal(still.path.states[step], still.path.starts[step]):
        what = (
            "Its stress turns with the material, but not all of its state does. Look for a back "
            "stress, a plastic strain or a direction in the material that rigid steps leave behind."
        )
    elif np.allclose(turned.stresses[step], still.stresses[step], rtol=1e-3, atol=0):
        what = (
            "Its stress does not turn in a step that only rotates the material. It may be the "
            "second Piola-Kirchhoff or a corotated stress, where Cauchy's is asked for."
        )
    else:
        what = (
            "Its stress does not turn with the material in a step that only rotates it. Look for "
            "FᵀF in place of F Fᵀ, a small-strain measure, or a stress that is turned twice, "
            "backwards or only to first order."
        )
    place = f"step {step + 1} of the path “{still.path.name}”"
    complaint = f"{what} It is off by up to {percent(gap.largest)}, first in {place}."
    where = bench.case(still.path.up_to(step + 1), turned.path.up_to(step + 1))
    found = within(ObjectivityTest.RIGID, gap.largest, tolerances.SAME_STRESS, complaint, where)
    return replace(found, cause="objectivity")


def _spin(bench: Bench, runs: list[Run]) -> Outcome:
    def spun(paths: list[Path]) -> tuple[Gap, Run, Run]:
        return _gaps(bench, {p: _SPIN * p.times / p.times[-1] for p in paths})[0]

    gap, still, turned = spun([run.path for run in runs])
    errors = refined_errors(lambda parts: spun([still.path.refined(parts)])[0].largest, gap.largest)
    steps = len(still.path.times)
    sizes = f"by {percent(errors[0])} in {steps} steps"
    sizes += f" and {percent(errors[-1])} in {steps * FACTOR ** (len(errors) - 1)}"
    found = Outcome(ObjectivityTest.SPIN, "pass", errors[-1], tolerances.SAME_STRESS)
    if len(errors) == 1:
        return found
    found = replace(found, expected=max(tolerances.SHRINKS * errors[-2], tolerances.SAME_STRESS))
    if vanishes(errors):
        message = f"Spin while straining changes its stress {sizes}, as in a rate form."
        return replace(found, message=message, note=True)
    message = f"Spin while straining changes its stress {sizes}, so finer steps do not cure it."
    where = bench.case(still.path, turned.path)
    return replace(found, verdict="fail", message=message, where=where, cause="objectivity")


def is_rate_form(bench: Bench) -> bool:
    """Whether it integrates a rate of stress, rather than deriving the stress from a strain.

    Such a law is objective only in the limit of small steps, or else its elastic stress depends
    on the path by the square or the cube of the strain.
    """
    if not bench.loading.finite or SLIGHT not in bench.runs:
        return False
    if any(each.note for each in bench.found(ObjectivityTest.SPIN)):
        return True
    path = bench.runs[SLIGHT].path
    above_noise = (_CLEAR * bench.noise(bench.runs[SLIGHT]) / bench.modulus) ** (1 / 3)
    sizes, pairs = max(min(path.size, _TINY), above_noise) / np.array([1, FACTOR]), []
    for size in sizes:
        winding = path.virgin + (path.states - path.virgin) * size / path.size
        straight = replace(path, states=path.virgin + 0 * winding).with_state(-1, winding[-1])
        pairs += [replace(path, states=winding), straight]
    try:
        runs = bench.ask(*pairs)
    except NoResponse:
        return False
    ends = np.array([run.stresses[-1] for run in runs])
    larger, smaller = np.abs(ends[::2] - ends[1::2]).max(axis=(1, 2))
    second_order = tolerances.SECOND_ORDER * sizes[0] * np.abs(runs[0].stresses).max()
    # Slow creep is as slight, but of the first order.
    return bool(max(bench.noise(runs[0]), 2 * FACTOR * smaller) < larger < second_order)


OBJECTIVITY = Stage("objectivity", _judge)
