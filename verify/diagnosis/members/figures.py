"""The figure of a structure's failure: a matrix, unbalanced forces, a diagram or its body."""

from collections.abc import Iterator, Sequence

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.members.balance import Answer
from verify.checks.members.features.modes import Spectrum
from verify.checks.members.features.outputs import STATIONS, MemberOutput, OutputTest
from verify.checks.members.mechanics.weighing import MemberMass
from verify.checks.members.probes import Probe, diagonal_roots, nearest, unknown_names
from verify.checks.shells.mechanics.patch_tests import Miss
from verify.diagnosis.explanation import SLIGHT
from verify.diagnosis.shells.figures import out_of_balance
from verify.results.figures import Curves, Entries, Figure, Panel, Series
from verify.results.mesh_pictures import force_picture, mesh_picture

Drawing = tuple[str, Sequence[Panel]]
"""What is shown, in words, and its panels."""


def failing_structure(trial: Trial) -> list[Figure]:
    """For the lowest failure that has something to draw. Sends no request."""
    with np.errstate(all="ignore"):
        for failure in (each for rung in trial.outcomes for each in trial.failures(rung)):
            for meaning, panels in _drawings(trial, failure):
                if panels:
                    caption = f"Where “{failure.title}” fails. {meaning}"
                    return [Figure("failure", caption, panels, len(panels))]
    return []


def _drawings(trial: Trial, failure: Outcome) -> Iterator[Drawing]:
    """The most telling first."""
    found, names = failure.detail, unknown_names(trial.scope)
    if isinstance(found, list) and isinstance(found[0], Miss):
        yield failure.message, out_of_balance(max(found, key=lambda each: each.excess))
    elif isinstance(found, list):
        found = next((each for each in found if getattr(each, "wrong", False)), None)
    match found:
        case Probe():
            yield _of_probe(found)
        case Answer() if found.values.ndim == 3:
            yield _of_matrices(found, names)
        case Answer():
            excess = found.frame.reactions(found.values, found.rule)[0] * ~found.body.problem.fixed
            meaning = "Out of balance are the loads, less what its members need for its solution."
            yield meaning, _on_joints(found, -excess)
        case MemberOutput() if failure.test is OutputTest.REACTIONS:
            meaning = "Out of balance are its reactions, less those that its solution needs."
            yield meaning, _on_joints(found.answer, found.found - found.expected)
        case MemberOutput() if failure.test is not OutputTest.EQUILIBRIUM:
            yield _along_member(found, str(failure.test.value))
        case MemberMass():
            own, label = found.local[np.ix_(found.own, found.own)], "share of the member's mass"
            meaning = f"Its mass for {found.body.label}, in local axes, with rotations × length."
            yield meaning, [Entries("mass matrix", names, own, label, trial.tolerance)]
        case Spectrum():
            yield _of_spectrum(found)
    if body := failure.body:
        yield failure.message, [mesh_picture(body.mesh, body.label)]


def _difference(title: str, names: Sequence[str], found: Floats, expected: Floats) -> list[Panel]:
    sizes = diagonal_roots(expected)
    gaps = (found - expected) / np.outer(sizes, sizes)
    label = "difference, over the diagonal"
    return [Entries(title, names, gaps, label, 0.0)] * bool(np.isfinite(gaps).all() and gaps.any())


def _of_probe(probe: Probe) -> Drawing:
    known, what = nearest([probe])[0], "flexibility" if probe.solved else "stiffness"
    title, expected = f"a member {probe.length:g} long", probe.expected(probe.model_of(known))
    meaning = f"Its {what}, less that of the nearest known formulation: {known.name}."
    return meaning, _difference(title, probe.names, probe.measured, expected)


def _of_matrices(answer: Answer, names: Sequence[str]) -> Drawing:
    expected = answer.frame.matrices
    cell = int(np.abs(answer.values - expected).max(axis=(1, 2)).argmax())
    meaning = f"Its stiffness for {answer.body.label}, less that which its member along x gives."
    return meaning, _difference("in global axes", names, answer.values[cell], expected[cell])


def _on_joints(answer: Answer, excess: Floats) -> list[Panel]:
    """Forces and moments [N, c] apart, each unless it is round-off beside the other."""
    kept, sizes = answer.frame.model.kinematics, np.abs(excess / answer.frame.arms)
    moments = "moments, as vectors" if kept.dimension == 3 else "moments, counter-clockwise"
    return [
        force_picture(answer.body.mesh, title, excess[:, part], answer.body.problem.fixed)
        for title, part in (("forces", ~kept.angular), (moments, kept.angular))
        if sizes[:, part].max(initial=0) > SLIGHT * sizes.max()
    ]


def _along_member(reported: MemberOutput, key: str) -> Drawing:
    cell, _, part = np.unravel_index(reported.misses.argmax(), reported.found.shape)
    places = STATIONS if reported.found.shape[1] > 2 else STATIONS[[0, -1]]
    series = [
        Series("the code's", places, reported.found[cell, :, part], "points"),
        Series("right", places, reported.expected[cell, :, part], "line"),
    ]
    unknown = reported.answer.frame.model.kinematics.unknowns[part]
    meaning = f"The member and component that are furthest off, for {reported.answer.body.label}."
    return meaning, [Curves(key, "fraction of the length", f"local {unknown}", series)]


def _of_spectrum(spectrum: Spectrum) -> Drawing:
    count = len(spectrum.found)
    numbers = np.arange(1.0, count + 1)
    series = [
        Series("the code's", numbers, spectrum.found, "points"),
        Series("the least that is sound", numbers, spectrum.low[:count], "dashed"),
        Series("the most", numbers, spectrum.high[:count], "dashed"),
    ]
    positive = bool(min(spectrum.found.min(), spectrum.low.min()) > 0)
    meaning = "The bounds are those of the usual masses, with the code's own stiffness."
    return meaning, [Curves("eigenvalues", "mode", "λ", series, log_y=positive)]
