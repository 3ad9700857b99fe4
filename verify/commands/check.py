"""`femverify check`, and the same for pytest."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from verify.adapters.conventions.orders import NodeOrder
from verify.adapters.settings import WAYS_IN, Settings
from verify.adapters.subject import connect
from verify.arguments import checked
from verify.checks.coverage import without_declined
from verify.checks.engine.ahead import trial_side_by_side
from verify.checks.engine.scope import scopes
from verify.checks.engine.sending import Sender
from verify.checks.ladder import ladder_for
from verify.commands.material import is_for_material, material
from verify.commands.project import ELSE_A_FILE, chosen_pairs, completed
from verify.diagnosis.summary import results
from verify.errors import InputError
from verify.protocol.operations import feature_names
from verify.report.glance import glance
from verify.report.publish import RATE_FILES, publish, require_free
from verify.results import Results

_TIMEOUT = 60.0
"""A choice, ample for small requests: less would fail a slow code, more wait on a hang."""


@checked
def check(
    adapter: object = None,
    *,
    command: str | None = None,
    element: str | Iterable[str] | None = None,
    physics: str | Iterable[str] | None = None,
    digits: int | None = None,
    timeout: float | None = None,
    loads: str | None = None,
    out: str | Path | None = None,
    feature: str | Iterable[str] | None = None,
    python: str | Path | None = None,
    server: str | None = None,
    function: object = None,
    arguments: str | Sequence[str | float] | None = None,
    uel: str | Path | None = None,
    props: str | Sequence[str | float] | None = None,
    node_order: NodeOrder | None = None,
    unknowns: str | None = None,
    parent: str | None = None,
    unit_thickness: bool | None = None,
    per_radian: bool | None = None,
    project: str | Path | None = None,
    jobs: int | None = None,
) -> Results:
    """Put a finite element code through the ladder of checks, and say where it is wrong.

    The code is an `adapter` (an object, a shipped adapter's name, or "file.py:object") or a
    `command` line with {request} and {response} in it. Each `element` is checked with each
    `physics` that suits it, and in each `feature`. A command may run `jobs` times at once.
    Without a code, an element or a physics, the project's file gives what is not given here.
    """
    given = dict(locals())
    whole = (
        any(given[way] is not None for way in WAYS_IN)
        and element is not None
        and physics is not None
    )
    options = completed(given, search=not whole)
    large = "large" in feature_names(options.get("feature"))
    settings = Settings.from_options({"timeout": _TIMEOUT * (10 if large else 1)} | options)
    if settings.way_in is None:
        raise InputError(
            "say which code to check: --function FILE:NAME, --uel FILE, --adapter NAME, "
            f"--adapter file.py:object, --command or --server; {ELSE_A_FILE}"
        )
    chosen = chosen_pairs(options, settings)
    jobs = options.get("jobs", 1)
    if not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"--jobs must be a whole number from 1, not {jobs!r}")
    require_free(out, RATE_FILES)
    with connect(settings) as subject:
        sender = Sender(subject)
        trials = [
            trial_side_by_side(sender, each, ladder_for(each), jobs)
            if jobs > 1 and settings.command
            else sender.trial(each, ladder_for(each))
            for each in scopes(chosen.pairs, settings.loads, subject.features)
        ]
        trials, notes = without_declined(trials, chosen.optional)
        found = results(f"Checks of {settings.name}", trials, out, settings.rerun_line, subject)
    if jobs > 1 and not settings.command:
        notes.append("Only a --command takes --jobs, so these requests went one at a time.")
    found = replace(found, notes=[*notes, *subject.declarations.notes, *found.notes])
    return publish(found, out, rates=True)


def assert_passes(
    adapter: object = None,
    *,
    command: str | None = None,
    element: str | Iterable[str] | None = None,
    physics: str | Iterable[str] | None = None,
    digits: int | None = None,
    timeout: float | None = None,
    loads: str | None = None,
    out: str | Path | None = None,
    feature: str | Iterable[str] | None = None,
    python: str | Path | None = None,
    server: str | None = None,
    function: object = None,
    arguments: str | Sequence[str | float] | None = None,
    uel: str | Path | None = None,
    props: str | Sequence[str | float] | None = None,
    node_order: NodeOrder | None = None,
    unknowns: str | None = None,
    parent: str | None = None,
    unit_thickness: bool | None = None,
    per_radian: bool | None = None,
    project: str | Path | None = None,
    jobs: int | None = None,
    **of_material: Any,
) -> Results:
    """`check`, but any verdict other than `pass` raises AssertionError with the diagnosis.

    With any keyword that only `material` has, or for an object that is only a material, it is
    `material` that runs.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    given |= given.pop("of_material")
    __tracebackhide__ = True
    command_for_it = material if is_for_material(given) else check
    found = command_for_it(**given)
    if found.verdict != "pass":
        lines = glance(found, out, f"verify.{command_for_it.__name__} returns every check.")
        raise AssertionError("\n".join(line.text for line in lines))
    return found
