"""`femverify export` and `femverify grade`: the ladder for a code that is run by hand."""

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from verify.adapters.conventions.declared import Conventions
from verify.adapters.conventions.orders import NodeOrder, fitted
from verify.adapters.settings import Settings
from verify.arguments import checked
from verify.checks.coverage import without_declined
from verify.checks.engine.scope import scopes
from verify.checks.engine.stored import Exported, as_exported, as_files, read_cases
from verify.checks.engine.stored_responses import StoredResponses
from verify.checks.engine.trial import Trial, planned
from verify.checks.ladder import ladder_for
from verify.commands.project import chosen_pairs, completed
from verify.diagnosis.retries import Stored
from verify.diagnosis.summary import results
from verify.errors import InputError, listed
from verify.protocol.message import Message
from verify.report.folder import write_atomically
from verify.report.publish import RATE_FILES, publish, require_free
from verify.results import Results
from verify.shell import command_line


@checked
def export(
    folder: str | Path,
    *,
    element: str | Iterable[str] | None = None,
    physics: str | Iterable[str] | None = None,
    digits: int | None = None,
    loads: str | None = None,
    feature: str | Iterable[str] | None = None,
    node_order: NodeOrder | None = None,
    unknowns: str | None = None,
    parent: str | None = None,
    unit_thickness: bool | None = None,
    per_radian: bool | None = None,
    project: str | Path | None = None,
) -> list[Path]:
    """Write the ladder's requests into a folder, and return their paths.

    The response to NAME.request.json belongs beside it, in NAME.response.json.
    """
    options = completed(locals(), search=element is None or physics is None)
    settings, path = Settings.from_options(options), Path(folder)
    chosen, conventions = chosen_pairs(options, settings), settings.conventions
    pairs = [pair for pair in chosen.pairs if fitted(conventions.said_of(pair[0]), pair[0])]
    conventions.order((pairs or chosen.pairs)[0][0])
    plans = [
        planned(each, ladder_for(each)) for each in scopes(pairs, settings.loads, settings.features)
    ]
    files = as_files(Exported(plans, settings.digits, conventions, chosen.optional))
    try:
        # Replacing a request would leave a response beside it that answers another.
        present = [name for name in files if os.path.lexists(path / name)]
        if differing := [name for name in present if (path / name).read_bytes() != files[name]]:
            raise InputError(
                f"{path}: already holds another {listed(differing, 3)}; choose a new folder"
            )
        for name, data in files.items():
            if name not in present:
                write_atomically(path / name, data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written to: {error.strerror or error}") from None
    return [path / name for name in files if name.endswith(".request.json")]


@checked
def grade(
    folder: str | Path,
    *,
    digits: int | None = None,
    out: str | Path | None = None,
    node_order: NodeOrder | None = None,
    unknowns: str | None = None,
    parent: str | None = None,
    unit_thickness: bool | None = None,
    per_radian: bool | None = None,
) -> Results:
    """Judge the responses in a folder that `export` wrote.

    `digits` and the conventions override the stored ones. A convention that would have changed an
    answered request raises InputError.
    """
    given, path = Conventions.from_options(locals()), Path(folder)
    cases = read_cases(path)
    conventions = given.over(cases.conventions)
    settings = Settings(digits=cases.digits if digits is None else digits, conventions=conventions)
    stored = StoredResponses(path, cases.conventions)
    for plan in cases.plans:
        stored.require_usable(plan, conventions)
    require_free(out, RATE_FILES)
    trials = [
        Trial(plan, settings, stored.asking(plan.scope, conventions), stored=True).run(
            ladder_for(plan.scope)
        )
        for plan in cases.plans
    ]
    trials, notes = without_declined(trials, cases.optional)
    title, retry = f"Checks of the responses in {path}", Stored(stored, conventions)
    found = results(title, trials, out, _rerun_line, retry=retry)
    files = {name: _for_the_code(name, data, conventions) for name, data in found.files.items()}
    return publish(replace(found, files=files, notes=[*notes, *found.notes]), out, rates=True)


def _for_the_code(name: str, data: bytes, conventions: Conventions) -> bytes:
    """The user's own program reruns a failing request, so that must be in its conventions."""
    if not name.endswith(".request.json"):
        return data
    return as_exported(Message.from_json(json.loads(data)), conventions).encode()


def _rerun_line(request: Path) -> str:
    return command_line(["your-code", str(request), "response.json"])
