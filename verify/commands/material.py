"""`femverify material`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import Any

from verify.adapters.settings import Settings
from verify.adapters.subject import Subject, connect
from verify.arguments import checked
from verify.checks.engine.sending import Sender
from verify.checks.materials.bench import GIVING_UP, Bench
from verify.checks.materials.loading import Loading, loadings
from verify.checks.materials.responses import FOLLOWING
from verify.checks.materials.stages import STAGES
from verify.diagnosis.material_points.summary import results
from verify.errors import InputError
from verify.protocol.failures import HiddenState, NotFinite
from verify.protocol.operations import PLAIN_OPERATIONS
from verify.readers.project_files import find_project
from verify.report.publish import publish, require_free
from verify.results import Results, overall

_TIMEOUT = 60.0
"""A choice, ample for a few thousand steps: less would fail a slow code, more wait on a hang."""
_SHARED_WITH_CHECK = ("adapter", "command", "server", "python", "props", "digits", "timeout", "out")


@checked
def material(
    adapter: object = None,
    *,
    command: str | None = None,
    server: str | None = None,
    python: str | Path | None = None,
    umat: str | Path | None = None,
    props: str | Sequence[str | float] | None = None,
    nstatv: int | None = None,
    model: str | None = None,
    kinematics: str | None = None,
    stress_state: str | Iterable[str] | None = None,
    strain: float | None = None,
    time: float | None = None,
    tangent: str | None = None,
    claim: str | Iterable[str] | None = None,
    law: str | None = None,
    parameter: Mapping[str, float] | str | Iterable[str] | None = None,
    digits: int | None = None,
    timeout: float | None = None,
    out: str | Path | None = None,
) -> Results:
    """Drive a material routine along paths of strain, and say what is wrong with it.

    The routine is an `adapter` (an object with the method `material`, a function of the request,
    a shipped adapter's name, or "file.py:object"), a `command`, a `server` or a `umat`.
    `kinematics` is "small" or "finite". A `claim`, and a `law` with a `parameter` for each of its
    constants, add checks. `tangent="approximate"` accepts a tangent that is meant to be inexact.
    """
    options = dict(locals())
    settings = Settings.from_options(
        options | {"timeout": _TIMEOUT if timeout is None else timeout}
    )
    if settings.built_in:
        raise InputError(
            "say which material to check: --umat FILE, --adapter file.py:object, --adapter NAME, "
            "--command or --server; the built-in solver has none"
        )
    if umat is not None and model is not None:
        raise InputError("--model is not for --umat, whose material is chosen by --props")
    wanted = loadings(options)
    require_free(out)
    with connect(settings) as subject:
        benches, notes = [_checked(subject, loading) for loading in wanted], list[str]()
        if umat is not None and stress_state is None:
            benches, notes = _in_the_plane(subject, benches[0])
        found = results(benches, out, [*notes, *subject.remarks])
    return publish(found, out)


def is_for_material(options: Mapping[str, Any]) -> bool:
    """Whether these keywords of `assert_passes` describe a material. Raises InputError if mixed."""
    adapter, known = options.get("adapter"), signature(material).parameters
    only = [name for name in options if name in known and name not in _SHARED_WITH_CHECK]
    foreign = [name for name in options if name not in known]
    if only and foreign:
        raise InputError(f"{only[0]} is for a material, and does not go with {foreign[0]}")
    alone = (
        callable(getattr(adapter, "material", None))
        or getattr(adapter, "__name__", "") == "material"
    )
    # A code of elements, named by the project's file, may have a `material` for its own use.
    elements = any(hasattr(adapter, name) for name in PLAIN_OPERATIONS)
    return bool(only) or (alone and not foreign and not (elements and find_project()))


def _checked(subject: Subject, loading: Loading) -> Bench:
    return Bench(loading, Sender(subject)).judged(STAGES)


def _in_the_plane(subject: Subject, solid: Bench) -> tuple[list[Bench], list[str]]:
    """A UMAT does not say which NTENS it is written for, so one that fails in 3D is tried in 2D."""
    reasons = [each.detail for each in solid.outcomes[FOLLOWING.name]]
    # One that stops only after it has begun is meant for 3D, and has a fault there.
    refused = not solid.runs and any(isinstance(each, GIVING_UP) for each in reasons)
    # One for fewer components stops, or leaves the last two unset.
    unset = any(isinstance(each, NotFinite | HiddenState) for each in reasons)
    flat = solid.runs and not any(run.stresses[:, 1, 2].any() for run in solid.runs.values())
    if not (refused or unset or flat):
        return [solid], ["This was NTENS = 6. For 4 and 3, see --stress-state."]
    for state in ("plane-strain", "plane-stress")[: 1 if solid.loading.finite else 2]:
        plane = _checked(subject, replace(solid.loading, stress_state=state))
        if refused and plane.strained:
            return [plane], [f"It stops in 3D, so it was checked in {state}."]
        if _verdict(plane) == "pass":
            return [solid], [f"It passes with --stress-state {state}, and may be meant for that."]
    return [solid], []


def _verdict(bench: Bench) -> str:
    return overall(each.verdict for each in bench.all_outcomes)
